"""A model's track record at one place, with its standard window and options."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import cast

import numpy as np

from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.replay import as_known, past_forecast, real_time_origins
from dashboard.analysis.selection import Selection
from dashboard.locales import worded
from models import MODELS
from models.core.lazy import cached_property
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import weekly_phase
from models.evaluation.backtesting import BASELINE, Backtest, Scores, Trial, counted_days

HORIZON = 28
JUDGED_AT = 14  # days ahead
FIRST_ORIGIN = 28  # days after the first count
FIRST_COUNTS = max(model.min_days for model in MODELS.values())
MAX_ORIGINS = 48
# A weekly epidemic's few winter weeks decide its score, so it needs more of them.
MAX_WEEKLY_ORIGINS = 120
MIN_SCORED = 6
ENOUGH_REAL_TIME = 13  # a quarter of weekly releases makes a record by itself
# The 95% band is too narrow if it held less often than this, in percent, and a sound one would
# seldom have been so unlucky.
NARROW_COVERAGE = 85
SELDOM = 0.1

_trials: Steps[Trial] = Steps(most=6000)  # about 20 MB


@dataclass(frozen=True)
class Record:
    """`backtest` holds the origins done so far, out of `planned`."""

    backtest: Backtest
    planned: int
    in_weeks: bool = False
    has_releases: bool = False

    @property
    def done(self) -> int:
        return len(self.backtest.trials)

    @property
    def is_complete(self) -> bool:
        return self.done == self.planned

    @property
    def real_time(self) -> int:
        return sum(trial.is_real_time and not trial.failure for trial in self.backtest.trials)

    @cached_property
    def scores(self) -> Scores:
        return self.backtest.scores(JUDGED_AT)


def origins(values: Array, most: int = MAX_ORIGINS, step: int = 7) -> list[int]:
    """Every 2, 4, 8… steps if each is too many, so that longer records reuse shorter."""
    known = np.flatnonzero(np.isfinite(values))
    if known.size < FIRST_COUNTS:
        return []
    first = int(max(known[0] + FIRST_ORIGIN, known[FIRST_COUNTS - 1]))
    days = range(first, int(known[-1]) - JUDGED_AT + 1, step)
    while len(days) > most:
        days = days[::2]
    return [day for day in counted_days(values, days) if np.isfinite(values[day])]


def plan(selection: Selection, values: Array) -> dict[int, date | None]:
    """The record's origins, each with the release that it is replayed on, if there is one."""
    is_weekly = selection.measure.is_weekly
    most = MAX_WEEKLY_ORIGINS if is_weekly else MAX_ORIGINS
    # Eight days apart, forecasts are made on every weekday in turn.
    is_daily = not selection.in_weeks and weekly_phase(values) is None
    usual, released = origins(values, most, 7 + is_daily), real_time_origins(selection)
    if not (usual and released):
        return dict.fromkeys(usual)
    if selection.panel.releases and not selection.panel.releases.is_published:
        return {day: released.get(day) for day in usual}  # a few weeks must not stand for years
    last = int(np.flatnonzero(np.isfinite(values))[-1]) - JUDGED_AT
    scorable = [day for day in released if usual[0] <= day <= last and np.isfinite(values[day])]
    # The last of each week, where releases are daily.
    days = list({day // 7: day for day in scorable}.values())
    if len(days) < ENOUGH_REAL_TIME:
        days = [day for day in usual if not days or day <= days[0] - 7] + days
    while len(days) > most:
        days = days[::2]
    return {day: released.get(day) for day in days}


def kind(trials: Sequence[Trial]) -> Note:
    """Whether these forecasts had the figures of their day, or later revisions."""
    made = [trial for trial in trials if not trial.failure]
    count = sum(trial.is_real_time for trial in made)
    code = "no" if not count else "all" if count == len(made) else "some"
    return info(f"releases.{code}_real_time", count=count, of=len(made))


def track_record(
    selection: Selection, model: str, time_slice: Slice, until: int | None = None
) -> Record:
    """With `until`, only outcomes known by that day count."""
    known = selection.counts.outcomes[: None if until is None else max(until + 1, 0)]
    days = plan(selection, selection.counts.observations.values[: known.size])
    results = trials(selection, [(n, day) for day in days for n in (BASELINE, model)], time_slice)
    own = tuple(results[1::2])
    backtest = Backtest(known, own, tuple(results[::2][: len(own)]))
    return Record(backtest, len(days), selection.in_weeks, selection.panel.releases is not None)


def trials(selection: Selection, wanted: list[tuple[str, int]], time_slice: Slice) -> list[Trial]:
    """A past forecast for each model and origin, as far as the time allows."""
    subject, released = selection.counts_key, real_time_origins(selection)
    steps = (
        ((subject, name, day), partial(_small_trial, name, selection, day, released.get(day)))
        for name, day in wanted
    )
    return _trials.run(steps, time_slice)


def record_beside(selection: Selection, time_slice: Slice) -> Record:
    """The record that stands beside a forecast: it knows no more than the forecast does."""
    return track_record(selection, selection.model.name, time_slice, until=selection.end)


def verdict(record: Record) -> list[Note]:
    """One plain line, the kind of record where figures are revised, then any warnings."""
    scores = record.scores
    failures = [warning("record.failed", failed=scores.failed, planned=record.planned)]
    held = scores.coverage[95]
    if scores.scored < MIN_SCORED or held is None:
        return [warning("record.too_little"), *(failures if scores.failed else ())]
    facts = {"days": JUDGED_AT, "held": round(held * scores.scored / 100), "scored": scores.scored}
    facts["weeks"] = JUDGED_AT // 7
    code = "record.line_all_zero" if scores.median_error is None else "record.line"
    error = max(scores.median_error or 0, 1) / 100
    notes = [info(worded(code, record.in_weeks), error=error, **facts)]
    if record.has_releases:
        notes.append(kind(record.backtest.trials))
    if scores.relative_wis is not None and scores.relative_wis > 1:
        notes.append(warning("record.worse"))
    if is_narrow(held, scores.scored):
        notes.append(warning("record.narrow"))
    return [*notes, *(failures if scores.failed else ())]


def is_narrow(coverage: float, scored: int) -> bool:
    held = round(coverage * scored / 100)
    return coverage < NARROW_COVERAGE and _as_unlucky(held, scored) < SELDOM


def _as_unlucky(held: int, scored: int) -> float:
    """The chance that a sound 95% band holds no more often than this."""
    return sum(math.comb(scored, k) * 0.95**k * 0.05 ** (scored - k) for k in range(held + 1))


def _small_trial(model: str, selection: Selection, origin: int, release: date | None) -> Trial:
    known = as_known(selection, release) if release else None
    made = past_forecast(known or selection, model, origin, HORIZON)
    central, quantiles = made.central.copy(), cast(Array, made.quantiles.astype(np.float32))
    return replace(made, central=central, quantiles=quantiles, is_real_time=known is not None)
