"""A further file for a stored history: how to read it as the earlier ones were, and the result."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from dashboard.history.differences import Differences, by_adding
from dashboard.history.merging import comparable, merged
from dashboard.panel.panel import Panel
from dashboard.reading.own.choices import OPTIONS, Choices, Log
from dashboard.topics import OF_A_FEED, About
from models.core.notes import Note, warning

OTHER_COLUMNS = warning("upload.other_columns")


@dataclass(frozen=True, eq=False)
class Reading:
    """`outcome` is the file's counts, or the reason that it has none."""

    outcome: Panel | Note
    choices: Choices
    found: Log


Reader = Callable[[Choices], Reading]


@dataclass(frozen=True, eq=False)
class Addition:
    history: Panel
    differences: Differences


def addition(old: Panel, new: Panel) -> Addition:
    both = merged(old, new)
    return Addition(both, by_adding(old, new, comparable(old, new), both))


def in_place_of(new: Panel, old: Panel) -> Panel:
    """The beds and the threshold are of the hospital, and not of a file."""
    return replace(new, beds=old.beds, threshold=old.threshold)


def without_feed_notes(panel: Panel) -> Panel:
    """They are about one reading."""
    return replace(panel, repairs=tuple(n for n in panel.repairs if n.topic not in OF_A_FEED))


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


def remembered(stored: Choices, used: Choices, headers: list[str]) -> Choices:
    """A column that one week's file lacks keeps its role for the next."""
    if not {*stored.columns.values()} & {*headers}:
        return used
    absent = {
        role: h
        for role, h in stored.columns.items()
        if h and h not in headers and not h.isdecimal()
    }
    return replace(used, columns={**absent, **used.columns})


def _lacks_what_was_chosen(reading: Reading) -> bool:
    return _has_said(reading, About.NOT_IN_FILE)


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


def continuing(read: Reader, old: Panel) -> Reader:
    """A reader that lets the history settle what a few days cannot show."""
    main = next(iter(old.series))
    settled = {"cadence": "weekly"} if old.step_days > 1 else {}
    if old.places[0].added:
        settled["total"] = "sum"

    def attempt(choices: Choices, **more: str) -> Reading:
        reading = read(replace(choices, options={**settled, **more, **choices.options}))
        may_answer = main in OPTIONS["counts"] and "counts" not in more
        if may_answer and _has_said(reading, About.WHAT_IS_COUNTED):
            return attempt(choices, **more, counts=main)
        return replace(reading, choices=choices)

    def days_away(reading: Reading) -> float:
        if isinstance(new := reading.outcome, Note):
            return math.inf
        return abs((new.last_day - old.last_day).days) + new.days

    def read_on(choices: Choices) -> Reading:
        if not _has_said(first := attempt(choices), About.DATE_ORDER):
            return first
        # 03/02 is whichever day lies by the history's end.
        tried = {order: attempt(choices, date_order=order) for order in OPTIONS["date_order"]}
        nearest = min(tried.values(), key=days_away)
        # If the earlier files' order gives another day, this one may be a correction: so ask.
        usual = tried.get(old.date_order, nearest)
        is_clear = days_away(usual) in (days_away(nearest), math.inf)
        return nearest if is_clear and isinstance(nearest.outcome, Panel) else first

    return read_on


def _has_said(reading: Reading, topic: About) -> bool:
    refusal = [reading.outcome] if isinstance(reading.outcome, Note) else []
    return any(note.topic == topic for note in (*reading.found.notes, *refusal))
