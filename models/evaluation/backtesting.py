"""Forecasts replayed from past days, and scored against what happened and against `flat`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from models.core.dates import DEFAULT_HORIZON, When, rough_day
from models.core.notes import Day, Note, Refusal
from models.core.observations import Array, Observations, as_observations
from models.core.options import resolve_options
from models.core.result import BAND_PERCENTS, QUANTILE_LEVELS, Forecast, band_index
from models.core.series import EVENTS, default_start
from models.evaluation import scoring
from models.forecasting import check_horizon, forecast
from models.registry import get_model
from models.screening.batches import evenly

BASELINE = "flat"


@dataclass(frozen=True)
class Trial:
    """The forecast made on day `origin`. If it failed, its numbers are NaN.

    It `is_real_time` if it is known to have seen only what had been published at the time.
    """

    origin: int
    central: Array
    quantiles: Array  # (levels, days)
    failure: Note | None = None
    is_real_time: bool = False


@dataclass(frozen=True)
class Scores:
    """For one horizon. Errors, bias and coverage are in percent; None where nothing was scored.

    `relative_wis` is the mean score over the baseline's: below 1 is better than no change. There
    a failed fit scores as the baseline, so a model gains nothing by failing on hard days.
    `coverage` is by the band's percent.
    """

    scored: int
    failed: int
    wis: float | None
    relative_wis: float | None
    mape: float | None
    median_error: float | None
    bias: float | None
    coverage: Mapping[int, float | None]


@dataclass(frozen=True)
class Backtest:
    """`trials` and `baseline` have the same origins."""

    observed: Array
    trials: tuple[Trial, ...]
    baseline: tuple[Trial, ...]

    @property
    def failures(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.failure]

    def scores(self, horizon: int) -> Scores:
        return pooled_scores([self], horizon)


def backtest(
    model: str,
    observations: Observations | ArrayLike,
    origins: Iterable[When],
    *,
    horizon: int = DEFAULT_HORIZON,
    holidays: Mapping[date, str] | None = None,
    options: Mapping[str, object] | None = None,
) -> Backtest:
    """Forecast from each origin with the default window, knowing nothing that came later.

    An origin with no count moves back to the last one that week, as a forecast made then would.
    """
    observations = as_observations(observations, holidays)
    resolve_options(get_model(model).options, options or {})
    check_horizon(horizon)
    asked = [rough_day(origin, observations.calendar, "origins") for origin in origins]
    days = counted_days(observations.values, asked)
    trials = tuple(trial(model, observations, day, horizon, options) for day in days)
    baseline = tuple(trial(BASELINE, observations, day, horizon) for day in days)
    # The forecasts spread a batch of events over its days, and so must the outcomes.
    is_daily = observations.target in EVENTS and observations.events == "day"
    outcomes = evenly(observations.values) if is_daily else observations.values
    return Backtest(outcomes, trials, baseline)


def counted_days(values: Array, origins: Iterable[int]) -> list[int]:
    def counted(origin: int) -> int:
        week = range(origin, max(origin - 7, -1), -1)
        return next((day for day in week if day < values.size and np.isfinite(values[day])), origin)

    return list(dict.fromkeys(counted(int(origin)) for origin in origins))


def trial(
    model: str,
    observations: Observations,
    origin: int,
    horizon: int,
    options: Mapping[str, object] | None = None,
    convert: Callable[[Forecast], Forecast] | None = None,
) -> Trial:
    """`convert` gets the forecast while it still has its paths, to sum them for instance."""
    values = observations.values
    try:
        if not (0 <= origin < values.size and np.isfinite(values[origin])):
            raise Refusal("input.no_count", day=Day(origin))
        start = default_start(values, origin, get_model(model))
        made = forecast(
            model, observations, start=start, end=origin, horizon=horizon, options=options
        )
    except Refusal as refusal:
        return failed_trial(origin, horizon, refusal.note)
    made = convert(made) if convert else made
    return Trial(origin, made.central, made.quantiles)


def failed_trial(origin: int, horizon: int, failure: Note) -> Trial:
    nothing = np.full((len(QUANTILE_LEVELS), horizon), np.nan)
    return Trial(origin, nothing[0], nothing, failure)


def pooled_scores(backtests: Iterable[Backtest], horizon: int) -> Scores:
    """Scores of the forecasts for `horizon` days ahead, over one place or several."""
    failed, cases = 0, []
    for test in backtests:
        failed += len(test.failures)
        for own, flat in zip(test.trials, test.baseline, strict=True):
            if not 1 <= horizon <= own.central.size:
                raise Refusal("input.horizon", horizon=horizon, most=own.central.size)
            day, ahead = own.origin + horizon, horizon - 1
            if 0 <= day < test.observed.size and np.isfinite(test.observed[day]):
                numbers = own.central[ahead], *own.quantiles[:, ahead], *flat.quantiles[:, ahead]
                cases.append((test.observed[day], *numbers))
    levels = len(QUANTILE_LEVELS)
    table = np.array(cases, float).reshape(-1, 2 + 2 * levels)
    own_wis = scoring.wis(table[:, 0], table[:, 2:-levels])
    flat_wis = scoring.wis(table[:, 0], table[:, -levels:])
    made, comparable = np.isfinite(own_wis), np.isfinite(flat_wis)
    observed, central, quantiles = table[made, 0], table[made, 1], table[made, 2:-levels]
    relative = None
    if made.any() and flat_wis[comparable].sum() > 0:
        with_stand_ins = np.where(made, own_wis, flat_wis)
        relative = float(with_stand_ins[comparable].sum() / flat_wis[comparable].sum())
    errors = np.abs(central[observed > 0] / observed[observed > 0] - 1)
    edges = {percent: band_index(percent) for percent in BAND_PERCENTS}
    return Scores(
        scored=int(made.sum()),
        failed=failed,
        wis=float(own_wis[made].mean()) if made.any() else None,
        relative_wis=relative,
        mape=scoring.mape(observed, central),
        median_error=float(100 * np.median(errors)) if errors.size else None,
        bias=scoring.bias(observed, central),
        coverage={
            percent: scoring.coverage(observed, quantiles[:, edge], quantiles[:, -1 - edge])
            for percent, edge in edges.items()
        },
    )
