"""Finds the table in a grid: its header, under any titles, whichever way its dates run."""

import re
from collections.abc import Mapping

from dashboard.panel.places import fold
from dashboard.reading import words
from dashboard.reading.apply.table import (
    Found,
    check_widths,
    joined,
    table_under,
    tidy_name,
    with_capacities,
)
from dashboard.reading.cells.grid import Grid
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_HEAD_ROWS = 100
_DATED_TITLES = 4
_NAMES_SHOWN = 8
_BEDS = (("beds", 1), ("capacity", 2), ("capacity", 3))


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
    alike = {name: found for name, found in tables.items() if _kind(found) == _kind(best)}
    others = [name for name in ranked if name not in alike and _has_dates(tables[name].body)]
    if others and merits[others[0]][:2] == merits[ranked[0]][:2] and not merits[ranked[0]][0]:
        raise Refusal("ask.sheet", sheets=[*map(tidy_name, ranked[:_NAMES_SHOWN])], remedy="sheet")
    if len(log.sheets) > 1:
        log.note(info("own.note.sheets", sheets=list(map(tidy_name, alike))))
    if others:
        log.note(warning("own.note.other_sheets", sheets=[*map(tidy_name, others[:_NAMES_SHOWN])]))
    log.titles = best.titles
    if best.titles:
        log.note(info("own.note.titles", count=len(best.titles)))
    if best.body.turned:
        log.options["dates"] = "across"
        log.note(info("own.note.turned"))
    if best.beside:
        log.account.places |= dict.fromkeys(best.beside, info("own.left_out.undated"))
        log.note(warning("own.note.beside", columns=list(best.beside[:_NAMES_SHOWN])))
    check_widths(best, log)
    if len(alike) > 1:
        return joined({name: found.body for name, found in alike.items()})
    log.settled |= {"header": best.header, "sheet": ranked[0] if others else recipe.sheet}
    row = log.settled["capacity_row"] = recipe.capacity_row or _row_of_beds(best.body)
    return with_capacities(best.body, row) if row else best.body


def _row_of_beds(body: Grid) -> str:
    """A first row with no date, which calls its numbers beds or the capacity."""
    cells = body.row(0) if len(body) > 1 and not body.turned else []
    labels = [cell for cell in cells if cell and not is_number(cell)]
    is_it = len(labels) == 1 and words.count_role(labels[0]) in _BEDS
    return (
        str(body.numbers[0])
        if is_it and any(map(is_date, body.row(1))) and not any(map(is_date, labels))
        else ""
    )


def _headers(found: Found) -> list[str]:
    return [column.header for column in found.body.columns]


def _kind(found: Found) -> set[str]:
    """Equal for sheets that hold the same table, whatever remarks each has beside it."""
    headers = {*map(str.casefold, _headers(found))}
    return known if len(known := {*filter(words.is_known, headers)}) > 1 else headers


def _merit(name: str, found: Found, recipe: Recipe) -> tuple[int, int, int, int]:
    """The recipe's columns that it has, how plainly it counts patients, and its size."""
    headers = _headers(found)
    named = {*map(fold, (*recipe.columns.values(), *recipe.where, *recipe.across))}
    known = min(sum(map(words.is_known, headers)), 2)
    in_headers = max(map(words.patient_merit, headers), default=0)
    is_of_stays = any(
        words.says(words.ENTRY, each) and words.says(words.DATE, each) for each in headers
    )
    above = max(map(words.patient_merit, (name, *found.titles)))
    plainness = max(in_headers, 2 * is_of_stays, min(above, 2)) if known or above else 0
    return len(named & {*map(fold, headers)}), plainness, above + known, len(found.body)


def _has_dates(body: Grid) -> bool:
    return any(any(map(is_date, body.row(at))) for at in range(min(len(body), _HEAD_ROWS)))


def _find(grid: Grid, recipe: Recipe) -> Found | None:
    head = [grid.row(at) for at in range(min(len(grid), _HEAD_ROWS))]
    dates = [sum(is_date(cell) and not is_number(cell) for cell in row) for row in head]
    is_across = bool(dates) and max(dates) >= 5 and sum(count >= 3 for count in dates) <= 2
    if "dates" in recipe.options or recipe.complete:
        is_across = recipe.options.get("dates") == "across"
    if recipe.header and len(grid):
        return table_under(grid, recipe.header, is_across)
    rows = [dates.index(max(dates))] if is_across and any(dates) else _header_rows(head)
    if rows is None:
        return None
    numbers = dict.fromkeys(str(grid.numbers[at]) for at in (*rows[:1], *rows[-1:]))
    return table_under(grid, ":".join(numbers) or "0", is_across and any(dates))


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
            scores[at] = (known if len(names) > 1 else 0, len(names), dated[at + 1])
    if not scores:
        return [] if any(dated) else None
    rows = [at := max(scores, key=scores.__getitem__)]
    if at and not dated[at - 1] and sum(map(bool, head[at - 1])) > 1:
        rows.insert(0, at - 1)
    if at + 2 < len(head) and not dated[at + 1] and not any(map(is_number, head[at + 1])):
        below = [cell for cell in head[at + 1] if cell]
        is_a_header = any(cell and not head[at][n] for n, cell in enumerate(head[at + 1]))
        rows += [at + 1] * (is_a_header or len({*below}) < len(below) > 2)
    return rows
