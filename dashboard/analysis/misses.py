"""The track record in a manager's terms: beds missed by, and tight days warned of."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.record import MIN_SCORED, Record
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import is_over, threshold_of
from models.core.observations import Array
from models.core.series import WEEK, Days

DAYS_AHEAD = (1, 3, 7, 14)
AVERAGED_WEEKS = 4


@dataclass(frozen=True)
class Miss:
    """Mean absolute errors: the forecast's, and that of the last four same weekdays' average."""

    days_ahead: int
    forecasts: int
    forecast: float
    weekday_average: float


@dataclass(frozen=True)
class TightDays:
    """Within a week of each forecast. A day was announced if it was forecast to be tight."""

    warned: int
    missed: int
    false_alarms: int


@dataclass(frozen=True)
class Misses:
    """The `worst`, within two weeks of a forecast, is below 0 if that was too low."""

    usual: tuple[Miss, ...]
    tight: TightDays | None
    worst: float
    worst_day: int


def misses_of(selection: Selection, record: Record, counts: Array) -> Misses | None:
    """Against these believed `counts`. None if too few forecasts can be judged."""
    if not (trials := [each for each in record.backtest.trials if not each.failure]):
        return None
    ahead = np.arange(1, DAYS_AHEAD[-1] + 1)
    days = np.array([each.origin for each in trials])[:, None] + ahead
    padded = np.append(counts, np.nan)

    def on(when: Days) -> Array:
        return np.asarray(padded[np.where((when >= 0) & (when < counts.size), when, -1)])

    central = np.array([each.central[: ahead.size] for each in trials])
    weeks_back = np.ceil(ahead / WEEK).astype(int) + np.arange(AVERAGED_WEEKS)[:, None, None]
    earlier = np.ma.masked_invalid(on(days - WEEK * weeks_back))
    errors, plain = central - on(days), earlier.mean(axis=0).filled(np.nan) - on(days)
    usual = []
    for at in np.array(DAYS_AHEAD) - 1:
        if (judged := np.isfinite(plain[:, at])).sum() < MIN_SCORED:
            return None
        means = (float(np.abs(each[judged, at]).mean()) for each in (errors, plain))
        usual.append(Miss(int(at) + 1, int(judged.sum()), *means))
    worst = int(np.nanargmax(np.abs(errors)))
    tight = _tight_days(selection, days[:, :WEEK], central[:, :WEEK], on(days[:, :WEEK]))
    return Misses(tuple(usual), tight, float(errors.flat[worst]), int(days.flat[worst]))


def _tight_days(
    selection: Selection, days: Days, forecast: Array, happened: Array
) -> TightDays | None:
    full = selection.beds.full_level(days.ravel().tolist()).reshape(days.shape)
    if not (is_known := np.isfinite(full + happened)).any():
        return None
    announced, was = (
        is_over(each, full, threshold_of(selection), selection.unit)[is_known]
        for each in (forecast, happened)
    )
    counts = announced & was, ~announced & was, announced & ~was
    return TightDays(*(int(each.sum()) for each in counts))
