"""The track record: beside each forecast in a line, and in full as a view."""

import math

from dash import html

from dashboard.analysis.record import (
    HORIZON,
    JUDGED_AT,
    Record,
    record_beside,
    track_record,
    verdict,
)
from dashboard.analysis.trust import Trust, trust_in
from dashboard.report import tables
from dashboard.report.answer.phrases import place_name
from dashboard.report.figures.record import calibration_figure, past_forecasts_figure
from dashboard.report.misses import miss_notes, miss_rows
from dashboard.ui.components import (
    VALUE,
    Choice,
    Edit,
    Node,
    action,
    card,
    chart,
    menu,
    prose,
    row,
    table,
)
from dashboard.ui.fitting import standard_options
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered, with_progress
from models.core.notes import Day, info


def trust_line(page: Page) -> Rendered:
    t, title = page.t, html.H2(page.t("page.trust"))
    record = record_beside(page.selection, page.time_slice)
    trust = None
    if record.is_complete and page.analysis:
        trust = trust_in(page.analysis, record, page.time_slice)
    elif record.is_complete:
        trust = Trust(record, verdict(record))
    if trust is None:
        return Rendered([title, html.P(t("record.checking"), className="reading")], unfinished=True)
    more = action("see-record", t("record.more"), {"view": "record"}, style="quiet")
    if trust.misses is None:
        return Rendered([title, prose(trust.notes, t), more])
    notes = [*miss_notes(trust.misses, page.selection), *trust.notes[1:]]
    listing = table(t("page.trust"), miss_rows(trust.misses, page.selection, t), name="misses")
    rest = prose(notes, t, folds=trust.notes)
    return Rendered([title, prose(trust.notes[:1], t), listing, rest, more])


def render(page: Page) -> Rendered:
    t, selection = page.t, page.selection
    chosen = selection.model.name
    records = {
        name: track_record(selection, name, page.time_slice)
        for name in dict.fromkeys([chosen, *selection.suited_models])
    }
    done, planned = (sum(getattr(r, n) for r in records.values()) for n in ("done", "planned"))
    own = records[chosen]
    if not own.is_complete:
        return with_progress(page, done, planned)
    title = t("record.title", model=t(f"{chosen}.name"), place=place_name(selection.place))
    notes = verdict(own)
    if own.planned and not (own.has_releases or selection.panel.simulated):
        notes.append(info("releases.unknown"))
    heading = html.Div([html.H2(title, className="section"), prose(notes, t)], className="intro")
    if not own.planned:
        return Rendered([heading])
    complete = {name: record for name, record in records.items() if record.is_complete}
    # Charts are drawn once, not at every slice of the job.
    drawn = done == planned or page.command == "stop"
    cards = [_past_forecasts(page, own) if drawn else None, _ranking(page, complete)]
    if drawn:
        cards += [_by_horizon(page, own), _calibration(page, complete)]
    return with_progress(page, done, planned, heading, html.Div(cards, className="cards"))


def _opening(page: Page, day: str) -> Edit:
    """The forecast as the record made it: with the standard window and options."""
    cleared = dict.fromkeys(("view", "start", "horizon", "knot", "what_if", "change", "zoom"))
    return {**standard_options(page), **cleared, "end": day}


def _past_forecasts(page: Page, record: Record) -> Node:
    t, selection = page.t, page.selection
    figure = past_forecasts_figure(selection, record.backtest, t)
    title, reading = t("record.past"), page.say("record.past_reading")
    if record.real_time:
        reading += " " + t("releases.opens_revised")
    return chart("past", title, reading, figure, t, _opening(page, VALUE + "data"), "wide")


def _ranking(page: Page, records: dict[str, Record]) -> Node:
    t, title = page.t, page.say("record.ranking", days=JUDGED_AT, weeks=JUDGED_AT // 7)
    scores = {name: record.scores for name, record in records.items()}
    order = sorted(scores, key=lambda name: scores[name].relative_wis or math.inf)
    labelled = ((t(f"{name}.name"), scores[name]) for name in order)
    rows = tables.score_rows(t("table.model"), labelled, t, page.selection.in_weeks)
    ranking = table(title, rows, order.index(page.selection.model.name))
    return card(title, ranking, reading=t("record.ranking_reading"), name="ranking", wide=True)


def _by_horizon(page: Page, record: Record) -> Node:
    t, backtest = page.t, record.backtest
    title = page.say("record.by_horizon")
    first, scores = tables.scores_by_horizon([backtest], HORIZON, record.in_weeks, t)
    rows = tables.score_rows(first, scores, t, record.in_weeks)
    days = [page.panel.date_of(trial.origin) for trial in backtest.trials]
    choices = [Choice("", page.say("record.choose_day"), disabled=True)]
    choices += [Choice(str(day), t.value(day)) for day in days]
    failures = [
        html.Li(t("record.failure", day=Day(trial.origin), reason=trial.failure))
        for trial in backtest.failures
    ]
    return card(
        title,
        table(title, rows),
        row(menu("open-past", t("record.open"), "", choices, _opening(page, VALUE))),
        html.Ul(failures) if failures else None,
        reading=t("record.by_horizon_reading"),
        name="by-horizon",
    )


def _calibration(page: Page, records: dict[str, Record]) -> Node:
    t = page.t
    figure = calibration_figure(page.selection, {n: r.scores for n, r in records.items()}, t)
    return chart("calibration", t("record.calibration"), t("record.calibration_reading"), figure, t)
