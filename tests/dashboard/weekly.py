"""Small files of admissions whose weekly totals are known."""

from datetime import date, timedelta

import numpy as np

LAST = date(2026, 1, 3)  # a Saturday
WEEKS = 40


def wave(size=1.0):
    """A rising season. At size 1 its last week has 714."""
    noise = np.random.default_rng(3).normal(1, 0.03, WEEKS)
    noise[-1] = 1
    return np.round(size * (54 + 660 * np.exp(np.arange(1 - WEEKS, 1) / 5)) * noise).astype(int)


def written(path, places, step=7, last=LAST, column="admissions"):
    """`places` has each one's figures, the last of them on `last`. None is a blank."""
    rows = [
        f"{last - timedelta(step * (len(figures) - 1 - at))},{place},{'' if n is None else n}"
        for place, figures in places.items()
        for at, n in enumerate(figures)
    ]
    path.write_text("\n".join([f"date,place,{column}", *rows]) + "\n", encoding="utf-8")
    return path


def busy_weekdays(weeks=20):
    """Daily admissions that end on a quiet Saturday."""
    means = np.tile([20, 60, 60, 60, 60, 60, 20], weeks)
    return np.random.default_rng(5).poisson(means)
