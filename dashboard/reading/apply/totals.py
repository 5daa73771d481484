"""Puts the whole first, and marks the places that make it up, so that none is counted twice."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.panel.places import OUR_TOTAL, Place
from dashboard.reading import words
from dashboard.reading.apply.members import last_known, open_days, report_members, sum_open
from dashboard.reading.apply.rows import Tally
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

ALL_PLACES = "\0"  # holds a capacity that names no place, until the total is known
Sums = tuple[int | None, set[int]]  # the whole, and the subtotals
SumsOf = Callable[[list[str], Array], Sums]
_CROWDED = 1.25
_NAMES_SHOWN = 8


def with_total(
    tally: Tally, sums_of: SumsOf, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    names = tally.places
    if len(names) == 1:
        return (Place(names[0], "place"),), tally.series
    if ALL_PLACES in names:
        return _with_whole_capacity(tally, names.index(ALL_PLACES), sums_of, log)
    asides = [
        at for at, name in enumerate(names) if words.says(words.NO_PART, name.split(" / ")[-1])
    ]
    if 0 < len(asides) < len(names):
        return _with_asides(tally, asides, sums_of, log)
    whole, sums = sums_of(names, next(iter(tally.series.values())))
    is_part = [at != whole and at not in sums for at in range(len(names))]
    log.account.places |= {names[at]: info("own.left_out.subtotal") for at in sums}
    places = [
        Place(n, "total" if at == whole else "place", is_part=is_part[at])
        for at, n in enumerate(names)
    ]
    parts = np.flatnonzero(is_part).tolist()
    if whole is not None:
        order, main = (
            [whole, *(at for at in range(len(names)) if at != whole)],
            next(iter(tally.series.values())),
        )
        if len(parts) < 2 or adds_up(main[whole], main[parts]):
            log.note(info("own.note.total_found", About.GIVEN_TOTAL, place=names[whole]))
        else:
            log.note(warning("own.note.total_differs", About.GIVEN_TOTAL, place=names[whole]))
        return tuple(places[at] for at in order), {
            name: values[order] for name, values in tally.series.items()
        }
    log.note(info("own.note.total_added", About.TOTAL, place=OUR_TOTAL, count=len(parts)))
    report_members(tally, parts, log)
    series = {
        name: np.vstack([total_of(name, tally, parts, log), values])
        for name, values in tally.series.items()
    }
    return (Place(OUR_TOTAL, "total", added=True), *places), series


def stated_sums(recipe: Recipe, names: list[str]) -> Sums:
    whole = names.index(recipe.whole) if recipe.whole in names else None
    sums = {at for at, name in enumerate(names) if name in recipe.subtotals}
    return whole, sums if whole is not None or len(sums) < len(names) else set()


def _with_asides(
    tally: Tally, asides: list[int], sums_of: SumsOf, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """An “Average” or an “of which” can be chosen as a place, but is in no total."""
    names = [tally.places[at] for at in asides]
    log.note(info("own.note.asides", places=names[:_NAMES_SHOWN]))
    log.account.places |= dict.fromkeys(names, info("own.left_out.aside"))
    others = {name: np.delete(values, asides, axis=0) for name, values in tally.series.items()}
    kept = [name for name in tally.places if name not in names]
    places, series = with_total(replace(tally, places=kept, series=others), sums_of, log)
    series = {name: np.vstack([series[name], tally.series[name][asides]]) for name in series}
    return (*places, *(Place(name, "place", is_part=False) for name in names)), series


def _with_whole_capacity(
    tally: Tally, holder: int, sums_of: SumsOf, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """One capacity beside several places is theirs together, if their patients fit in it."""
    rest = {name: np.delete(values, holder, axis=0) for name, values in tally.series.items()}
    rest = {name: values for name, values in rest.items() if not np.isnan(values).all()}
    kept = [name for at, name in enumerate(tally.places) if at != holder]
    places, series = with_total(replace(tally, places=kept, series=rest), sums_of, log)
    for occupied, name in CAPACITY_SERIES.items():
        if occupied not in series or name not in tally.series:
            continue
        capacity, role = tally.series[name][holder], info(f"own.role.{name}")
        if (series[occupied][0] > _CROWDED * capacity).sum() > np.isfinite(capacity).sum() / 2:
            log.note(warning("own.note.small_capacity", role=role))
        elif np.isfinite(capacity).any():
            series.setdefault(name, np.full_like(series[occupied], np.nan))[0] = capacity
            log.note(info("own.note.whole_capacity", role=role))
    return places, series


def total_of(name: str, tally: Tally, parts: list[int], log: Log) -> Array:
    values = tally.series[name][parts]
    occupancy = next((of for of, capacity in CAPACITY_SERIES.items() if capacity == name), None)
    if occupancy is None:
        if absent := [tally.places[at] for at in parts if np.isnan(tally.series[name][at]).all()]:
            role = info(f"own.role.{name}")
            log.note(
                warning(
                    "own.note.part_absent", About.TOTAL, role=role, places=absent[:_NAMES_SHOWN]
                )
            )
        return sum_open(values, open_days(tally, name, parts))
    held = np.take_along_axis(values, np.maximum(last_known(values), 0), axis=1)
    # Everyone's patients against only some places' beds would look like an overflow.
    is_open = open_days(tally, occupancy if occupancy in tally.series else name, parts)
    lacking = np.isnan(held) & is_open
    if lacking[:, -1].any():
        places = [tally.places[parts[at]] for at in np.flatnonzero(lacking[:, -1])[:_NAMES_SHOWN]]
        log.note(warning("own.note.no_total_capacity", About.TOTAL, places=places))
    return np.where(lacking.any(axis=0), np.nan, sum_open(held, is_open))


def adds_up(whole: Array, parts: Array, within: float = 0.01) -> bool:
    days = (whole > 0) & ~np.isnan(parts).all(axis=0)
    complete = days & ~np.isnan(parts).any(axis=0)
    days = complete if complete.sum() >= days.sum() / 2 else days
    close = np.abs(np.nansum(parts[:, days], axis=0) - whole[days]) <= within * whole[days]
    return bool(days.any() and close.mean() >= 0.9)
