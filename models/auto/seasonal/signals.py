"""What the last week knows of the season to come, with a row for each place.

Every signal is a difference of logs or a share, so none depends on the series' unit or size.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.seasonal.weeks import EXACT_YEAR, YEAR, Weeks, Whole
from models.auto.seasonal.years import likeness, same_weeks, smoothed, year_weights
from models.core.calendar import Calendar
from models.core.observations import Array
from models.core.series import WEEK

# Growth is measured between these weeks before the last, and in earlier years to these after it.
LAGS = np.array([0, 1, 2, 3, 4, 5, 8, 13])
AHEAD = np.array([1, 2, 4, 8, 13, 26])
# The last weeks belong to this wave; those before them, to the earlier years.
WAVE_WEEKS = 20
# Days from Christmas that have a signal each: schools close, families meet, and reports are late.
FESTIVE_DAYS = np.arange(-28, 29, WEEK)
# Respiratory viruses peak about this long after Christmas, in years.
MIDWINTER = 0.08


@dataclass(frozen=True)
class TimeOfYear:
    """Of the last week's end. `phase` is in years since the Christmas of a northern winter."""

    phase: float | None = None
    since_christmas: int | None = None

    @classmethod
    def of(cls, calendar: Calendar | None, day: int) -> Self:
        if calendar is None:
            return cls()
        days = int(calendar.since_christmas(day))
        return cls(
            days / 365.25 + calendar.southern / 2, days if calendar.keeps_christmas else None
        )

    def harmonics(self, weeks: int) -> Array:
        """Shaped (4, weeks), for so many weeks to the last. The first peaks in midwinter."""
        if self.phase is None:
            return np.zeros((4, weeks))
        angles = 2 * np.pi * (self.phase - MIDWINTER + np.arange(1 - weeks, 1) / EXACT_YEAR)
        return np.array([wave(k * angles) for k in (1, 2) for wave in (np.cos, np.sin)])

    def festive(self) -> Array:
        if self.since_christmas is None:
            return np.zeros(FESTIVE_DAYS.size)
        return np.maximum(1 - np.abs(self.since_christmas - FESTIVE_DAYS) / WEEK, 0)


def read_signals(
    own: Weeks, whole: Whole | None, time: TimeOfYear, is_flow: bool
) -> dict[str, Array]:
    """By the driver that they are explained under. A place with no others is its own whole."""
    logs, weeks = own.logs, own.logs.shape[1]
    shared = whole.logs if whole else logs
    groups = {
        "kind": [is_flow, weeks > YEAR, min(weeks / 26, 1), min(weeks / YEAR / 3, 1), *_noise(own)],
        "trend": _growth(logs),
        "places": [*_growth(shared), *_among_places(logs, whole)],
        "level": [*_heights(logs), *_against_earlier_years(logs)],
        "year": [*_earlier_years(logs), *_earlier_years(shared), *_calendar(shared, time)],
    }
    tables = {name: np.empty((len(logs), len(columns))) for name, columns in groups.items()}
    for name, columns in groups.items():
        for index, column in enumerate(columns):
            tables[name][:, index] = column
    return tables


def _growth(logs: Array) -> list[Array]:
    then = logs[:, np.maximum(logs.shape[1] - 1 - LAGS, 0)]
    return list((-np.diff(then) / np.sqrt(np.diff(LAGS))).T)


def _noise(own: Weeks) -> list[Array]:
    bends, chance = np.abs(np.diff(own.logs, 2)), own.chance[:, -1]
    return [
        np.sqrt(chance),
        np.log(chance),
        *(np.log(bends[:, -weeks:].mean(axis=1) + 0.03) for weeks in (6, 26)),
        own.known[:, -5:].mean(axis=1),
        np.log(own.values[:, -1] / own.offset[:, 0] + 0.3),
    ]


def _among_places(logs: Array, whole: Whole | None) -> list[Array | float]:
    """How far the place follows the whole, and whether it is ahead of it or behind."""
    if whole is None:
        return [0.0] * 9
    own, shared = ((each[:, 3:] - each[:, :-3])[:, -2 * YEAR :] for each in (logs, whole.logs))
    # A correlation, which is 0.6 until the data say otherwise.
    sizes = ((own**2).sum(axis=1) + 0.5) * ((shared**2).sum(axis=1) + 0.5)
    kinship = ((own * shared).sum(axis=1) + 0.3) / np.sqrt(sizes)
    apart = logs - whole.logs
    leads = [apart[:, -1] - apart[:, -weeks:].mean(axis=1) for weeks in (6, 26, 2 * YEAR)]
    followed = [kinship * signal for signal in (*_growth(whole.logs)[:3], *leads)]
    return [whole.scatter, np.log1p(whole.precision / 20), kinship, *followed]


def _heights(logs: Array) -> list[Array]:
    level, now = smoothed(logs), logs[:, -1]
    return [
        now - level[:, -13:].max(axis=1),
        now - level[:, -YEAR:].max(axis=1),
        now - level[:, -26:].min(axis=1),
        now - level[:, -YEAR:].mean(axis=1),
    ]


def _against_earlier_years(logs: Array) -> list[Array | float]:
    """A wave runs out of people to infect at about the size of the earlier ones."""
    level, now = np.exp(smoothed(logs)), np.exp(logs[:, -1])
    ends = range(logs.shape[1] - WAVE_WEEKS, 31, -YEAR)[:4]
    if not ends:
        return [0.0] * 6
    years = [level[:, max(end - YEAR, 0) : end] for end in ends]
    weights = year_weights(len(years))
    peaks = np.array([year.max(axis=1) for year in years])
    trough = weights @ np.log([year.min(axis=1) for year in years])
    burden = np.exp(logs[:, -WAVE_WEEKS:]).sum(axis=1) / (weights @ [y.sum(axis=1) for y in years])
    height = now / (weights @ peaks)
    return [
        np.log(height),
        np.minimum(height, 2),
        np.log(now / peaks[0]),
        np.log(now) - trough,
        np.log(burden),
        np.sqrt(np.minimum(burden, 2)),
    ]


def _earlier_years(logs: Array) -> list[Array | float]:
    """What followed this week in earlier years, and how far one year has repeated another."""
    level, same_week = smoothed(logs), same_weeks(logs)
    if not same_week.size:
        return [0.0] * (AHEAD.size + 3)
    weights = year_weights(same_week.size)
    followed = (level[:, same_week + AHEAD[:, None]] - level[:, None, same_week]) @ weights
    followed = followed / np.sqrt(AHEAD)
    alike = likeness(logs)
    above = logs[:, -1] - level[:, same_week] @ weights
    return [*followed.T, above, alike, alike * followed[:, 2]]


def _calendar(logs: Array, time: TimeOfYear) -> list[Array | float]:
    """The time of year, and how far this disease has kept to winter."""
    recent = logs[:, -3 * YEAR :] - logs[:, -3 * YEAR :].mean(axis=1, keepdims=True)
    harmonics = time.harmonics(recent.shape[1])
    winter = 2 * (recent * harmonics[0]).mean(axis=1) * (recent.shape[1] >= 40)
    now = harmonics[:, -1]
    return [*now, winter, *np.outer(now, winter), *time.festive()]
