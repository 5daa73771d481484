"""How far the counts support a knot in a simulated curve, when their noise runs in streaks.

Patients stay, so one day's chance admissions are in the next days' counts too, and the rate of
admission wanders. Near the fit without the knot, with J·δ for what its unknowns can still do,

    log(1 + count) = log(1 + curve) + J·δ + weekly pattern + size·term + x(t) + miscount
    x(t) = ρ·x(t−1) + w(t) + chance        w(t) = φ·w(t−1) + shock

The variance of chance falls as 1/count. A Kalman filter whitens this for each mix of the three
noises. The deviance, −2·log p(counts), averages over the mixes, the noise's size, δ and the knot's
size, so it has already paid for each of them. Shapes are in terms of mixes, sizes and terms.

A pool of susceptibles may be so large that it never runs low. It gets even odds of that. Were it
always free to bend the curve, it would hide real knots, and help a wandering rate to pass for one.
"""

from collections.abc import Sequence

import numpy as np

from models.core.flows import find_flows
from models.core.observations import Array, Observations
from models.core.series import WEEK, Days, autoregress, filled

LEVEL_PERSISTENCE = 0.95  # ρ
RATE_PERSISTENCE = 0.8  # φ
# The variances of w and of a miscount, as multiples of that of chance. No real rate stands still:
# one that wanders by a share s, at n admissions a day, gives w about n·s²/2.
WANDER, MISCOUNT = np.reshape(np.meshgrid([0.1, 0.3, 1, 3, 10], [0, 0.3, 1.5, 8, 200]), (2, -1))
# The variances to try, as multiples of what is left by least squares.
NOISE_SIZES = np.exp(np.linspace(-1.5, 1.5, 7))
# Added to a count, so that the noise of an empty day is finite.
CHANCE_OFFSET = 5
# The prior standard deviation of the weekly pattern's first harmonic, in log counts.
WEEKLY_SPREAD = 0.02
# The log of a knot's factor has the prior density size²·N(0, this²): a change of nothing is none.
KNOT_SPREAD = 0.3
# No count is known better than this in logs, so a perfect fit leaves nothing to explain.
LEAST_VARIANCE = 1e-10


def with_even_exits(history: Observations, first: int) -> Array:
    """The counts from day `first`, had the same share γ of patients left on every day.

    A knot acts on admissions, so who happened to leave when is noise. Where it is counted, it goes.
    """
    counts = history.values[first:]
    if not (flows := find_flows(history, first)):
        return counts
    present, exits = filled(counts)[:-1], flows.exits[first + 1 :]
    gamma = min(np.nansum(exits) / max(present[np.isfinite(exits)].sum(), 1), 1)
    early = np.nan_to_num(exits - gamma * present)
    return np.asarray(np.maximum(counts + autoregress(0.0, 1 - gamma, np.r_[0, early]), 0))


def deviance_changes(
    days: Days, counts: Array, accounts: Sequence[tuple[Array, Array]], terms: Array
) -> Array:
    """For each column of `terms`, what a knot that acts so adds to the deviance.

    The `accounts` without it are equally likely. Each is its errors and its J, for each unknown
    moved by its prior standard deviation. All are in log counts, with a row for each of the `days`.
    """
    each = [_deviances(days, counts, errors, effects, terms) for errors, effects in accounts]
    without, with_knot = (_averaged(np.concatenate(part)) for part in zip(*each, strict=True))
    return np.asarray(with_knot - without)


