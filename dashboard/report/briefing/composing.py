"""From an analysis to what its briefing says."""

from collections.abc import Iterator
from datetime import date

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import repairs_of, touches_window
from dashboard.analysis.flows import flow_table, has_flows
from dashboard.analysis.jobs import Slice
from dashboard.analysis.places import DAYS_AHEAD
from dashboard.analysis.plans import advise
from dashboard.analysis.record import HORIZON, MIN_SCORED
from dashboard.analysis.season import season_of
from dashboard.analysis.selection import Selection
from dashboard.analysis.trust import whole_trust
from dashboard.locales import Translator, worded
from dashboard.report import answer, flows, tables
from dashboard.report.answer import doubts, planning, plans, season
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.planning import assumption
from dashboard.report.briefing.content import (
    Briefing,
    KeyFigure,
    Link,
    Paragraph,
    Part,
    Section,
    Span,
    Table,
)
from dashboard.report.briefing.drawing import draw
from dashboard.report.briefing.past_week import past_week
from dashboard.report.briefing.places import MOST_PLACES, places_section
from dashboard.report.briefing.wording import Words, shortened, visible
from dashboard.report.figures.forecast import forecast_figure, forecast_frame
from dashboard.report.figures.season import season_figure, season_frame
from dashboard.report.links import can_be_opened
from dashboard.topics import ALERTS, About
from models.core.notes import Day, Note, info, warning

MOST_SUSPECTS = 5  # days that look wrong, beyond which the earlier ones are only counted
SUBJECT_LENGTH = 160
LINK_LENGTH = 260  # as shown: the link itself is whole
_FORMAT_WORDS = ("undrawn", "continued", "more_warnings", "details", "date", "lower", "upper")


def compose(
    analysis: Analysis, translator: Translator, link: str | None, command: str | None = None
) -> Briefing:
    """`link` opens the forecast. Where the reader could not follow it, `command` stands in."""
    t, selection = Words(**vars(translator)), analysis.selection
    reasons, alerts = doubts.reasons(selection), _alerts(selection)
    headline, *lead = (note for note in answer.sentences(analysis) if note not in reasons)
    subject = shortened(t.note(answer.subject(selection)), SUBJECT_LENGTH)
    frame = forecast_frame(selection, analysis)
    figure = forecast_figure(selection, analysis, frame, t)
    link = link if link and can_be_opened(link) else None
    trust, caveats = _trust(analysis, t), _caveats(analysis, [*reasons, *alerts], t)
    sections = [
        places_section(analysis, t),
        _bed_base(analysis, t),
        _months(analysis, t),
        _plan(analysis, t),
        *_season(analysis, t),
        _scenarios(analysis, t),
        _drivers(analysis, t),
        trust,
        caveats,
        _morning(analysis, t),
    ]
    ending = [note for note in [answer.ending(selection)] if note not in alerts]
    return Briefing(
        language=t.language,
        title=f"{t('briefing.title')} · {subject}",
        subject=subject,
        made=t("briefing.made", day=date.today()),
        alerts=[t.note(note) for note in alerts],
        headline=t.note(headline),
        reasons=[t.note(note) for note in reasons],
        lead=Paragraph(t.spans(lead)),
        assumption=_assumption(analysis, t),
        figures=[
            KeyFigure(t.note(each.label), t.note(each.value), t.note(each.detail))
            for each in answer.key_figures(analysis)
        ],
        chart=draw(figure, frame, selection, t, subject, t.note(headline)),
        past_week=past_week(analysis, t),
        trust=trust,
        caveats=caveats,
        sections=[section for section in sections if section],
        credit=Paragraph(t.spans([info("page.credit", credit=selection.panel.credit), *ending])),
        origin=list(_origin(selection, link, command, t)),
        link=Link(t("briefing.link"), link, shortened(link, LINK_LENGTH)) if link else None,
        words={name: t(f"briefing.{name}") for name in _FORMAT_WORDS},
    )


def _alerts(selection: Selection) -> list[Note]:
    """What would make a reader take the whole page for something that it is not."""
    notes = [warning("export.simulated")] if selection.panel.simulated else []
    notes += [note for note in selection.panel.repairs if note.topic in ALERTS]
    notes += [note for note in selection.overtaken if note.level != "info"]
    if selection.end_date < selection.newest_date:
        days = {"end": selection.end_date, "newest": selection.newest_date}
        return [*notes, warning("briefing.looks_back", **days)]
    ending = answer.ending(selection)
    return notes + [ending] * (ending.level != "info" or selection.panel.archived)


def _origin(
    selection: Selection, link: str | None, command: str | None, t: Words
) -> Iterator[Paragraph]:
    if link and selection.query.upload:
        yield Paragraph([Span(t("briefing.link_is_private"))])
    if command and not link:
        yield Paragraph([Span(t("briefing.command")), Span(visible(command))])


def _assumption(analysis: Analysis, t: Words) -> Paragraph | None:
    if not analysis.selection.is_supposed:
        return None
    effects = t.spans(planning.effect_notes(analysis))
    return Paragraph([Span(t.note(assumption(analysis.selection)), "strong"), *effects])


def _plan(analysis: Analysis, t: Words) -> Section | None:
    if not ((advice := advise(analysis)) and (notes := plans.in_full(analysis, advice))):
        return None
    parts: list[Part] = [Paragraph([Span(t.note(notes[0]), "strong"), *t.spans(notes[1:])])]
    if (rows := plans.move_rows(analysis, advice, t))[plans.LISTS_TOLD + 1 :]:
        parts.append(Table(rows, is_detail=True))
    return Section(t("plan.title"), parts, is_wide=len(parts) > 1)


