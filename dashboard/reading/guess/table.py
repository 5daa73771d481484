"""Finds the table in a grid: its header, under any titles, whichever way its dates run."""

import re
from collections.abc import Mapping
from itertools import compress

from dashboard.panel.places import fold
from dashboard.reading import words
from dashboard.reading.apply.header import (
    ITS_BEDS,
    TITLE_HEADER,
    Found,
    check_widths,
    days_across,
    header_rows,
    joined,
    table_across,
    table_under,
    tidy_name,
    with_capacities,
    with_titles,
)
from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.field import Field
from dashboard.reading.lexicon import says
from dashboard.reading.log import NAMES_SHOWN, Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_HEAD_ROWS = 100
_DATED_TITLES = 4
_YEAR = re.compile(r"(19|20)\d\d")


def find_table(grids: Mapping[str, Grid], recipe: Recipe, log: Log) -> Grid:
    """The best sheet's table, joined by those of other sheets with the same headers."""
    tables = {name: found for name, grid in grids.items() if (found := _find(grid, recipe))}
    if not tables:
        has_rows = any(len(grid) > 1 for grid in grids.values())
        raise Refusal("own.no_dates", About.NO_DATES) if has_rows else Refusal("own.empty")
    merits = {name: _merit(name, found, recipe) for name, found in tables.items()}
    ranked = sorted(tables, key=merits.__getitem__, reverse=True)
    log.sheets.sort(key=lambda name: ranked.index(name) if name in tables else len(ranked))
    best = tables[ranked[0]]
    counted = (n for n in tables if n == ranked[0] or not says(n, "forecast_label", "plan_sheet"))
    alike = {name: tables[name] for name in counted if _goes_with(tables[name], best)}
    others = [name for name in ranked if name not in alike and _has_dates(tables[name].body)]
    if others and merits[others[0]][:2] == merits[ranked[0]][:2] and not merits[ranked[0]][0]:
        raise Refusal("ask.sheet", sheets=[*map(tidy_name, ranked[:NAMES_SHOWN])], remedy="sheet")
    if len(log.sheets) > 1:
        log.note(info("own.note.sheets", sheets=list(map(tidy_name, alike))))
    if others:
        log.note(warning("own.note.other_sheets", sheets=[*map(tidy_name, others[:NAMES_SHOWN])]))
    log.titles = best.titles
    if best.titles:
        log.note(info("own.note.titles", count=len(best.titles)))
    if best.body.turned:
        log.options["dates"] = "across"
        log.note(info("own.note.turned"))
        if beside := _beside(grids[ranked[0]], best.header):
            log.account.places |= dict.fromkeys(beside, info("own.left_out.undated"))
            log.note(warning("own.note.beside", columns=beside[:NAMES_SHOWN]))
    check_widths(best, log)
    if len(alike) > 1:
        return joined({name: _with_beds(found.body, recipe) for name, found in alike.items()})
    log.settled |= {"header": best.header, "sheet": ranked[0] if others else recipe.sheet}
    log.settled["capacity_row"] = recipe.capacity_row or _row_of_beds(best.body)
    body = _with_beds(best.body, recipe)
    return with_titles(body, best.titles) if TITLE_HEADER in recipe.columns.values() else body


def _with_beds(body: Grid, recipe: Recipe) -> Grid:
    row = recipe.capacity_row or _row_of_beds(body)
    return with_capacities(body, row) if row else body


def _row_of_beds(body: Grid) -> str:
    """A first row with no date, which calls its numbers beds or the capacity."""
    cells = body.row(0) if len(body) > 1 and not body.turned else []
    labels = [cell for cell in cells if cell and not is_number(cell)]
    if len(labels) != 1 or is_date(labels[0]) or not any(map(is_date, body.row(1))):
        return ""
    return str(body.numbers[0]) if _names_the_beds(labels[0]) else ""


def _column_of_beds(top: list[str]) -> int | None:
    """Between the wards' names and the first date."""
    found = [at for at in range(1, min(days_across(top), default=0)) if _names_the_beds(top[at])]
    return found[0] if len(found) == 1 else None


def _names_the_beds(label: str) -> bool:
    meaning = words.meaning_of(label)
    return meaning == words.BARE_BEDS or meaning.role == "capacity"


def _goes_with(found: Found, best: Found) -> bool:
    """Other days may have a ward more or fewer."""
    if _kind(found) == _kind(best):
        return True
    fewer, more = sorted(({*each.body.by_header} for each in (found, best)), key=len)
    if len(fewer & more) < max(2, 0.7 * len(fewer)):
        return False
    own, others = (_days(each.body) for each in (found, best))
    return bool(own and others) and own.isdisjoint(others)


def _days(body: Grid) -> set[str]:
    dated = (c for c in body.columns[:2] if is_date(c[0]) and not is_number(c[0])) if body else ()
    return {*filter(is_date, next((column.texts for column in dated), ()))}


def _kind(found: Found) -> set[str]:
    """Equal for sheets that hold the same table, whatever remarks each has beside it."""
    headers = {name.casefold() for name in found.body.by_header if not name.endswith(ITS_BEDS)}
    return known if len(known := {*filter(words.is_known, headers)}) > 1 else headers


