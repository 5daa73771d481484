"""Forecasts from past days, made from what had been published by then."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.analysis.lines import in_its_hospital
from dashboard.analysis.scaling import trial_back
from dashboard.analysis.selection import Selection, select
from dashboard.analysis.summing import summed
from dashboard.panel.panel import Panel
from models import Forecast
from models.core.notes import Day, Refusal
from models.evaluation.backtesting import (
    BASELINE,
    Backtest,
    Trial,
    counted_days,
    failed_trial,
    trial,
)

# A place whose last count is this much older than its release's has stopped reporting.
MAX_LAG_DAYS = 21


def past_forecast(
    selection: Selection,
    model: str,
    origin: int,
    horizon: int,
    options: Mapping[str, object] | None = None,
    is_hurried: bool = True,
) -> Trial:
    """From the selection's data up to day `origin`. In a hurry, a sum's is its own forecast."""
    counts = selection.counts

    def convert(made: Forecast) -> Forecast:
        if not is_hurried:
            made = in_its_hospital(
                made, replace(selection, end=origin, counts=replace(counts, end=origin))
            )
        return summed(made, selection.measure) if counts.is_summed_afterwards else made

    made = trial(model, counts.given_to(model), origin, horizon, options, convert)
    return trial_back(made, selection.counts.observations, selection.unit)


def as_known(selection: Selection, published: date) -> Selection | None:
    """The same choices in an earlier release. None if that had nothing for them."""
    place, series = selection.place.name, selection.series
    query = replace(selection.query, place=place, series=series, start=None, end=None)
    query = replace(query, by=query.by or "day")
    try:
        return select(query, selection.panel.known_on(published), selection.counts.allows_revision)
    except Refusal:
        return None


def real_time_origins(selection: Selection) -> dict[int, date]:
    """The days that were once this series' newest, each with the release that it was newest in."""
    panel = selection.panel
    if panel.releases is None or not panel.releases.days:
        return {}
    row = panel.places.index(selection.place)
    first = panel.releases.first_figures(selection.series, row, selection.counts.stored)
    return dict(zip(first.days.tolist(), map(date.fromordinal, first.published), strict=True))


def last_origin(panel: Panel) -> int:
    """The last day of forecasting: a release follows its data, and serves until the next is due."""
    if panel.releases is None or not panel.releases.days:
        return panel.days - 1
    return max(panel.days - 1, panel.day_of(panel.releases.days[-1]) + panel.step_days - 1)


def release_seen(panel: Panel, origin: int) -> date | None:
    """The newest release on that day, unless a live source had put out one that we lack."""
    releases, day = panel.releases, panel.date_of(origin)
    if releases is None or (seen := releases.latest_on(day)) is None:
        return None
    return None if releases.is_kept and (day - seen).days >= panel.step_days else seen


def backtests(
    selections: Sequence[Selection],
    origins: Sequence[Iterable[int]],
    watched: Callable[[list[int]], Iterable[int]] = iter,
) -> list[Backtest]:
    """Of several places in one panel, each on its own days of forecasting.

    The days go in order, for all places together, so that each release is rebuilt once. A last day
    of data gives one forecast: the first that could be made from it.
    """
    wanted = [set(days) for days in origins]
    made: list[dict[int, tuple[Trial, Trial]]] = [{} for _ in selections]
    for origin in watched(sorted(set().union(*wanted))):
        for selection, days, done in zip(selections, wanted, made, strict=True):
            if origin in days:
                _add_forecast(selection, origin, done)
    results = []
    for selection, done in zip(selections, made, strict=True):
        pairs = [done[day] for day in sorted(done)]
        own, baseline = (tuple(pair[side] for pair in pairs) for side in (0, 1))
        results.append(Backtest(selection.counts.outcomes, own, baseline))
    return results


def _add_forecast(selection: Selection, origin: int, done: dict[int, tuple[Trial, Trial]]) -> None:
    horizon = selection.query.horizon
    try:
        known, end = _data_on(selection, origin)
    except Refusal as refusal:
        failure = failed_trial(origin, horizon, refusal.note)
        done.setdefault(origin, (failure, failure))
        return
    is_real_time, earlier = known is not selection, done[end][0] if end in done else None
    if earlier is None or (is_real_time and (earlier.failure or not earlier.is_real_time)):
        own = past_forecast(known, selection.model.name, end, horizon, selection.options, False)
        own = replace(own, is_real_time=is_real_time)
        done[end] = own, past_forecast(known, BASELINE, end, horizon)


def _data_on(selection: Selection, origin: int) -> tuple[Selection, int]:
    """What a forecaster had on that day, and its last day."""
    panel = selection.panel
    if (published := release_seen(panel, origin)) is None:
        if panel.releases and not panel.releases.is_kept:
            raise Refusal("releases.none_yet", day=panel.releases.days[0])
        return selection, counted_days(selection.counts.observations.values, [origin])[0]
    if known := as_known(selection, published):
        counted = np.flatnonzero(np.isfinite(known.counts.observations.values[: origin + 1]))
        if counted.size and counted[-1] >= min(origin, known.panel.days - 1) - MAX_LAG_DAYS:
            return known, int(counted[-1])
    raise Refusal("input.no_count", day=Day(origin))
