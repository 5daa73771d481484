"""What one patient adds to a weekly series, judged from its noise, in any unit."""

import numpy as np

from models.core.observations import Array

RECENT_WEEKS = 104
# For Poisson counts, the mean size of a second difference of the square roots.
CHANCE_BEND = np.sqrt(3 / np.pi)


def grain_of(values: Array) -> Array:
    """For rows of weeks, shaped (rows, 1)."""
    recent = values[:, -RECENT_WEEKS:]
    bends = np.abs(np.diff(np.sqrt(recent), 2))
    seen = np.maximum(np.isfinite(bends).sum(axis=1), 1)
    bends = np.fmax(bends, 0)
    # A sharp peak or a wrong week is no noise.
    bends = np.minimum(bends, (3 * bends.sum(axis=1) / seen)[:, None])
    by_noise = (bends.sum(axis=1) / seen / CHANCE_BEND) ** 2
    # Weeks with nobody hide the noise, but then the least value is about one patient.
    least = np.min(values, axis=1, initial=np.inf, where=values > 0)
    by_zeros = np.where(least < np.inf, least, 1 / 7) * (recent == 0).mean(axis=1)
    smooth = 1e-4 * np.max(values, axis=1, initial=1e-6, where=values > 0)
    return np.asarray(np.max([by_noise, by_zeros, smooth], axis=0)[:, None])
