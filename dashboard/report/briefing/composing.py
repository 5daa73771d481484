"""From an analysis to what its briefing says."""

from collections.abc import Iterator
from datetime import date
from urllib.parse import urlsplit

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import is_of_source, repairs_of, touches_window
from dashboard.analysis.flows import flow_table, has_flows
from dashboard.analysis.jobs import Slice
from dashboard.analysis.places import DAYS_AHEAD
from dashboard.analysis.plans import Advice, advise
from dashboard.analysis.season import season_of
from dashboard.analysis.selection import Selection
from dashboard.analysis.trust import whole_trust
from dashboard.locales import Translator, worded
from dashboard.report import answer, flows, tables
from dashboard.report.answer import doubts, planning, plans, season
from dashboard.report.answer.phrases import named_day
from dashboard.report.answer.planning import assumption
from dashboard.report.briefing.content import (
    Briefing,
    Link,
    Paragraph,
    Part,
    Picture,
    Section,
    Span,
    Table,
)
from dashboard.report.briefing.past_week import past_week
from dashboard.report.briefing.places import MOST_PLACES, places_section
from dashboard.report.briefing.wording import Words, shortened, visible
from dashboard.report.figures.forecast import forecast_chart
from dashboard.report.figures.season import season_chart
from dashboard.report.links import can_be_opened
from dashboard.topics import ALERTS, DOUBTS, OF_A_FEED, About
from models.core.notes import Note, info, warning

MOST_SUSPECTS = 5  # days that look wrong, beyond which the earlier ones are only counted
SUBJECT_LENGTH = 160
# In pixels. The chart gives up height for each table, picture or what-if that shares its page.
CHARTS, SEASON_CHART = ((760, 300), (760, 220), (760, 180)), (370, 150)
# Of a file's own notes, those that bear on the figures. How it was read is for whoever gave it.
_OF_THE_FIGURES = (*DOUBTS, *OF_A_FEED, About.TOTAL, About.FILE_END, About.GAPS)


