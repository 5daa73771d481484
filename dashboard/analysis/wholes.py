"""Whole patients that still add up."""

from collections.abc import Mapping

import numpy as np

from dashboard.panel.places import Place, Tree
from models.core.observations import Array


def apportioned(exact: Array, totals: Array) -> Array:
    """`exact` is shaped (places, days). The largest remainders get what rounding down leaves."""
    floor = np.floor(exact)
    rank = np.argsort(np.argsort(floor - exact, axis=0, kind="stable"), axis=0)
    return np.asarray(floor + (rank < totals - floor.sum(axis=0)))


def whole_patients(exact: Mapping[Place, Array], tree: Tree) -> dict[Place, Array]:
    """From the top down, wherever places add up to the one above them. None moves by a patient."""
    whole = {place: np.round(values) for place, values in exact.items()}
    for place in sorted(exact, key=lambda each: len(tree.above(each))):
        if place.is_part or not (inside := [p for p in exact if _nearest(p, exact, tree) == place]):
            continue
        parts = np.array([exact[each] for each in inside])
        if np.allclose(parts.sum(axis=0), exact[place], equal_nan=True):
            whole |= dict(zip(inside, apportioned(parts, whole[place]), strict=True))
    return whole


def _nearest(place: Place, among: Mapping[Place, Array], tree: Tree) -> Place | None:
    return next((each for each in tree.above(place) if each in among), None)