def _deviances(
    days: Days, counts: Array, errors: Array, effects: Array, terms: Array
) -> tuple[Array, Array]:
    """Without a knot and with each, shaped (mixes, sizes, 1 or terms)."""
    own = np.c_[effects, _weekly(days)]
    size = own.shape[1]
    white, log_variances = _whiten(days, counts, np.c_[own, errors, KNOT_SPREAD * terms])
    basis, reach, _ = np.linalg.svd(white[..., :size], full_matrices=False)
    inside = basis.mT @ white[..., size:]
    outside = white[..., size:] - basis @ inside

    left = (outside[..., 0] ** 2).sum(axis=1) / max(days.size - size, 1)
    if days.size <= size + 1:  # the unknowns could explain anything, so nothing is left
        left = (white[..., size] ** 2).mean(axis=1)
    floor = LEAST_VARIANCE * np.exp(-log_variances / days.size)
    variance = ((left + floor)[:, None] * NOISE_SIZES)[..., None]  # (mixes, sizes, 1)
    # Along each direction that δ can take, its prior leaves this share unexplained.
    share = variance / (variance + reach[:, None] ** 2)

    def product(one: slice, other: slice) -> Array:
        beyond = (outside[..., one] * outside[..., other]).sum(axis=1)[:, None]
        return np.asarray((beyond + share @ (inside[..., one] * inside[..., other])) / variance)

    error, term = slice(0, 1), slice(1, None)
    without = days.size * np.log(variance) + log_variances[:, None, None] + product(error, error)
    without -= np.log(share).sum(axis=-1, keepdims=True)
    precision = 1 + product(term, term)
    estimate = product(error, term) / precision
    gain = estimate**2 * precision - np.log(precision) + 2 * np.log(estimate**2 + 1 / precision)
    return without, without - gain


def date_costs(changes: Array) -> Array:
    """What the best day of each row gains by being picked, over the mean likelihood of them all.

    That is nothing where the days are alike, and 2·log(days) where one stands out. The more the
    rate wanders, the more often one stands out by chance, so no fixed price would do.
    """
    beyond_best = changes - changes.min(axis=1, keepdims=True)
    return np.asarray(-2 * np.log(np.exp(-beyond_best / 2).mean(axis=1)))


def _averaged(deviances: Array) -> Array:
    """The deviance of the mean likelihood over the first two axes."""
    best = deviances.min(axis=(0, 1))
    return np.asarray(best - 2 * np.log(np.exp((best - deviances) / 2).mean(axis=(0, 1))))


def _weekly(days: Days) -> Array:
    harmonics = np.arange(1, WEEK // 2 + 1)
    angles = 2 * np.pi / WEEK * days[:, None] * harmonics
    return WEEKLY_SPREAD * np.hstack([np.cos(angles) / harmonics, np.sin(angles) / harmonics])


def _whiten(days: Days, counts: Array, columns: Array) -> tuple[Array, Array]:
    """Each row's surprise in standard deviations, as (mixes, days, columns), and Σ log variance."""
    rho, phi = LEVEL_PERSISTENCE, RATE_PERSISTENCE
    chances = 1 / (counts + CHANCE_OFFSET)
    chances /= np.exp(np.log(chances).mean())
    wander, miscount = WANDER[:, None], MISCOUNT[:, None]
    level, rate = np.zeros((2, WANDER.size, columns.shape[1]))
    # The steady covariance of x and w.
    ww, xw = wander, wander / (1 - rho * phi)
    xx = (chances[0] + 2 * xw - ww) / (1 - rho**2)
    white, log_variances = [], np.zeros_like(wander)
    for gap, chance, row in zip(np.diff(days, prepend=days[0]), chances, columns, strict=True):
        for _ in range(gap):
            rate = phi * rate
            level = rho * level + rate
            ww, carried = phi**2 * ww + (1 - phi**2) * wander, rho * phi * xw
            xx, xw = rho**2 * xx + 2 * carried + ww + chance, carried + ww
        variance, surprise = xx + miscount, row - level
        white.append(surprise / np.sqrt(variance))
        log_variances += np.log(variance)
        level, rate = level + xx / variance * surprise, rate + xw / variance * surprise
        ww, xw, xx = ww - xw**2 / variance, xw * miscount / variance, xx * miscount / variance
    return np.stack(white, axis=1), log_variances[:, 0]
