"""Which rows to read: those the user keeps, and the totals of a breakdown by age, sex or type."""

import re
from itertools import pairwise

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.account import may_be_personal
from dashboard.reading.apply.as_of import keys_of
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid, Whole
from dashboard.reading.guess.kinds import agree
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import quoted
from dashboard.reading.words import says
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_KEYS = ("date", "year", "month", "place", "ward", "measure", "as_of")
_MOST_GROUPS = 40
_GROUPS_OFFERED = 12
_OLDEST = 200


def _total_label(column: Column) -> str | None:
    """The one text that stands for everyone, such as “All ages” or “00+”."""
    texts = column.texts if len(column.texts) <= _MOST_GROUPS else []
    found = [t for t in texts if says(words.EVERYONE, t) or re.fullmatch(r"0+ ?\+", t)]
    return found[0] if len(found) == 1 else None


def without_breakdowns(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> Grid:
    """One row for a day and place, where the file has one for each group of patients."""
    others = roles.free(roles.textual) + roles.saying(words.BREAKDOWN, roles.numeric)
    splits = [
        at
        for at in others
        if 1 < len(grid.columns[at].texts) <= _MOST_GROUPS
        and not may_be_personal(grid.columns[at])
        and grid.columns[at] is not grid.sheets
        and not grid.columns[at].header.startswith("[")
    ]
    open_ones = []
    for at in splits:
        keys, column = _keys(grid, roles), grid.columns[at]
        days = int(keys.max()) + 1
        if np.unique(keys * len(column.texts) + column.codes).size < 1.2 * days:
            _check_no_forecasts(column, log)
            continue
        label = _total_label(column) or _sum_of_the_others(grid, roles, keys, column)
        rows = column.each(label.__eq__) if label else np.zeros(len(grid), bool)
        lacking = days - np.unique(keys[rows]).size
        if label and lacking <= 0.05 * days:
            about = {"column": column.header, "value": quoted(label)}
            log.note(info("own.note.total_rows", **about))
            if lacking:
                log.note(warning("own.note.no_total_row", count=lacking, **about))
            log.settled.setdefault("where", {})[column.header] = label
            grid, roles.left_out[at] = grid.take(rows), "breakdown"
        else:
            open_ones.append(at)
    columns = [grid.columns[at] for at in open_ones if len(grid.columns[at].texts) > 1]
    if columns and "repeats" not in recipe.options:
        twice = _holds_a_total(grid, roles) or any(recounts(column, roles) for column in columns)
        raise _which_rows(columns, twice, roles, log)
    return grid


def _check_no_forecasts(column: Column, log: Log) -> None:
    """Days that are labelled as someone's forecast are no counts."""
    foreseen = [text for text in column.texts if says(words.FORECAST_LABEL, text)]
    counted = [text for text in column.texts if text not in foreseen]
    if foreseen and counted:
        note = info("own.ask.forecast_rows", column=column.header, value=quoted(foreseen[0]))
        raise log.ask(note, (Answer.rows(column.header, t) for t in counted[:_GROUPS_OFFERED]))


def _keys(grid: Grid, roles: Roles) -> Whole:
    """Equal for the rows of one day, place and measure."""
    return keys_of(*(grid.columns[roles.columns[r]].codes for r in _KEYS if r in roles.columns))


def _first_counts(grid: Grid, roles: Roles) -> Array:
    counts = [*roles.counts.values(), *roles.across] or [roles.columns["value"]]
    counted = grid.columns[counts[0]]
    return np.asarray(np.nan_to_num(read_numbers(counted.texts).values[counted.codes]))


def _holds_a_total(grid: Grid, roles: Roles) -> bool:
    """Whether a day's rows add up to its largest several times over, whatever their labels."""
    keys, values = _keys(grid, roles), _first_counts(grid, roles)
    total = np.bincount(keys, values).astype(float)
    largest = np.zeros(total.size)
    np.maximum.at(largest, keys, values)
    levels = (n for n in (2, 3, 4) if len(grid) > n * total.size)
    return any(agree(n * largest, total) for n in levels)


def _sum_of_the_others(grid: Grid, roles: Roles, keys: Whole, column: Column) -> str | None:
    values = _first_counts(grid, roles)
    largest = int(np.bincount(column.codes, values).argmax())
    own = np.bincount(keys, 2 * values * (column.codes == largest)).astype(float)
    is_sum = len(column.texts) > 2 and agree(own, np.bincount(keys, values).astype(float))
    return column.texts[largest] if is_sum else None


def _which_rows(columns: list[Column], twice: bool, roles: Roles, log: Log) -> Refusal:
    column = columns[0]
    values = [text for text in column.texts if text][:_GROUPS_OFFERED]
    answers = [Answer.rows(column.header, value) for value in values]
    if not {"percent", "icu_percent"} & {*roles.columns} and not any(map(overlaps, columns)):
        answers = answers if twice else [Answer.option("repeats", "sum"), *answers]
    note = info("own.ask.rows", column=column.header, values=list(map(quoted, values)))
    return log.ask(note, answers)


def recounts(column: Column, roles: Roles) -> bool:
    """Whether a day's rows are the same patients: at several hours, revised, or as a rate."""
    if says(words.EDITION, column.header) or holds_a_rate(column):
        return True
    labels = column.texts if len(column.texts) <= _GROUPS_OFFERED else []
    if any(says(words.FORECAST_LABEL, label) for label in labels):
        return True
    if len(labels) > 1 and all(says(words.SUMMARY, label) for label in labels):
        return True
    if says(words.BREAKDOWN, column.header) and any(says(words.TREATED, t) for t in labels):
        return True
    timed = all(re.fullmatch(r"\d\d?[:hu]\d\d(:\d\d)?", text) for text in column.texts)
    if not (timed or says(words.MOMENT, column.header)):
        return False
    # The admissions of each shift do add up.
    meant = {found[0] for at in roles.numeric if (found := words.count_role(roles.headers[at]))}
    return not meant or bool(meant & {"beds", "icu", "non_icu"})


def holds_a_rate(column: Column) -> bool:
    texts = column.texts if 1 < len(column.texts) <= _GROUPS_OFFERED else []
    return any(says(words.RATE_LABEL, text) for text in texts)


def overlaps(column: Column) -> bool:
    """Whether some patients are in two groups, as with a total, or with “18+” and “65+”."""
    if any(says(words.EVERYONE, text) or says(words.SUMMARY, text) for text in column.texts):
        return True
    bands = sorted(
        (int(band[1]), int(band[2] or _OLDEST))
        for text in column.texts
        if (band := re.search(r"(\d{1,3}) ?(?:\+|(?:[-–_]|to) ?(\d{1,3}))", text))
    )
    return any(start < end for (_, end), (start, _) in pairwise(bands))
