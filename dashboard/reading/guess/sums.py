"""Finds the places that are sums of others, from their numbers alone."""

import numpy as np

from models.core.observations import Array

_MOST_NESTED_PLACES = 300
_MOST_DAYS = 1000
_FEWEST_DAYS = 3
_MOST_LEVELS = 4
_PLACES_A_DAY = 5
_SEARCH_STEPS = 2000


def exact_sums(values: Array) -> set[int]:
    """Places that equal two or more smaller ones on every day, as a region does its hospitals."""
    known = ~np.isnan(values)
    places = np.arange(len(values))
    if known.all(axis=0).sum() < _FEWEST_DAYS:
        places = np.flatnonzero(2 * known.sum(axis=1) > known.any(axis=0).sum())
    counts = values[places][:, known[places].all(axis=0)][:, -_MOST_DAYS:]
    if not 2 < len(places) <= _MOST_NESTED_PLACES or counts.shape[1] < _FEWEST_DAYS:
        return set()
    if len(places) > _PLACES_A_DAY * counts.shape[1]:  # among so many subsets, one fits by chance
        return set()
    order = np.argsort(counts.sum(axis=1), kind="stable")
    find = _by_algebra if counts.shape[1] >= 2 * len(places) else _by_search
    # Small or steady counts add up by chance.
    varied = min(5, counts.shape[1] // 2)
    sums = order[find(counts[order])]
    return {int(places[at]) for at in sums if np.unique(counts[at]).size > varied}


def tops_levels(whole: Array, others: Array, within: float = 0.002) -> bool:
    """Whether the others make up the whole several times: as hospitals, and again as regions."""
    days = (whole > 0) & ~np.isnan(others).any(axis=0)
    if days.sum() < _FEWEST_DAYS or np.unique(whole[days]).size < _FEWEST_DAYS:
        return False
    times = others[:, days].sum(axis=0) / whole[days]
    levels = round(float(np.median(times)))
    above = np.mean(whole[days] > others[:, days].max(axis=0)) >= 0.9
    exact = np.mean(np.abs(times - levels) < within) >= 0.9
    return bool(2 <= levels <= min(_MOST_LEVELS, len(others) / 2) and above and exact)


def moves_with(whole: Array, total: Array) -> bool:
    """A total that also holds a few unlisted patients shares its parts' daily ups and downs."""
    both = ~np.isnan(whole + total)
    wiggles = np.diff([whole[both], total[both]], 2) if both.sum() >= 14 else np.zeros((2, 1))
    return bool(wiggles.std(axis=1).all() and np.corrcoef(wiggles)[0, 1] > 0.9)


def _by_algebra(counts: Array) -> list[int]:
    # What each place adds to those before it: nothing, if it is a combination of them.
    is_new = np.abs(np.diag(np.linalg.qr(counts.T, mode="r"))) > 1e-4
    own, combined = np.flatnonzero(is_new), np.flatnonzero(~is_new)
    if not (own.size and combined.size):
        return []
    weights = np.linalg.lstsq(counts[own].T, counts[combined].T)[0].T.round(4)
    return [
        int(at)
        for at, row in zip(combined, weights, strict=True)
        if np.isin(row, (0, 1)).all() and row.sum() > 1
    ]


def _by_search(counts: Array) -> list[int]:
    """With few days, any place is some combination of the others, so whole subsets are tried."""
    leaves: list[int] = []
    sums = []
    for at, row in enumerate(counts):
        parts = counts[leaves[::-1]]
        parts = parts[(parts <= row).all(axis=1) & (parts != row).any(axis=1)]
        if len(parts) > 1 and (_is_solved(row, parts) or _is_subset_sum(row, parts)):
            sums.append(at)
        elif row.any():
            leaves.append(at)
    return sums


def _is_solved(target: Array, parts: Array) -> bool:
    chosen = np.linalg.lstsq(parts.T, target)[0] > 0.5
    return bool(np.abs(parts[chosen].sum(axis=0) - target).max() < 1e-6)


def _is_subset_sum(target: Array, parts: Array) -> bool:
    """Depth first, largest part first, for a bounded number of steps."""
    if len(parts) < len(target):  # least squares had the only solution
        return False
    ahead = np.cumsum(parts[::-1], axis=0)[::-1]
    stack = [(0, target)]
    for _ in range(min(_SEARCH_STEPS, 20 * _SEARCH_STEPS // len(parts))):
        if not stack:
            break
        start, rest = stack.pop()
        after = rest - parts[start:]
        if (np.abs(after).max(axis=1, initial=0) < 1e-6).any():
            return True
        fits = (after >= 0).all(axis=1) & (ahead[start:] >= rest).all(axis=1)
        stack += [(start + int(at) + 1, after[at]) for at in np.flatnonzero(fits)[::-1]]
    return False
