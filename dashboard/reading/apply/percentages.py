"""Occupancy given as a percentage, which stays one until the capacity is known."""

from dataclasses import replace

import numpy as np

from dashboard.panel.measures import PERCENT_SERIES
from dashboard.panel.places import Place
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.totals import SumsOf, with_total
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.words import EVERYWHERE, says
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_PREFIXES = {"": "beds", "icu_": "icu"}
_SERIES = {"percent": "occupancy", "icu_percent": "icu_occupancy", "reporting": "reporting"}


def with_given_capacities(grid: Grid, recipe: Recipe) -> Grid:
    """A number in place of a capacity's header becomes a column that holds it."""
    headers = {column.header for column in grid.columns}
    given = {recipe.columns.get(f"{prefix}capacity", "") for prefix in _PREFIXES} - headers
    rows = np.zeros(len(grid), np.int32)
    added = [Column(rows, [text], text) for text in sorted(given) if text.isdecimal()]
    return replace(grid, columns=[*grid.columns, *added]) if added else grid


def as_beds(tally: Tally, roles: Roles, log: Log) -> Tally:
    series = dict(tally.series)
    for prefix, occupied in _PREFIXES.items():
        capacity, header = f"{prefix}capacity", roles.header(f"{prefix}percent")
        if roles.header(capacity).isdecimal() and len(tally.places) > 1:
            raise Refusal("own.one_capacity", remedy="where")
        if (shares := series.pop(f"{prefix}percent", None)) is None or occupied in series:
            continue
        if capacity not in series:
            series[f"{prefix}percent"] = np.round(shares, 4)
            log.note(info("own.needs_capacity", column=header))
            continue
        series[occupied] = np.round(shares / 100 * series[capacity], 1)
        log.note(warning("own.note.from_percent", column=header))
    return replace(tally, series=series)


def _whole_first(
    names: list[str], series: dict[str, Array]
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """Where nothing can be added up, only its name tells a file's own total."""
    counted = ~np.isnan(next(iter(series.values()))).all(axis=1)
    called = [at for at in np.flatnonzero(counted).tolist() if says(EVERYWHERE, names[at])]
    whole = called[:1] if len(names) > 1 else []
    order = [*whole, *(at for at in range(len(names)) if at not in whole)]
    places = tuple(Place(names[at], "total" if at in whole else "place") for at in order)
    return places, {name: values[order] for name, values in series.items()}


def with_places(
    tally: Tally, sums_of: SumsOf, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """Only counts of patients get a total, and its percentages are unknown."""
    counts = {name: values for name, values in tally.series.items() if name not in _SERIES}
    shares = {_SERIES[name]: values for name, values in tally.series.items() if name in _SERIES}
    if {*PERCENT_SERIES} & {*shares} and not {*_PREFIXES.values()} & {*counts}:
        return _whole_first(tally.places, shares | counts)
    places, series = with_total(replace(tally, series=counts), sums_of, log)
    rows = {name: at for at, name in enumerate(tally.places)}
    for name, values in shares.items():
        unknown = np.full(values.shape[1], np.nan)
        series[name] = np.array([unknown if p.added else values[rows[p.name]] for p in places])
    return places, series
