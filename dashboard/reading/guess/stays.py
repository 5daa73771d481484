"""Whether each row is a stay, and which columns tell about it."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.stays.bookings import is_planned, is_urgent
from dashboard.reading.cells.grid import Column, Grid, Whole
from dashboard.reading.guess.stay_dates import give_date
from dashboard.reading.guess.unnamed_stays import settle_from_values
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import STAY_ROLES, Recipe
from dashboard.reading.values.dates import BLANK, is_date, minute_of, without_time
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from models.core.notes import info
from models.core.series import WEEK

_MOST_KINDS = 30
_MOST_HOURS = 300  # different times of day; a count every five minutes has fewer
_FEW = 4
_ROWS = 2_000


def guess_stays(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    dates = _dates(grid, roles)
    icu = roles.saying(words.ICU, dates)
    whole = [at for at in dates if at not in icu]
    # A 1 on every row marks a patient, whatever its header says.
    numbers = [
        at
        for at in roles.numeric
        if at not in roles.dated and not {*grid.columns[at].texts} <= {"1", "-1", ""}
    ]
    counted = (
        bool(roles.counts)
        or any(
            words.count_role(roles.headers[at]) or says(words.VALUE, roles.headers[at])
            for at in numbers
        )
        or bool(numbers and whole and _is_timetable(grid, grid.columns[whole[0]]))
    )
    entries, exits = roles.saying(words.ENTRY, whole), roles.saying(words.EXIT, whole)
    if not counted:
        entries = entries or roles.saying(words.START, whole)
        exits = exits or roles.saying(words.END, whole)
    plain_date = set(whole) - {*entries, *exits, *roles.saying(words.BOOKING, whole)}
    ended = exits or "discharged" in roles.columns
    if roles.is_stays or (entries and (ended or not (counted or plain_date))):
        found = entries, exits, roles.saying(words.ENTRY, icu), roles.saying(words.EXIT, icu)
        for role, candidates in zip(STAY_ROLES, found, strict=True):
            give_date(role, roles.free(candidates), grid, roles, log)
    if not roles.counts:
        dated = roles.free([at for at in whole if at in roles.dated])
        settle_from_values(grid, dated, roles, recipe, log, counted)
    if not (roles.counts or {"admitted", "value"} & {*recipe.columns}):
        _ask_if_visits(grid, roles, recipe, log, counted)


def guess_details(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    """The other roles of a list of stays, once it has its dates and places."""
    dates = _dates(grid, roles)
    roles.give("booked_on", roles.saying(words.BOOKING, dates))
    roles.give("kind", [at for at in roles.free(roles.textual) if _holds_kinds(grid.columns[at])])
    lengths = [
        at
        for at in roles.saying(words.NIGHTS, roles.numeric)
        if not any(says(p, roles.headers[at]) for p in (words.FORESEEN, words.ICU, words.HOURS))
    ]
    if "discharged" in roles.columns:
        lengths = [at for at in lengths if _ends_open_stays(grid, grid.columns[at], roles, recipe)]
    roles.give("nights", lengths)
    if {"discharged", "nights"} & {*roles.columns}:
        roles.give("died", roles.saying(words.DEATH, dates))
    if "stay_id" not in recipe.columns:
        roles.give("stay_id", _ids(grid, roles, recipe))


def _dates(grid: Grid, roles: Roles) -> list[int]:
    """A column of discharges is mostly empty, or says "still in", early in a wave."""
    return [
        at
        for at, column in enumerate(grid.columns)
        if at in roles.dated
        or (at not in roles.numeric and says(words.DATE, column.header))
        or (at in roles.textual and any(map(is_date, column.sample())))
    ]


def _is_timetable(grid: Grid, column: Column) -> bool:
    """Counts have the same hours every day and as many rows for each. Patients come at random."""
    if any(_is_id(each.header) and len(each.texts) > len(grid) / 2 for each in grid.columns):
        return False
    rows = np.bincount(column.codes)
    if rows.size < 2 * WEEK or np.bincount(rows).max() < 0.9 * rows.size:
        return False
    moments = column.texts[:_ROWS]
    days, hours = (len({*map(part, moments)}) for part in (without_time, minute_of))
    return days > 2 and len(moments) > days * hours / 2


def _are_patients(grid: Grid, roles: Roles, dates: Column, counted: bool) -> bool:
    """Several rows a day, each with an id of its own or at a minute that no timetable has."""
    moments = dates.texts[:_ROWS]
    if len({*map(without_time, moments)}) > 0.9 * min(len(grid), _ROWS):
        return False
    return (not counted and len({*map(minute_of, moments)}) > _MOST_HOURS) or any(
        _is_id(column.header) and len(column.texts) > max(_MOST_KINDS, 0.8 * len(grid))
        for at, column in enumerate(grid.columns)
        if at in roles.textual or says(words.CODE, column.header)  # “Patienten” may be a count
    )


def _ask_if_visits(grid: Grid, roles: Roles, recipe: Recipe, log: Log, counted: bool) -> None:
    """A bare date, or an arrival with no end, does not say that the patient got a bed."""
    if roles.is_stays:
        dates = [grid.columns[roles.columns["admitted"]]]
        has_end = "discharged" in roles.columns or roles.saying(words.NIGHTS, roles.numeric)
        is_told = {"counts", "visits"} & {*recipe.options}
        if has_end or is_told or not says(words.ARRIVAL, dates[0].header):
            return
    else:
        dates = [grid.columns[at] for at in roles.free(roles.dated) if at not in roles.numeric]
        if not (dates and _are_patients(grid, roles, dates[0], counted)):
            return
    answers = [
        Answer(
            info(f"stays.each_row.{series}", column=column.header),
            Recipe({"admitted": column.header}, options),
        )
        for column in dates[:2]
        for series, options in (("attendances", {"counts": "attendances"}), ("admissions", {}))
    ]
    answers.append(Answer(info("stays.each_row.counts"), Recipe({"admitted": ""})))
    raise log.ask(info("stays.each_row.question"), answers)


def _holds_kinds(column: Column) -> bool:
    if len(column.texts) > _MOST_KINDS:
        return False
    planned, urgent = column.each(is_planned), column.each(is_urgent)
    is_named = says(words.KIND, column.header)
    return bool(is_named or (planned.any() and urgent.any())) and (planned | urgent).mean() > 0.5


def _days(grid: Grid, roles: Roles, recipe: Recipe) -> list[Whole]:
    columns = [grid.columns[roles.columns[role]] for role in STAY_ROLES[:2]]
    return read_dates(grid, columns, recipe, Log())


def _ends_open_stays(grid: Grid, lengths: Column, roles: Roles, recipe: Recipe) -> bool:
    """An open stay's length is usually that so far. Here it tells when the patient left."""
    nights = read_numbers(lengths.texts).values[lengths.codes]
    if not (~grid.columns[roles.columns["discharged"]].each(bool) & (nights > 0)).any():
        return False
    start, end = _days(grid, roles, recipe)
    ended, told = end > BLANK, (end == BLANK) & (nights >= 0)
    is_past = (nights > 0) & (start + nights < start.max() - WEEK)
    agrees = (end - start == nights)[ended].sum() > ended.sum() / 2
    return bool(agrees and is_past[told].sum() > told.sum() / 2)


