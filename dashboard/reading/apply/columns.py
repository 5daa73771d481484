"""A column's dates or counts under the user's recipe, with a note on whatever was assumed."""

from collections.abc import Sequence

import numpy as np

from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values import dates, weeks, zones
from dashboard.reading.values.dates import ORDERS
from dashboard.reading.values.numbers import read_numbers
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_NINES = (999, 9999, 99999, 999999)
_FAR_ABOVE = 4
_STAMPS_TRIED = 100


def read_dates(grid: Grid, columns: Sequence[Column], recipe: Recipe, log: Log) -> list[Whole]:
    """Each column's ordinals, all under one order, with `BLANK` and `BAD` where there are none."""
    tables = []
    for column in columns:
        bare = Column.of([dates.without_time(text) for text in column.texts])
        texts = _with_weeks(bare.texts, column.header, recipe, log)
        tables.append((dates.readings_of(texts), bare.codes[column.codes]))
    order = date_order(grid, columns, tables, recipe, log)
    days = [table[codes, order] for table, codes in tables]
    if not recipe.timezone:
        for column, own in zip(columns, days, strict=True):
            _ask_for_zone(column, own, log)
    is_stated = "date_order" in recipe.options and not recipe.complete
    if len(days) > 1 or is_stated:  # stays show a swap by their lengths too
        return days
    if not (stray := dates.half_swapped(days[0])).any():
        return days
    if "swapped" not in recipe.options:
        raise Refusal("own.swapped_dates", **grid.cell(columns[0], stray), remedy="swapped")
    log.note(warning("formats.mended"))
    return [dates.swapped(days[0])]


def date_order(
    grid: Grid,
    columns: Sequence[Column],
    tables: Sequence[tuple[Whole, Whole]],
    recipe: Recipe,
    log: Log,
) -> int:
    """A position in `ORDERS`. `tables` has each column's readings, and each row's among them."""
    readings = np.concatenate([table for table, _ in tables])
    order = 0
    if dates.depends_on_order(readings).any():
        if chosen := recipe.options.get("date_order"):
            order = ORDERS.index(chosen)
            if recipe.complete:
                _check_saved_order(order, readings, log)
        elif settled := dates.settle_order(readings):
            order = settled.position
            if settled.by_continuity:
                log.note(warning("own.note.order_by_continuity", About.DATE_ORDER))
        else:
            (table, codes), column = next(
                pair
                for pair in zip(tables, columns, strict=True)
                if dates.depends_on_order(pair[0][0]).any()
            )
            differs = (table[:, 0] != table[:, 1])[codes]
            raise Refusal(
                "own.doubtful_date",
                About.DATE_ORDER,
                **grid.cell(column, differs),
                remedy="date_order",
            )
        log.options["date_order"] = ORDERS[order]
        log.note(info("own.note.order", order=info(f"own.date_order.{ORDERS[order]}")))
    return order


def _check_saved_order(saved: int, readings: Whole, log: Log) -> None:
    shown = dates.settle_order(readings, daily=True)
    if shown and (readings[:, shown.position] != readings[:, saved]).any():
        answer = Answer.option("date_order", ORDERS[shown.position])
        old = info(f"own.date_order.{ORDERS[saved]}")
        raise log.ask(info("recipe.other_order", About.MISFIT, old=old, new=answer.label), [answer])


def _ask_for_zone(column: Column, days: Whole, log: Log) -> None:
    stamps = zones.stamps_in(column.sample(), column.texts)
    if not zones.need_a_zone(stamps):
        return
    rows = np.flatnonzero((days >= dates.EARLIEST) & (days <= dates.latest_allowed()))
    rows = rows[:: max(rows.size // _STAMPS_TRIED, 1)]
    tried = [(stamp, int(days[row])) for row in rows if (stamp := stamps[column.codes[row]])]
    answers = [
        Answer(info("formats.in_zone", zone=name), Recipe(timezone=name))
        for name in zones.likely_zones(tried)
    ]
    answers.append(Answer(info("formats.as_written"), Recipe(timezone="UTC")))
    raise log.ask(info("formats.which_zone", column=column.header, remedy="timezone"), answers)


def _with_weeks(texts: Sequence[str], header: str, recipe: Recipe, log: Log) -> Sequence[str]:
    if not any(map(dates.week_of, texts[:5])):
        return texts
    found = "cdc" if weeks.are_cdc(header, texts) else "iso"
    log.options["weeks"] = recipe.options.get("weeks", found)
    if log.options["weeks"] == "iso":
        log.note(info("own.note.weeks"))
        return texts
    log.note(info("formats.cdc_weeks"))
    return [weeks.as_cdc(text) for text in texts]


def skipping(rows: Marks) -> dict[str, object]:
    """A refusal's remedy, unless leaving out these rows would lose over a tenth of the file."""
    return {"remedy": "unreadable"} if rows.sum() <= max(3, rows.size / 10) else {}


def _placeholders(values: Array) -> Marks:
    """A row of nines, far above every other count, is how some systems write “unknown”."""
    nines = np.isin(values, _NINES)
    if not 0 < nines.sum() < values.size / 2:
        return np.zeros(values.size, bool)
    return nines & (values > _FAR_ABOVE * np.nanmax(values[~nines], initial=0))


def read_counts(grid: Grid, column: Column, recipe: Recipe, log: Log) -> Array:
    """One value a row, with NaN for unknown."""
    numbers = read_numbers(column.texts, recipe.options.get("decimal"))
    if numbers.doubtful.any():
        if not numbers.mark:
            cell = grid.cell(column, numbers.doubtful[column.codes])
            raise Refusal("own.doubtful_count", **cell, remedy="decimal")
        log.options["decimal"] = numbers.mark
        at = int(numbers.doubtful.argmax())
        log.note(info("own.note.marks", cell=column.texts[at], value=f"{numbers.values[at]:.10g}"))
    values: Array = numbers.values[column.codes]
    bad, hidden = numbers.bad[column.codes], numbers.hidden[column.codes]
    if bad.any() and "unreadable" not in recipe.options:
        # A remark such as “not collected” hides no count, however often it is made.
        lost = bad & column.each(lambda cell: any(map(str.isdigit, cell)))
        raise Refusal("own.not_count", **grid.cell(column, bad), **skipping(lost))
    hidden |= _placeholders(values)
    for code, unknown in (("own.note.no_number", bad | hidden), ("own.note.negative", values < 0)):
        if unknown.any():
            log.note(warning(code, column=column.header, **grid.marked(unknown)))
            values[unknown] = np.nan
    return values
