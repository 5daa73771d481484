"""The start and the end of stays, from the dates themselves where the headers say too little."""

from itertools import permutations

import numpy as np

from dashboard.reading.cells.grid import Whole
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field
from dashboard.reading.guess.stays.dates import readings
from dashboard.reading.log import Answer
from dashboard.reading.recipe import Recipe
from dashboard.reading.values import dates
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

_FEWEST = 20
_MOST_COLUMNS = 8
_MOST_NUMBERS = 60
_LONGEST_USUAL = 120


def settle_from_values(candidates: list[Field], draft: Draft, is_counted: bool) -> None:
    """Gives `admitted` and `discharged` to the one pair of columns that behaves like stays.

    If a header suggests that the table `is_counted`, a column of lengths must bear the pair out.
    """
    is_ruled_out = "" in map(draft.given.columns.get, ("admitted", "discharged"))
    given = draft.roles.get("admitted")
    fields = [field for field in draft.fields if field in (*candidates[:_MOST_COLUMNS], given)]
    if len(draft.grid) < _FEWEST or "discharged" in draft.roles or is_ruled_out or len(fields) < 2:
        return
    days, lengths = {f: readings(f) for f in fields}, _lengths(draft) if is_counted else None
    pairs = [
        (start, end)
        for start, end in permutations(fields, 2)
        if given in (None, start) and _are_stays(days[start], days[end], lengths)
    ]
    named = [(start.header, end.header) for start, end in pairs]
    if len(pairs) == 1:
        draft.roles["admitted"], draft.roles["discharged"] = pairs[0]
        [(start, end)] = named
        draft.log.note(warning("stays.from_values", About.ASSUMED_ROLE, start=start, end=end))
    elif pairs:
        columns = [*dict.fromkeys(header for pair in named for header in pair)]
        note = info(
            "stays.which_dates", columns=columns, remedy="discharged" if given else "admitted"
        )
        answers = (
            Answer(info("stays.pair", start=a, end=b), Recipe({"admitted": a, "discharged": b}))
            for a, b in named
        )
        raise draft.log.ask(note, answers)


def has_stated_lengths(draft: Draft) -> bool:
    """Whether a column of lengths of stay bears out the two dates."""
    start, end = draft.roles["admitted"], draft.roles.get("discharged")
    return end is not None and _are_stays(readings(start), readings(end), _lengths(draft))


def _lengths(draft: Draft) -> list[Array]:
    return [field.numbers for field in draft.numeric[:_MOST_NUMBERS]]


def _are_stays(starts: Whole, ends: Whole, stated: list[Array] | None) -> bool:
    order = int(((starts > dates.BLANK).sum(axis=0) + (ends > dates.BLANK).sum(axis=0)).argmax())
    settled = dates.settle_order(np.concatenate([starts, ends]))
    start, end = (days[:, settled.position if settled else order] for days in (starts, ends))
    both = (start >= dates.EARLIEST) & (end > dates.BLANK) & (end <= dates.latest_allowed())
    if (start > dates.BLANK).mean() < 0.9 or both.mean() < 0.4:
        return False
    nights = (end - start)[both]
    if stated is not None and not any(
        (values[both] - nights == extra).mean() > 0.8 for values in stated for extra in (0, 1)
    ):
        return False
    lengths, times = np.unique(nights, return_counts=True)
    # A report's date, or a week's end, follows by a set delay or is the same on most rows.
    varied = lengths.size > 3 and times.max() < 0.9 * nights.size and np.unique(end[both]).size > 7
    # A table of counts has as many rows for each day, or one for each pair of dates.
    per_day = np.unique(start[both], return_counts=True)[1]
    per_pair = np.unique(start[both] * 10**6 + nights, return_counts=True)[1]
    is_panel = np.ptp(per_pair) == 0 and (np.ptp(per_day) == 0 or per_day.mean() > 4)
    in_order = (nights >= 0).mean() > 0.97 and np.median(nights) <= _LONGEST_USUAL
    return bool(varied and in_order and not is_panel)
