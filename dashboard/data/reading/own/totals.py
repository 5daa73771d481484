"""Puts the whole first, and marks the places that make it up, so that none is counted twice."""

import numpy as np

from dashboard.data.dataset import CAPACITY_SERIES, Place
from dashboard.data.reading.own import words
from dashboard.data.reading.own.choices import Findings
from dashboard.data.reading.own.rows import Tally, day_of
from models.core.notes import info, warning
from models.core.observations import Array

OUR_TOTAL = "Total"
CLOSED_AFTER_DAYS = 28
_MOST_NESTED_PLACES = 300
_NAMES_SHOWN = 8


def with_total(tally: Tally, findings: Findings) -> tuple[tuple[Place, ...], dict[str, Array]]:
    names = tally.places
    if len(names) == 1:
        return (Place(names[0], "place"),), tally.series
    main = next(iter(tally.series.values()))
    sums = _called_sums(names, main)
    named = [at for at in sorted(sums) if words.says(words.EVERYWHERE, names[at])]
    exact = _exact_sums(main)
    sums |= exact
    largest = int(np.nansum(main, axis=1).argmax())
    whole = named[0] if named else largest
    parts = [at for at in range(len(names)) if at not in sums and at != whole]
    adds_up = len(parts) > 1 and _adds_up(main[whole], main[parts])
    if named or adds_up:
        order = [whole, *(at for at in range(len(names)) if at != whole)]
        code = "own.note.total_found" if adds_up or len(parts) < 2 else "own.note.total_differs"
        findings.note((info if code.endswith("found") else warning)(code, place=names[whole]))
        places = [
            Place(names[at], "total" if at == whole else "place", is_part=at in parts)
            for at in order
        ]
        return tuple(places), {name: values[order] for name, values in tally.series.items()}
    parts = [at for at in range(len(names)) if at not in sums]
    findings.note(info("own.note.total_added", place=OUR_TOTAL, count=len(parts)))
    if sums:
        subtotals = [names[at] for at in sorted(sums)][:_NAMES_SHOWN]
        findings.note((info if sums <= exact else warning)("own.note.subtotals", places=subtotals))
    rest = [at for at in parts if at != largest]
    if largest in parts and len(rest) > 1 and _adds_up(main[largest], main[rest], within=0.1):
        findings.note(warning("own.note.nearly_total", place=names[largest]))
    _report_comings_and_goings(main[parts], [names[at] for at in parts], tally.first, findings)
    places = [Place(name, "place", is_part=at not in sums) for at, name in enumerate(names)]
    series = {
        name: np.vstack([_total(name, tally, parts, findings), values])
        for name, values in tally.series.items()
    }
    return (Place(OUR_TOTAL, "total", added=True), *places), series


def _called_sums(names: list[str], values: Array) -> set[int]:
    """Places named as totals, unless they are too small to be one, as a “Total Hip Unit” is."""
    sizes = np.nansum(values, axis=1) / np.maximum(np.isfinite(values).sum(axis=1), 1)
    whole = {at for at, name in enumerate(names) if words.says(words.EVERYWHERE, name)}
    called = whole | {at for at, name in enumerate(names) if words.says(words.TOTAL, name)}
    others = np.delete(sizes, list(called))
    if not others.size:
        return set()
    return {at for at in called if sizes[at] >= 0.95 * (max if at in whole else min)(others)}


def _total(name: str, tally: Tally, parts: list[int], findings: Findings) -> Array:
    values = tally.series[name][parts]
    occupancy = next((of for of, capacity in CAPACITY_SERIES.items() if capacity == name), None)
    if occupancy is None:
        if absent := [tally.places[at] for at in parts if np.isnan(tally.series[name][at]).all()]:
            role = info(f"own.role.{name}")
            findings.note(warning("own.note.part_absent", role=role, places=absent[:_NAMES_SHOWN]))
        return _sum(values)
    held = np.take_along_axis(values, np.maximum(_last_known(values), 0), axis=1)
    # Everyone's patients against only some places' beds would look like an overflow.
    lacking = np.isnan(held) & _is_open(tally.series.get(occupancy, tally.series[name])[parts])
    if lacking[:, -1].any():
        places = [tally.places[parts[at]] for at in np.flatnonzero(lacking[:, -1])[:_NAMES_SHOWN]]
        findings.note(warning("own.note.no_total_capacity", places=places))
    return np.where(lacking.any(axis=0), np.nan, _sum(held))


def _adds_up(whole: Array, parts: Array, within: float = 0.01) -> bool:
    days = (whole > 0) & ~np.isnan(parts).all(axis=0)
    complete = days & ~np.isnan(parts).any(axis=0)
    days = complete if complete.sum() >= days.sum() / 2 else days
    close = np.abs(np.nansum(parts[:, days], axis=0) - whole[days]) <= within * whole[days]
    return bool(days.any() and close.mean() >= 0.9)


def _exact_sums(values: Array) -> set[int]:
    """Places that equal two or more smaller ones on every day, as a region does its hospitals."""
    complete = values[:, ~np.isnan(values).any(axis=0)]
    if len(values) > _MOST_NESTED_PLACES or complete.shape[1] < 2 * len(values):
        return set()
    order = np.argsort(complete.sum(axis=1), kind="stable")
    # What each place adds to those before it: nothing, if it is a combination of them.
    is_new = np.abs(np.diag(np.linalg.qr(complete[order].T, mode="r"))) > 1e-4
    own, combined = order[is_new], order[~is_new]
    if not (own.size and combined.size):
        return set()
    weights = np.linalg.lstsq(complete[own].T, complete[combined].T)[0].T.round(4)
    return {
        int(at)
        for at, row in zip(combined, weights, strict=True)
        if np.isin(row, (0, 1)).all() and row.sum() > 1 and np.unique(complete[at]).size > 5
    }


def _last_known(values: Array) -> np.ndarray:
    """For each place and day, the latest day with a value; negative before the first."""
    return np.maximum.accumulate(np.where(np.isnan(values), -1, np.arange(values.shape[1])), axis=1)


def _is_open(values: Array) -> np.ndarray:
    """A place counts from its first value until it has been silent for four weeks."""
    last = _last_known(values)
    is_open: np.ndarray = (last >= 0) & (np.arange(values.shape[1]) - last <= CLOSED_AFTER_DAYS)
    return is_open


def _sum(values: Array) -> Array:
    is_open = _is_open(values)
    total: Array = np.where(is_open, values, 0).sum(axis=0)
    total[~is_open.any(axis=0)] = np.nan
    return total.round(6)


def _report_comings_and_goings(
    values: Array, names: list[str], first: int, findings: Findings
) -> None:
    changes = np.diff(_is_open(values).astype(int), axis=1)
    for code, change in (("own.note.joins", 1), ("own.note.leaves", -1)):
        days, places = np.nonzero(np.equal(changes.T, change))
        if days.size:
            day, count = day_of(first + days[0] + 1), len(set(places))
            findings.note(warning(code, place=names[places[0]], day=day, count=count))
