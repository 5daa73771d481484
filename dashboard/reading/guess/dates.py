"""Which columns date a row, and how they spell it."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from dashboard.reading.cells.grid import HEADERS_SHOWN, Column, Grid, keys_of
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, headers
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import DATE_ROLES, Recipe
from dashboard.reading.values import dates, weeks, zones
from dashboard.reading.values.dates import ORDERS
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.series import WEEK

_MONTH = 31
_STAMPS_TRIED = 100


def guess_date(draft: Draft) -> None:
    fields, roles = draft.fields, draft.roles
    named = draft.saying(draft.dated, "date") or draft.saying(draft.dated, "week")
    written = [field for field in draft.free(draft.dated) if not dates.is_serial(field.sample[0])]
    if not any(len(field.texts) > 2 for field in named):
        named += written  # the day of the export may be the only one that is called a date
    # The day of the export is the same on every row, and a week is dated by its end.
    # A form's time of entry may be the morning after.
    named.sort(key=lambda f: (len(f.texts) < 3, not _ends_a_week(f, draft), f.says("entered")))
    draft.give("date", named or draft.free(draft.dated[:1]))
    if roles.get("date") not in draft.dated:
        draft.give("year", draft.saying(fields, "year"))
        draft.give("date", draft.saying(fields, "week"))
        if "date" not in roles or draft.saying(fields, "date"):
            draft.give("month", draft.saying(fields, "month"))
        draft.give("date", draft.saying(fields, "date"))
    if roles.get("date") not in draft.dated and "year" not in roles:
        roles |= {} if "date" in draft.given.columns else _numbered_dates(fields)
    if "date" not in roles:
        known = headers(fields[:HEADERS_SHOWN])
        raise Refusal("own.no_date_column", About.NO_DATE_COLUMN, known=known, remedy="date")
    for field in draft.saying(draft.numeric, "week", "year", "month", "date"):
        is_of_the_day = keys_of(days := draft.keys(), field.codes).max() == days.max()
        if is_of_the_day and not (field.role or field.says("a_place")):
            field.left_out = "calendar"
            draft.numeric.remove(field)


def _ends_a_week(field: Field, draft: Draft) -> bool:
    ends, *starts = (dates.readings_of([f.column[0], f.column[-1]]) for f in (field, *draft.dated))
    return field.says("end") or any((ends - s == WEEK - 1).all(axis=0).any() for s in starts)


def _numbered_dates(fields: list[Field]) -> dict[str, Field]:
    """A column of years, beside weeks or beside months and days, in any language."""
    for at in (at for at, year in enumerate(fields) if _reaches(year, 1990, 1990, 2100)):
        for pair in (fields[at + 1 : at + 3], fields[max(at - 2, 0) : at]):
            for month, day in permutations(pair, 2):
                if _reaches(month, 1, 1, 12) and _reaches(day, 1, 13, _MONTH):
                    return {"year": fields[at], "month": month, "date": day}
        for week in fields[at + 1 : at + 2]:
            if _reaches(week, 1, _MONTH + 1, 53):
                return {"year": fields[at], "date": week}
    return {}


def _reaches(field: Field, lowest: int, least: int, most: int) -> bool:
    """Whether it holds whole numbers from `lowest` on, of which the largest is in that range."""
    values = [int(text[:5]) if text.isdecimal() else 0 for text in field.texts if text]
    return bool(values) and min(values) >= lowest and least <= max(values) <= most


def guess_spelling(draft: Draft) -> None:
    """Also under a complete recipe, whose own file may not have shown the order or a zone."""
    if "date" in draft.roles:
        _guess_weeks(draft)
    table = draft.table
    columns = [table[role] for role in DATE_ROLES if role in table]
    order = date_order(draft.grid, columns, table.recipe, draft.log)
    for column in columns if not draft.given.timezone else ():
        _ask_for_zone(column, order, draft)


def _guess_weeks(draft: Draft) -> None:
    field, roles = draft.roles["date"], draft.roles
    if field.says("week") and "month" in roles:
        roles.pop("month").left_out = "calendar"
    are_numbers = "year" in roles and "month" not in roles and max(map(len, field.texts)) < 3
    may_be_weeks = are_numbers or field.says("week") or draft.is_told("weeks")
    texts = draft.table.with_options(weeks="iso" * may_be_weeks)["date"].texts
    if any(map(dates.week_of, texts[:5])):
        shown = "cdc" if field.says("cdc_weeks") or weeks.are_cdc(texts) else "iso"
        kind = draft.log.options["weeks"] = draft.given.options.get("weeks", shown)
        draft.log.note(info("formats.cdc_weeks" if kind == "cdc" else "own.note.weeks"))


def date_order(grid: Grid, columns: Sequence[Column], recipe: Recipe, log: Log) -> int:
    """A position in `ORDERS`, one for all the columns."""
    doubtful = [column for column in columns if dates.depends_on_order(column.dates[0]).any()]
    if not doubtful:
        return 0
    readings = np.concatenate([column.dates[0] for column in columns])
    if chosen := recipe.options.get("date_order"):
        order = ORDERS.index(chosen)
        shown = recipe.complete and dates.settle_order(readings, daily=True)
        if shown and (readings[:, shown.position] != readings[:, order]).any():
            answer = Answer.option("date_order", ORDERS[shown.position])
            orders = {"old": info(f"own.date_order.{chosen}"), "new": answer.label}
            raise log.ask(info("recipe.other_order", About.MISFIT, **orders), [answer])
    elif settled := dates.settle_order(readings):
        order = settled.position
        if settled.by_continuity:
            log.note(warning("own.note.order_by_continuity", About.DATE_ORDER))
    else:
        cell = grid.cell(doubtful[0], doubtful[0].days(0) != doubtful[0].days(1))
        raise Refusal("own.doubtful_date", About.DATE_ORDER, **cell, remedy="date_order")
    log.options["date_order"] = ORDERS[order]
    log.note(info("own.note.order", order=info(f"own.date_order.{ORDERS[order]}")))
    return order


def _ask_for_zone(column: Column, order: int, draft: Draft) -> None:
    stamps = zones.stamps_in(column.sample(), column.texts)
    if not stamps:
        return
    rows = np.flatnonzero(dates.are_plausible(days := column.days(order)))
    rows = rows[:: max(rows.size // _STAMPS_TRIED, 1)]
    tried = [(stamp, int(days[row])) for row in rows if (stamp := stamps[column.codes[row]])]
    if not (names := zones.zones_to_ask(tried, draft.given.calendar)):
        return
    answers = [Answer(info("formats.in_zone", zone=name), Recipe(timezone=name)) for name in names]
    answers.append(Answer(info("formats.as_written"), Recipe(timezone="UTC")))
    note = info("formats.which_zone", column=column.header, remedy="timezone")
    raise draft.log.ask(note, answers)