def _morning(analysis: Analysis, t: Words) -> Section | None:
    """For a hospital that counts who comes, and is not looking back."""
    selection = analysis.selection
    is_counted = "admissions" in selection.counts.kept.series and not selection.measure.disease
    is_small = len(selection.panel.tree.parts_of(selection.place)) <= MOST_PLACES
    if not (is_counted and is_small and has_flows(selection) and analysis.is_everyday):
        return None
    table = flow_table(selection, Slice(), DAYS_AHEAD, selection.place)
    if not (table and table.board.total) or selection.findings.is_too_low:
        return None
    said = Paragraph(t.spans(flows.tonight(table, table.board.total, selection)))
    listing = [Table(flows.first_day_rows(table, t))] * bool(table.board.parts)
    return Section(t("flow.title"), [said, *listing], is_wide=bool(listing))


def _drivers(analysis: Analysis, t: Words) -> Section | None:
    found = [Paragraph([span], "bullet") for span in t.spans(answer.drivers(analysis))]
    return Section(t("everyday.drivers"), found) if found else None


def _months(analysis: Analysis, t: Words) -> Section | None:
    if not (rows := tables.month_rows(analysis, t)):
        return None
    reading = Paragraph([Span(t("months.reading"))], "small")
    return Section(t("months.title"), [Table(rows), reading], is_wide=True)


def _bed_base(analysis: Analysis, t: Words) -> Section | None:
    if not (rows := tables.bed_base_rows(analysis, t)):
        return None
    reading = t("months.base_reading", threshold=threshold(analysis.pressure.threshold))
    return Section(
        t("months.base"), [Table(rows), Paragraph([Span(reading)], "small")], is_wide=True
    )


def _scenarios(analysis: Analysis, t: Words) -> Section | None:
    selection = analysis.selection
    saved = selection.query.scenarios
    if not (saved or selection.is_supposed):
        return None
    reading = t("briefing.scenarios"), t(worded("scenarios.from_paths", selection.in_weeks))
    parts: list[Part] = [Table(tables.scenario_rows(analysis, t))]
    for each in saved:
        described = Span(tables.describe_scenario(each, t))
        parts.append(Paragraph([Span(t.value(each.name), "strong"), Span("·"), described]))
    parts.append(Paragraph([*map(Span, reading)], "small"))
    # A what-if alone has its effect told under the headline.
    return Section(t("scenarios.title"), parts, is_wide=bool(saved), is_detail=not saved)


def _season(analysis: Analysis, t: Words) -> list[Section]:
    if (outlook := season_of(analysis)) is None:
        return []
    record = outlook.record(Slice()) or {}
    title = t("season.title", season=season.name(outlook.seasons.current))
    figure, frame = season_figure(outlook, t), season_frame(outlook)
    parts: list[Part] = [
        Paragraph(t.spans(season.sentences(outlook))),
        draw(figure, frame, analysis.selection, t, title, t("season.chart"), by_month=True),
    ]
    if caveats := t.spans(season.caveats(outlook)):
        parts.append(Paragraph(caveats, "small"))
    reading = Paragraph(t.spans(season.record_reading(outlook, record)), "small")
    rows = season.record_rows(outlook, record, t)
    judged = Section(t("season.record.title"), [Table(rows), reading], follows=True)
    return [Section(title, parts), judged]


def _trust(analysis: Analysis, t: Words) -> Section:
    trust = whole_trust(analysis)
    record, notes = trust.record, [*trust.notes, *filter(None, [answer.held_out_error(analysis)])]
    parts: list[Part] = [Paragraph(t.spans(notes))]
    if record.scores.scored >= MIN_SCORED:
        by_horizon = tables.scores_by_horizon([record.backtest], HORIZON, record.in_weeks, t)
        parts.append(Table(tables.plain_score_rows(*by_horizon, t, record.in_weeks), True))
    return Section(t("briefing.trust"), parts)


def _caveats(analysis: Analysis, said: list[Note], t: Words) -> Section:
    selection = analysis.selection
    notes = [*answer.other_notes(analysis), *answer.holidays_ahead(analysis, t.language)]
    notes += [
        doubts.describe(each, selection) for each in selection.findings.in_window[-MOST_SUSPECTS:]
    ]
    if (earlier := len(selection.findings.in_window) - MOST_SUSPECTS) > 0:
        notes.append(warning("briefing.more_doubts", count=earlier))
    notes += _about_the_data(selection)
    notes += [
        info("knots.verdict", day=Day(knot.asked), verdict=answer.describe_knot(knot))
        for knot in analysis.workings.knots
    ]
    if skipped := [answer.describe_days(span) for span in selection.query.skipped]:
        notes.append(info("briefing.skipped", days=skipped))
    notes += [
        _model(selection),
        info("everyday.limits" if analysis.is_everyday else "briefing.limits"),
    ]
    notes = sorted((n for n in notes if n not in said), key=lambda note: note.level == "info")
    bullets = [Paragraph([span], "bullet") for span in dict.fromkeys(t.spans(notes))]
    return Section(t("briefing.caveats"), bullets)


def _about_the_data(selection: Selection) -> list[Note]:
    """Warnings that touch the window, and what a source's figures leave out or take as capacity."""
    defining = About.SCOPE, *[About.CAPACITY] * selection.beds.has_capacity
    return [
        note
        for note in repairs_of(selection)
        if note.topic in defining or (note.level != "info" and touches_window(note, selection))
    ]


def _model(selection: Selection) -> Note:
    area = "weeks" if selection.in_weeks else "briefing"
    code = "model_all_history" if selection.model.learns_from_all(selection.options) else "model"
    name = info(f"{selection.model.name}.name")
    return info(f"{area}.{code}", model=name, start=selection.start_date, end=selection.end_date)
