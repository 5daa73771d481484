"""The question about a day and place that has several counts."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.census import Clash, Entries
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import day_of
from dashboard.reading.cells.grid import Grid, Whole
from dashboard.reading.guess.kinds import agree
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import EVENT_ROLES
from dashboard.reading.values.dates import minute_of
from dashboard.reading.words import says
from models.core.notes import Refusal, info

_FEW = 4
_USUAL_HOURS = ("8", "0", "12")


def about_clash(clash: Clash, roles: Roles, log: Log) -> Refusal:
    grid, entry, rows = clash.grid, clash.entry, clash.rows
    one, other = rows[clash.at : clash.at + 2]
    summed = _hold_a_total(entry, rows, clash.starts)
    refusal = _conflict(grid, entry, one, other, clash.days, clash.names, summed)
    if refusal.note.values.get("remedy") == "sheet":
        return refusal
    ways = _ways(grid, roles, entry, one, other, len(rows) / len(clash.starts))
    usual = [] if summed else [Answer.option("repeats", way) for way in ("sum", "last")]
    return log.ask(refusal.note, ways or [*_telling_apart(grid, roles, clash), *usual])


def _hold_a_total(entry: Entries, rows: Whole, starts: Whole) -> bool:
    """Whether one of each day's rows is the sum of the others."""
    values = entry.values[rows]
    largest, total = np.maximum.reduceat(values, starts), np.add.reduceat(values, starts)
    return len(rows) > 2 * len(starts) and agree(2 * largest, total)


def _ways(
    grid: Grid, roles: Roles, entry: Entries, one: int, other: int, rows_a_day: float
) -> list[Answer]:
    """Counts at several hours are of the same patients, and a 0 or 1 for each bed is of others."""
    dates = grid.columns[roles.columns["date"]]
    if entry.series in EVENT_ROLES:
        return []
    if minute_of(dates[one]) != minute_of(dates[other]):
        hours = [Answer.option("hour", hour) for hour in _USUAL_HOURS if rows_a_day > 2]
        return [Answer.option("repeats", "last"), *hours, Answer.option("repeats", "mean")]
    if entry.series.endswith("percent"):
        return [Answer.option("repeats", "last")]
    return [Answer.option("repeats", "sum")] * bool(rows_a_day > 2 and np.nanmax(entry.values) == 1)


def _telling_apart(grid: Grid, roles: Roles, clash: Clash) -> list[Answer]:
    """Names may be people's, so only the user can take those that tell rows apart for places."""
    role = next((each for each in ("place", "ward") if each not in roles.columns), None)
    cells = (clash.days * len(clash.names) + clash.entry.places)[clash.rows]
    answers = []
    for column in (grid.columns[at] for at in roles.free(roles.textual)):
        if says(words.PERSONAL, column.header) or not 1 < len(column.texts) <= len(grid) / 3:
            continue
        if np.unique(cells * len(column.texts) + column.codes[clash.rows]).size > 0.9 * cells.size:
            totals = [text for text in column.texts if says(words.EVERYONE, text)]
            answers += [Answer.rows(column.header, text) for text in totals[:1]]
            few = column.texts if not totals and len(column.texts) <= _FEW else []
            answers += [Answer.role(column.header, role)] if role else []
            answers += [Answer.rows(column.header, text) for text in few]
    return answers


def _conflict(
    grid: Grid, entry: Entries, one: int, other: int, days: Whole, names: list[str], summed: bool
) -> Refusal:
    if summed:
        return Refusal("own.unlabelled_total", column=entry.header, where=grid.where(one))
    across_sheets = grid.sheets is not None and grid.sheets[one] != grid.sheets[other]
    day: object = day_of(days[one]).isoformat()
    if len(names) > 1:
        day = info("own.at.place", day=day, place=names[entry.places[one]])
    return Refusal(
        "own.sheets_conflict" if across_sheets else "own.conflict",
        day=day,
        column=entry.header,
        one=f"{entry.values[one]:.10g}",
        other=f"{entry.values[other]:.10g}",
        where=grid.where(one),
        elsewhere=grid.where(other),
        remedy="sheet" if across_sheets else "repeats",
    )