def _is_id(header: str) -> bool:
    """A bare “id” may only number the rows."""
    return words.is_key(header) and plain(header) != "id"


def _ids(grid: Grid, roles: Roles, recipe: Recipe) -> list[int]:
    """The one that joins most rows comes first: a patient's id also joins a stay's parts."""
    sizes = {at: len(grid.columns[at].texts) for at in roles.free([*range(len(grid.columns))])}
    varied = sorted(
        (at for at, size in sizes.items() if size > len(grid) / 10),
        key=lambda at: (sizes[at], says(words.STAY_KEY, roles.headers[at])),
    )
    shared = [at for at in varied if sizes[at] < len(grid)]
    if named := [at for at in shared if words.is_key(roles.headers[at])]:
        return named
    unnamed = [
        at
        for at in shared
        if not (says(words.BERTH, roles.headers[at]) or at in roles.dated or sizes[at] <= _FEW)
    ]
    if unnamed and "discharged" in roles.columns:
        start, end = _days(grid, roles, recipe)
        if linking := [at for at in unnamed if _links_rows(grid.columns[at], start, end)]:
            return linking
    return [at for at in varied if _is_id(roles.headers[at])]


def _links_rows(column: Column, start: Whole, end: Whole) -> bool:
    """Whatever its header, an id is shared by rows that follow each other, or repeat a stay."""
    rows = np.lexsort((start, column.codes))
    followed = (np.diff(column.codes[rows]) == 0) & column.each(bool)[rows[1:]]
    start, end = start[rows], end[rows]
    repeats = (start[1:] == start[:-1]) & (end[1:] == end[:-1])
    goes_on = (end[:-1] == start[1:]) & (len(column.texts) >= len(rows) / 4)
    # Visits that end on their first day share both dates with many others.
    linked = followed & (goes_on | (repeats & (end != start)[1:]))
    return bool(linked.sum() > max(_FEW, followed.sum() / 2))
