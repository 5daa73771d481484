"""The findings about a forecast's counts, in words. They come before its figures."""

import shlex

from dashboard.analysis.query import DateRange
from dashboard.analysis.scaling import with_signs
from dashboard.analysis.selection import Selection
from dashboard.panel.panel import Panel
from dashboard.reading.check.trust import confirmation
from dashboard.sources.feeds.remarks import confirmations
from models.core.findings import Consequence, Finding, Kind
from models.core.notes import Note, info, warning

_OF_COUNTS = Kind.SLIP, Kind.JUMP, Kind.NO_REPORT, Kind.MISTYPED_TOTAL


def describe(finding: Finding, selection: Selection) -> Note:
    note = finding.note
    if finding.series != selection.series:
        name = info(f"series.{finding.series}.name")
        return warning("finding.beside", series=name, doubt=note)
    note = with_signs(note, selection.unit)
    if finding.place:
        note = warning("finding.in_part", doubt=note, place=finding.place)
    elif part := finding.values.get("mostly"):
        note = warning("finding.mostly", doubt=note, place=part)
    is_left_out = finding.consequence is Consequence.LEAVE_OUT and finding.kind in _OF_COUNTS
    return warning("finding.left_out", doubt=note) if is_left_out else note


def headline(selection: Selection) -> Note | None:
    findings = selection.findings
    if findings.is_too_low:
        return warning("answer.too_low")
    if findings.rests_on_a_doubt:
        return warning("answer.doubtful")
    if findings.of_reading:
        return warning("answer.doubtful_file")
    if findings.recent:
        return warning("answer.doubt_ignored")
    if any(each.consequence is Consequence.UNKNOWN for each in findings.closing):
        return warning("answer.ends_before", day=selection.end_date)
    if findings.is_stale:
        return warning("answer.stale", day=selection.panel.date_of(findings.last_counted))
    return None


def reasons(selection: Selection) -> list[Note]:
    recent = (describe(each, selection) for each in selection.findings.recent[-1:])
    return [*about_the_file(selection), *recent]


def about_the_file(selection: Selection) -> list[Note]:
    """Those that leaving days out would not mend."""
    findings = selection.findings
    closing = (describe(each, selection) for each in findings.closing)
    return [*findings.of_reading, *findings.early_end, *closing]


def remarks(selection: Selection) -> list[Note]:
    return [describe(each, selection) for each in selection.findings.remarks]


def days_of(finding: Finding, panel: Panel) -> DateRange:
    return DateRange(panel.date_of(finding.first), panel.date_of(finding.last))


def how_to_settle(selection: Selection) -> list[Note]:
    """For a text that has no buttons."""
    doubts = selection.findings.of_reading
    notes = confirmations(doubts) if selection.panel.is_feed else _flags(doubts)
    for last in selection.findings.recent[-1:]:
        code = "answer.skip" if last.consequence is Consequence.WARN else "answer.confirm_skip"
        notes.append(warning(code, days=str(days_of(last, selection.panel))))
    return notes


def _flags(doubts: list[Note]) -> list[Note]:
    def flag(option: object) -> str:
        return "--" + str(option).replace("_", "-")

    cured = (each.values for each in doubts if "cure" in each.values)
    notes = [warning("stays.flag", flag=f"{flag(each['remedy'])} {each['cure']}") for each in cured]
    for choices in filter(None, map(confirmation, doubts)):
        words = [word for pair in choices.columns.items() for word in ("--column", "=".join(pair))]
        words += [word for name, value in choices.options.items() for word in (flag(name), value)]
        if (note := warning("stays.confirm", flag=shlex.join(words))) not in notes:
            notes.append(note)
    return notes
