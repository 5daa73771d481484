"""A further file for a stored history: how to read it as the earlier ones were, and the result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from dashboard.data.dataset import Dataset
from dashboard.data.merging import comparable, merged
from dashboard.data.overlap.differences import Differences, differences
from dashboard.data.reading.own.choices import OPTIONS, Choices, Findings
from models.core.notes import Note, warning

REVISIONS_LISTED = 200
OTHER_COLUMNS = warning("upload.other_columns")
_ON_DATE_ORDER = ("own.doubtful_date", "own.note.order_by_continuity")
_NOT_THERE = ("own.no_column", "own.no_sheet")


@dataclass(frozen=True, eq=False)
class Reading:
    """`outcome` is the file's counts, or the reason that it has none."""

    outcome: Dataset | Note
    choices: Choices
    found: Findings


Reader = Callable[[Choices], Reading]


@dataclass(frozen=True, eq=False)
class Addition:
    history: Dataset
    differences: Differences


def addition(old: Dataset, new: Dataset) -> Addition:
    both = merged(old, new)
    return Addition(both, differences(old, new, comparable(old, new), both, REVISIONS_LISTED))


def covers(new: Dataset, old: Dataset) -> bool:
    return new.first_day <= old.first_day and new.last_day >= old.last_day


def with_stored_choices(read: Reader, stored: Choices) -> Reading:
    """Keeps those that apply. A week's file often has another sheet name, or a column fewer."""
    reading = read(stored)
    if not _lacks_what_was_chosen(reading):
        return reading
    for fewer in _fewer(stored, read):
        if not _lacks_what_was_chosen(reading := read(fewer)):
            break
    if stored.columns != reading.choices.columns or stored.where != reading.choices.where:
        reading.found.notes.insert(0, OTHER_COLUMNS)  # for the preview, and not to be stored
    return reading


def _lacks_what_was_chosen(reading: Reading) -> bool:
    return isinstance(reading.outcome, Note) and reading.outcome.code in _NOT_THERE


def _fewer(stored: Choices, read: Reader) -> Iterator[Choices]:
    if stored.sheet:
        yield replace(stored, sheet="")
    plain = read(Choices()).found
    headers = {"", *plain.headers}
    columns = {role: h for role, h in stored.columns.items() if h in headers or h.isdecimal()}
    where = {header: value for header, value in stored.where.items() if header in headers}
    without = tuple(header for header in stored.without if header in headers)
    # With none of its columns it is another export, which may write its dates otherwise too.
    if any(columns.values()) or where:
        sheet = stored.sheet if stored.sheet in plain.sheets else ""
        yield Choices(columns, stored.options, sheet, where, without)
    yield Choices()


def continuing(read: Reader, old: Dataset) -> Reader:
    """A reader that lets the history settle what a few days cannot show."""
    settled = {"cadence": "weekly"} if old.step_days > 1 else {}
    if old.places[0].added:
        settled["total"] = "sum"

    def read_on(choices: Choices) -> Reading:
        def attempt(**more: str) -> Reading:
            options = {**settled, **more, **choices.options}
            return replace(read(replace(choices, options=options)), choices=choices)

        def days_away(reading: Reading) -> float:
            if isinstance(new := reading.outcome, Note):
                return float("inf")
            return abs((new.last_day - old.last_day).days) + new.days

        first = attempt()
        said = [*first.found.notes, *([first.outcome] if isinstance(first.outcome, Note) else [])]
        if not any(note.code in _ON_DATE_ORDER for note in said):
            return first
        # 03/02 is whichever day lies by the history's end.
        nearest = min((attempt(date_order=each) for each in OPTIONS["date_order"]), key=days_away)
        return first if isinstance(nearest.outcome, Note) else nearest

    return read_on