def compose(
    analysis: Analysis, translator: Translator, link: str | None, command: str | None = None
) -> Briefing:
    """`link` opens the forecast. Where the reader could not follow it, `command` stands in."""
    t, selection = Words(**vars(translator)), analysis.selection
    reasons, alerts = doubts.reasons(selection), _alerts(selection)
    headline, *lead = (note for note in answer.sentences(analysis) if note not in reasons)
    subject = shortened(t.note(answer.subject(selection)), SUBJECT_LENGTH)
    link = link if link and can_be_opened(link) else None
    advice, caveats = advise(analysis), _caveats(analysis, [*reasons, *alerts], t)
    meeting = _meeting(analysis, t)
    found = [
        places_section(analysis, t),
        _scenarios(analysis, t),
        *_season(analysis, t),
        _plan(analysis, advice, caveats, t),
        meeting if meeting and not meeting.is_wide else None,
        past_week(analysis, t),
        _listed(t("everyday.drivers"), answer.drivers(analysis), t),
        _trust(analysis, t),
        _listed(t("briefing.caveats"), caveats, t),
    ]
    sections = [section for section in found if section]
    annex = [
        *_by_month(analysis, t),
        meeting if meeting and meeting.is_wide else None,
        _moves(analysis, advice, t),
    ]
    chart = forecast_chart(selection, analysis, t)
    sharing = sum(not section.is_text for section in sections) + selection.is_supposed
    size = CHARTS[min(sharing, len(CHARTS) - 1)]
    ending = [note for note in [answer.ending(selection)] if note not in alerts]
    return Briefing(
        language=t.language,
        title=f"{t('briefing.title')} · {subject}",
        subject=subject,
        made=t("briefing.made", day=date.today()),
        alerts=[t.note(note) for note in alerts],
        headline=t.note(headline),
        reasons=[t.note(note) for note in reasons],
        lead=[*[Paragraph(t.spans(lead))] * bool(lead), *_assumption(analysis, t)],
        chart=Picture.of_chart(chart, f"{subject}. {t.note(headline)}", size, t),
        sections=sections,
        annex=[section for section in annex if section],
        credit=Paragraph(t.spans([info("page.credit", credit=selection.panel.credit), *ending])),
        origin=list(_origin(selection, link, command, t)),
        link=Link(f"{t('briefing.link')} {urlsplit(link).hostname}", link) if link else None,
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


def _assumption(analysis: Analysis, t: Words) -> list[Paragraph]:
    if not analysis.selection.is_supposed:
        return []
    supposed = Span(t.note(assumption(analysis.selection)), "strong")
    return [Paragraph([supposed, *t.spans(planning.effect_notes(analysis))], "assumed")]


def _plan(analysis: Analysis, advice: Advice | None, said: list[Note], t: Words) -> Section | None:
    if advice is None or advice.verdict == "not_needed":
        return None
    first, *others = plans.summary(analysis, advice, names_lists=False)
    grounds = plans.grounds(analysis, advice)
    others += [note for note in grounds if not any(map(note.is_like, said))]
    return Section(t("plan.title"), [Paragraph([Span(t.note(first), "strong"), *t.spans(others)])])


def _moves(analysis: Analysis, advice: Advice | None, t: Words) -> Section | None:
    if not (advice and (rows := plans.move_rows(analysis, advice, t))):
        return None
    return Section(t("briefing.moves"), [Table.of(rows, has_words=True)], is_wide=True)


def _meeting(analysis: Analysis, t: Words) -> Section | None:
    """For a hospital that counts who comes, and is not looking back."""
    selection = analysis.selection
    is_counted = "admissions" in selection.counts.kept.series and not selection.measure.disease
    is_small = len(selection.panel.tree.parts_of(selection.place)) <= MOST_PLACES
    if not (is_counted and is_small and has_flows(selection) and analysis.is_everyday):
        return None
    table = flow_table(selection, Slice(), DAYS_AHEAD, selection.place)
    if not (table and table.board.total) or selection.findings.is_too_low:
        return None
    if not table.board.parts:
        said = flows.tonight(table, table.board.total, selection) + flows.if_past(table, selection)
        return Section(t("flow.title"), [Paragraph(t.spans(said))])
    day = t.note(named_day(selection.panel.date_of(table.board.days.start)))
    rows = flows.first_day_rows(table, t)
    return Section(f"{t('flow.title')} · {day}", [Table.of(rows)], is_wide=True)


def _listed(title: str, notes: list[Note], t: Words) -> Section | None:
    bullets = [Paragraph([span], "bullet") for span in dict.fromkeys(t.spans(notes))]
    return Section(title, bullets) if bullets else None


def _by_month(analysis: Analysis, t: Words) -> Iterator[Section]:
    for _, title, reading, rows in tables.by_month(analysis, t):
        yield Section(title, [Table.of(rows), Paragraph([Span(reading)], "small")], is_wide=True)


def _scenarios(analysis: Analysis, t: Words) -> Section | None:
    selection = analysis.selection
    saved = selection.query.scenarios
    # A what-if alone needs no table if its effect is told under the headline.
    if not (saved or (selection.is_supposed and not planning.effect_notes(analysis))):
        return None
    reading = t("briefing.scenarios"), t(worded("scenarios.of_lines", selection.in_weeks))
    parts: list[Part] = [Table.of(tables.scenario_rows(analysis, t))]
    for each in saved:
        described = Span(tables.describe_scenario(each, analysis.selection.panel, t))
        parts.append(Paragraph([Span(t.value(each.name), "strong"), Span("·"), described]))
    parts.append(Paragraph([*map(Span, reading)], "small"))
    return Section(t("scenarios.title"), parts, is_wide=True)


def _season(analysis: Analysis, t: Words) -> list[Section]:
    if (outlook := season_of(analysis)) is None:
        return []
    record = outlook.record(Slice()) or {}
    title = t("season.title", season=season.name(outlook.seasons.current))
    parts: list[Part] = [
        Paragraph(t.spans(season.sentences(outlook))),
        Picture.of_chart(season_chart(outlook, t), t("season.chart"), SEASON_CHART, t),
    ]
    if caveats := t.spans(season.caveats(outlook)):
        parts.append(Paragraph(caveats, "small"))
    reading = Paragraph(t.spans(season.record_reading(outlook, record)), "small")
    rows = season.record_rows(outlook, record, t)
    return [Section(title, parts), Section(t("season.record.title"), [Table.of(rows), reading])]


def _trust(analysis: Analysis, t: Words) -> Section:
    notes = [*whole_trust(analysis).notes, *filter(None, [answer.held_out_error(analysis)])]
    return Section(t("briefing.trust"), [Paragraph(t.spans(notes))])


def _caveats(analysis: Analysis, said: list[Note], t: Words) -> list[Note]:
    """Warnings first, and none that is `said` already or is about days before the window."""
    selection = analysis.selection
    notes = [*answer.other_notes(analysis), *answer.holidays_ahead(analysis, t.language)]
    notes += [
        doubts.describe(each, selection) for each in selection.findings.in_window[-MOST_SUSPECTS:]
    ]
    if (earlier := len(selection.findings.in_window) - MOST_SUSPECTS) > 0:
        notes.append(warning("briefing.more_doubts", count=earlier))
    notes += _about_the_data(selection)
    notes += answer.knot_verdicts(analysis)
    if skipped := [answer.describe_days(span) for span in selection.query.skipped]:
        notes.append(info("briefing.skipped", days=skipped))
    notes += [
        _model(selection),
        info("everyday.limits" if analysis.is_everyday else "briefing.limits"),
    ]
    long_past = (each for each in selection.findings.remarks if each.last < selection.start)
    said = said + [doubts.describe(each, selection) for each in long_past]
    return sorted((n for n in notes if n not in said), key=lambda note: note.level == "info")


def _about_the_data(selection: Selection) -> list[Note]:
    """Warnings that touch the window, and what a source's figures leave out or take as capacity."""
    defining = About.SCOPE, *[About.CAPACITY] * selection.beds.has_capacity

    def bears_on_the_figures(note: Note) -> bool:
        if is_of_source(note, selection):
            return touches_window(note, selection)
        return note.topic in _OF_THE_FIGURES

    return [
        note
        for note in repairs_of(selection)
        if note.topic in defining or (note.level != "info" and bears_on_the_figures(note))
    ]


def _model(selection: Selection) -> Note:
    code = "model_all_history" if selection.is_open else "model"
    name = info(f"{selection.model.name}.name")
    code = worded(f"briefing.{code}", selection.in_weeks)
    return info(code, model=name, start=selection.start_date, end=selection.end_date)
