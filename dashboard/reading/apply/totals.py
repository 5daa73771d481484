"""Puts the whole first, and marks the places that make it up, so that none is counted twice."""

from dataclasses import replace

import numpy as np

from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.panel.places import OUR_TOTAL, Place
from dashboard.reading import labels
from dashboard.reading.apply.members import last_known, open_days, report_members, sum_open
from dashboard.reading.apply.rows import Tally
from dashboard.reading.log import NAMES_SHOWN, Log, role_name
from dashboard.reading.recipe import EVENT_ROLES, Recipe
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

ALL_PLACES = "\0"  # holds a capacity that names no place, until the total is known
Sums = tuple[int | None, set[int]]  # the whole, and the subtotals
Placed = tuple[tuple[Place, ...], dict[str, Array]]
_SHARES = {"percent": "occupancy", "icu_percent": "icu_occupancy", "reporting": "reporting"}
_PATIENTS = {"beds", "icu", *EVENT_ROLES}
_CROWDED = 1.25


def summable(tally: Tally) -> Tally | None:
    """The places and series that a total could hold. None if there are only percentages."""
    if {"percent", "icu_percent"} & {*tally.series} and not _PATIENTS & {*tally.series}:
        return None
    named = [at for at, name in enumerate(tally.places) if name != ALL_PLACES]
    counts = {
        name: values
        for name, values in tally.series.items()
        if name not in _SHARES and not np.isnan(values[named]).all()
    }
    parts = [at for at in named if not labels.is_aside(tally.places[at])]
    return replace(tally, series=counts).of_places(parts or named)


def with_places(tally: Tally, recipe: Recipe, log: Log) -> Placed:
    """An aside can be chosen as a place, but is in no total. A total's percentages are unknown."""
    if (counts := summable(tally)) is None:
        return _whole_first(tally)
    placed = {*counts.places, ALL_PLACES}
    if asides := [name for name in tally.places if name not in placed]:
        log.note(info("own.note.asides", places=asides[:NAMES_SHOWN]))
        log.account.places |= dict.fromkeys(asides, info("own.left_out.aside"))
    places = (*_in_order(counts, recipe, log), *(Place(n, "place", is_part=False) for n in asides))
    positions = {name: at for at, name in enumerate(tally.places)}
    rows = [positions[place.name] for place in places if not place.added]
    parts = [at for at, place in enumerate(places[1:]) if place.is_part]
    series = {}
    for name in (*counts.series, *(name for name in tally.series if name in _SHARES)):
        values = tally.series[name][rows]
        if places[0].added:
            values = np.vstack([total_of(name, counts, parts, log), values])
        series[_SHARES.get(name, name)] = values
    if ALL_PLACES in positions:
        _add_joint_capacity(series, tally.of_places([positions[ALL_PLACES]]), log)
    return places, series


def stated_sums(recipe: Recipe, names: list[str]) -> Sums:
    whole = names.index(recipe.whole) if recipe.whole in names else None
    sums = {at for at, name in enumerate(names) if name in recipe.subtotals}
    return whole, sums if whole is not None or len(sums) < len(names) else set()


def _in_order(tally: Tally, recipe: Recipe, log: Log) -> list[Place]:
    names = tally.places
    if len(names) == 1:
        return [Place(names[0], "place")]
    whole, sums = stated_sums(recipe, names)
    log.account.places |= {names[at]: info("own.left_out.subtotal") for at in sums}
    others = [at for at in range(len(names)) if at != whole]
    places = [Place(names[at], "place", is_part=at not in sums) for at in others]
    parts = [at for at in others if at not in sums]
    if whole is None:
        log.note(info("own.note.total_added", About.TOTAL, place=OUR_TOTAL, count=len(parts)))
        report_members(tally, parts, log)
        return [Place(OUR_TOTAL, "total", added=True), *places]
    if len(parts) < 2 or adds_up(tally.main[whole], tally.main[parts]):
        log.note(info("own.note.total_found", About.GIVEN_TOTAL, place=names[whole]))
    else:
        log.note(warning("own.note.total_differs", About.GIVEN_TOTAL, place=names[whole]))
    return [Place(names[whole], "total", is_part=False), *places]


def _whole_first(tally: Tally) -> Placed:
    """Where nothing can be added up, only its name tells a file's own total."""
    series = {_SHARES[name]: values for name, values in tally.series.items() if name in _SHARES}
    series |= {name: values for name, values in tally.series.items() if name not in _SHARES}
    names, main = tally.places, next(iter(series.values()))
    counted = np.flatnonzero(np.isfinite(main).any(axis=1)).tolist()
    called = [at for at in counted if labels.is_everywhere(names[at])]
    whole = called[:1] if len(names) > 1 else []
    order = [*whole, *(at for at in range(len(names)) if at not in whole)]
    places = tuple(Place(names[at], "total" if at in whole else "place") for at in order)
    return places, {name: values[order] for name, values in series.items()}


def _add_joint_capacity(series: dict[str, Array], joint: Tally, log: Log) -> None:
    """One capacity beside several places is theirs together, if their patients fit in it."""
    for occupied, name in CAPACITY_SERIES.items():
        if occupied not in series or name not in joint.series:
            continue
        [capacity] = joint.series[name]
        if (series[occupied][0] > _CROWDED * capacity).sum() > np.isfinite(capacity).sum() / 2:
            log.note(warning("own.note.small_capacity", role=role_name(name)))
        elif np.isfinite(capacity).any():
            series.setdefault(name, np.full_like(series[occupied], np.nan))[0] = capacity
            log.note(info("own.note.whole_capacity", role=role_name(name)))


def total_of(name: str, tally: Tally, parts: list[int], log: Log) -> Array:
    if name in {*_SHARES, *_SHARES.values()}:
        return np.full(tally.main.shape[1], np.nan)
    values = tally.series[name][parts]
    occupancy = next((of for of, capacity in CAPACITY_SERIES.items() if capacity == name), None)
    if occupancy is None:
        if absent := [tally.places[at] for at in parts if np.isnan(tally.series[name][at]).all()]:
            role, named = role_name(name), absent[:NAMES_SHOWN]
            log.note(warning("own.note.part_absent", About.TOTAL, role=role, places=named))
        return sum_open(values, open_days(tally, name, parts))
    held = np.take_along_axis(values, np.maximum(last_known(values), 0), axis=1)
    # Everyone's patients against only some places' beds would look like an overflow.
    is_open = open_days(tally, occupancy if occupancy in tally.series else name, parts)
    lacking = np.isnan(held) & is_open
    if lacking[:, -1].any():
        places = [tally.places[parts[at]] for at in np.flatnonzero(lacking[:, -1])[:NAMES_SHOWN]]
        log.note(warning("own.note.no_total_capacity", About.TOTAL, places=places))
    return np.where(lacking.any(axis=0), np.nan, sum_open(held, is_open))


def adds_up(whole: Array, parts: Array, within: float = 0.01) -> bool:
    days = (whole > 0) & ~np.isnan(parts).all(axis=0)
    complete = days & ~np.isnan(parts).any(axis=0)
    days = complete if complete.sum() >= days.sum() / 2 else days
    close = np.abs(np.nansum(parts[:, days], axis=0) - whole[days]) <= within * whole[days]
    return bool(days.any() and close.mean() >= 0.9)