def _merit(name: str, found: Found, recipe: Recipe) -> tuple[int, int, int, int]:
    """The recipe's columns that it has, how plainly it counts patients, and its size."""
    headers = found.body.by_header
    named = {*map(fold, (*recipe.columns.values(), *recipe.where, *recipe.across))}
    known = min(sum(map(words.is_known, headers)), 2)
    in_headers = max(map(words.patient_merit, headers), default=0)
    is_of_stays = any(says(each, "entry") and says(each, "date") for each in headers)
    above = max(map(words.patient_merit, (name, *found.titles)))
    plainness = max(in_headers, 2 * is_of_stays, min(above, 2)) if known or above else 0
    return len(named & {*map(fold, headers)}), plainness, above + known, len(found.body)


def _has_dates(body: Grid) -> bool:
    return any(any(map(is_date, body.row(at))) for at in range(min(len(body), _HEAD_ROWS)))


def _find(grid: Grid, recipe: Recipe) -> Found | None:
    head = [grid.row(at) for at in range(min(len(grid), _HEAD_ROWS))]
    dates = [sum(is_date(cell) and not is_number(cell) for cell in row) for row in head]
    of_dates = sum(count >= 3 for count in dates)
    is_across = max(dates, default=0) >= 5 and (of_dates <= 2 or 2 * of_dates <= dates.count(0))
    if sum(dates[:-1]) == sum(dates) == max(dates, default=0) > 1:  # a month that has just begun
        row, below = head[(at := dates.index(max(dates))) : at + 2]
        is_across |= all(is_number(below[n]) for n in days_across(row))
    if "dates" in recipe.options or recipe.complete:
        is_across = recipe.options.get("dates") == "across"
    if recipe.header and len(grid):
        return (_across if is_across else table_under)(grid, recipe.header)
    first = (at for at, count in enumerate(dates) if count >= min(max(dates), 5))
    rows = [next(first)] if is_across and any(dates) else _header_rows(head)
    if rows is None:
        return None
    numbers = dict.fromkeys(str(grid.numbers[at]) for at in (*rows[:1], *rows[-1:]))
    return (_across if is_across and any(dates) else table_under)(grid, ":".join(numbers) or "0")


def _across(grid: Grid, header: str) -> Found:
    top = grid.row(at := header_rows(grid, header).stop - 1)
    if (dated := days_across(top)) and any(says(cell, "personal") for cell in top):
        raise Refusal("own.row_per_patient")
    labels = {n: grid.columns[n].take(slice(at + 1, None)) for n in range(min(dated, default=0))}
    asides = {n for n in labels if n and _is_figure(top[n]) and Field(labels[n]).mostly(is_number)}
    codes = {n for n in labels if says(top[n], "code") or top[n].endswith("?")}
    is_named = any(top[n] and n not in asides | codes for n in labels)
    return table_across(grid, header, asides | codes if is_named else asides, _column_of_beds(top))


def _beside(grid: Grid, header: str) -> list[str]:
    """The headers of figures that stand beside the days, such as a ward's average."""
    top = grid.row(header_rows(grid, header).stop - 1)
    first, beds = days_across(top)[0], _column_of_beds(top)
    return [
        tidy_name(cell)
        for at, cell in enumerate(top)
        if at and cell and not is_date(cell) and (at > first or _is_figure(cell))
        if at != beds and any(map(is_number, grid.columns[at].texts))
    ]


def _is_figure(header: str) -> bool:
    return bool(words.role_of(header)) or says(header, "summary")


def _header_rows(head: list[list[str]]) -> list[int] | None:
    """None if there is no table, and none if it has no header."""
    dated = [any(map(is_date, row)) for row in head]
    scores = {}
    for at, row in enumerate(head[:-1]):
        if sum(dated[:at]) > _DATED_TITLES:
            break
        names = [cell for cell in row if cell and not re.fullmatch("sep=.?", cell)]
        known = sum(map(words.is_known, names))
        numeric = sum(map(is_number, names)) > len(names) / 2 and known < 2
        if names and not dated[at] and not numeric and (any(dated[at + 1 : at + 4]) or known > 1):
            # A pivot table's filter, such as “Site, (All)”, is too short to head its rows.
            spans = 2 * len(names) > sum(map(bool, next(compress(head[at:], dated[at:]), [])))
            scores[at] = (spans, known if len(names) > 1 else 0, len(names), dated[at + 1])
    if not scores:
        has_years = len(head) > 2 and all(any(map(_YEAR.fullmatch, row)) for row in head[1:])
        return [] if any(dated) else [0] if has_years else None
    rows = [at := max(scores, key=scores.__getitem__)]
    if at and not dated[at - 1] and sum(map(bool, head[at - 1])) > 1:
        rows.insert(0, at - 1)
    if at + 2 < len(head) and not dated[at + 1] and not any(map(is_number, head[at + 1])):
        below = [cell for cell in head[at + 1] if cell]
        is_a_header = any(cell and not head[at][n] for n, cell in enumerate(head[at + 1]))
        rows += [at + 1] * (is_a_header or len({*below}) < len(below) > 2)
    return rows
