"""Timestamps with a zone, rewritten as the hospital's own clock showed them."""

from dataclasses import replace
from zoneinfo import ZoneInfo

from dashboard.reading.cells.grid import Grid, merged
from dashboard.reading.guess.dates import date_order
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values import dates, zones
from models.core.notes import info


def with_zone_of(calendar: str | None, recipe: Recipe) -> Recipe:
    zone = recipe.timezone or zones.zone_of_calendar(calendar)
    return replace(recipe, timezone=zone, calendar=calendar or "")


def on_own_clock(table: Grid, recipe: Recipe, log: Log) -> Grid:
    """Before any column has a role, so that days and hours are local wherever they are read."""
    if not recipe.timezone:
        return table
    zone = zones.zone_named(recipe.timezone)
    stamped: dict[int, list[zones.Stamp | None]] = {}
    for at, column in enumerate(table.columns):
        if stamps := zones.stamps_in(column.sample(), column.texts):
            stamped[at] = stamps
    if not stamped:
        return table
    columns = list(table.columns)
    order = date_order(table, [columns[at] for at in stamped], recipe, log)
    for at, stamps in stamped.items():
        readings, positions = columns[at].dates
        days = readings[positions, order]
        days[~dates.are_plausible(days)] = dates.BLANK  # a year 1 or 9999 stands for no date
        texts = [
            _local(zone, stamp, day) if stamp and day else text
            for text, stamp, day in zip(columns[at].texts, stamps, days.tolist(), strict=True)
        ]
        columns[at] = replace(merged(columns[at].codes, texts), header=columns[at].header)
    log.settled["timezone"] = recipe.timezone
    log.note(info("formats.own_clock", zone=recipe.timezone))
    return replace(table, columns=columns)


def _local(zone: ZoneInfo, stamp: zones.Stamp, day: int) -> str:
    minute = zones.on_clock_of(zone, stamp, day).isoformat(timespec="minutes")
    return f"{minute}:{stamp.seconds[:2] or '00'}"
