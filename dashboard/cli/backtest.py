"""`bedcast backtest`: forecasts replayed from past days, as scores or as a hubverse table."""

import re
import sys
from dataclasses import replace

from dashboard.analysis import record, replay
from dashboard.analysis.caveats import repairs_of
from dashboard.analysis.query import DateRange
from dashboard.analysis.selection import Selection, select
from dashboard.cli.common import (
    Invocation,
    aligned,
    chosen_places,
    with_progress,
)
from dashboard.exports.delimited import to_csv
from dashboard.exports.hubverse import HUBVERSE_COLUMNS, hubverse_rows
from dashboard.panel.panel import Panel
from dashboard.report import tables
from models.core.notes import Day, Note, Refusal, info, warning
from models.core.series import WEEK
from models.evaluation.backtesting import Backtest


def run(invocation: Invocation) -> None:
    flags, panel, query = invocation.flags, invocation.panel, invocation.query()
    origins = _parse_origins(flags.origins, panel) if flags.origins else None
    places = chosen_places(panel, flags.place)
    with_series = [p for p in places if not query.series or query.series in panel.series_of(p)]
    first = select(replace(query, place=(with_series or places)[0].name), panel)
    if first.by_week and query.horizon < WEEK:
        raise Refusal("weeks.horizon")
    query = replace(query, series=first.series, by=first.query.by or "day")
    notes = [warning("export.simulated")] if panel.simulated else []
    selections = []
    for place in places:
        if first.series not in panel.series_of(place):
            notes.append(warning("cli.backtest.no_series", place=place.name, series=first.series))
            continue
        selection = select(replace(query, place=place.name), panel)
        if not selection.unit.is_count and (objection := selection.objection(selection.model)):
            raise Refusal.of(objection)
        selections.append(selection)
    days = [origins or _usual_origins(each) for each in selections]
    tests = replay.backtests(selections, days, with_progress)
    done = {each.place.name: test for each, test in zip(selections, tests, strict=True)}
    notes += [note for place, test in done.items() for note in _failures(place, test)]
    if panel.releases:
        notes.append(record.kind([trial for test in tests for trial in test.trials]))
    if all(len(test.failures) == len(test.trials) for test in done.values()):
        causes = (trial.failure for test in done.values() for trial in test.failures)
        raise Refusal("cli.backtest.nothing", reason=next(causes, info("record.too_little")))
    if flags.format == "hubverse":
        _print_hubverse(done, first)
    else:
        _print_scores(done, first, invocation)
    invocation.tell([*(panel.repairs if len(places) > 1 else repairs_of(first)), *notes])


def _parse_origins(text: str, panel: Panel) -> range:
    dates, _, step = text.rpartition(":")
    if text.count(":") != 2 or not re.fullmatch("[1-9][0-9]{0,5}", step):
        raise Refusal("cli.backtest.origins", value=text)
    span = DateRange.parse(dates)
    first, last = panel.day_of(span.first), panel.day_of(span.last)
    if first < 0 or last > replay.last_origin(panel):
        raise Refusal("cli.backtest.outside", first=Day(0), last=Day(replay.last_origin(panel)))
    return range(first, last + 1, int(step))


def _usual_origins(selection: Selection) -> list[int]:
    """The track record's, as days of forecasting. A file's begin with its first release."""
    panel, releases = selection.panel, selection.panel.releases
    planned = record.plan(selection, selection.counts.observations.values)
    days = [panel.day_of(release) if release else day for day, release in planned.items()]
    if releases is None or releases.is_kept:
        return days
    return [day for day in days if panel.date_of(day) >= releases.days[0]]


def _failures(place: str, test: Backtest) -> list[Note]:
    """One line for each kind of failure, with its first case."""
    kinds: list[list[tuple[int, Note]]] = []
    for origin, failure in ((each.origin, each.failure) for each in test.trials if each.failure):
        if (alike := next((k for k in kinds if failure.is_like(k[0][1])), None)) is None:
            kinds.append(alike := [])
        alike.append((origin, failure))
    about = {"place": place, "planned": len(test.trials)}
    return [
        warning(
            "cli.backtest.failed", None, **about, failed=len(k), day=Day(k[0][0]), reason=k[0][1]
        )
        for k in kinds
    ]


def _print_hubverse(done: dict[str, Backtest], selection: Selection) -> None:
    sys.stdout.write(to_csv([HUBVERSE_COLUMNS]))
    step = WEEK if selection.by_week else 1
    ahead = range(step - 1, selection.query.horizon, step)
    for place, test in done.items():
        for trial in test.trials:
            if not trial.failure:
                day = selection.panel.date_of(trial.origin)
                rows = hubverse_rows(place, selection.series, day, trial.quantiles, ahead)
                sys.stdout.write(to_csv(rows))


def _print_scores(done: dict[str, Backtest], selection: Selection, invocation: Invocation) -> None:
    t = invocation.t
    groups = {place: [test] for place, test in done.items()}
    panel = selection.panel
    units = {panel.unit_of(selection.series, panel.find_place(name)) for name in done}
    if len(done) > 1 and len(units) == 1:
        groups[t("cli.backtest.pooled")] = list(done.values())
    series, horizon = selection.series, selection.query.horizon
    scored = info("weeks.totals_of", series=series) if selection.is_summed else series
    print(t("cli.backtest.heading", model=selection.model.name, series=scored))
    for name, tests in groups.items():
        first, scores = tables.scores_by_horizon(tests, horizon, selection.by_week, t)
        rows = tables.score_rows(first, scores, t, selection.by_week)
        print(f"\n{name}\n{aligned(rows)}")
