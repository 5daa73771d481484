"""What the track record says about one forecast, and what it leaves unsaid.

The record's origins seldom meet Christmas, so everyday occupancy is also judged on past ones.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.jobs import Slice
from dashboard.analysis.misses import Misses, misses_of
from dashboard.analysis.record import (
    FIRST_ORIGIN,
    HORIZON,
    JUDGED_AT,
    NARROW_COVERAGE,
    Record,
    record_beside,
    trials,
    verdict,
)
from dashboard.analysis.selection import Selection
from dashboard.locales import in_weeks
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.result import band_index
from models.core.series import WEEK
from models.evaluation.backtesting import Trial, counted_days

WHOLE_WEEK = range(JUDGED_AT - 3, JUDGED_AT + 4)  # days ahead
# In days from 25 December: the dip with its rebound, and the earliest origin that sees all the dip.
FESTIVE = range(-3, 14)
JUDGED = range(-3, 21)
EARLIEST_ORIGIN = FESTIVE[-1] - HORIZON
MOST_CHRISTMASES = 3


@dataclass(frozen=True)
class Check:
    """Past forecasts over some of their days, in percent. A `worst_error` below 0 was too low."""

    forecasts: int
    median_error: float | None = None
    worst_error: float | None = None
    coverage95: float | None = None


@dataclass(frozen=True)
class Trust:
    """The checks are None where they do not apply."""

    record: Record
    notes: list[Note]
    whole_week: Check | None = None
    christmas: Check | None = None
    misses: Misses | None = None


def trust_in(analysis: Analysis, record: Record, time_slice: Slice) -> Trust | None:
    """From the complete record beside it. None until there has been time for the Christmases."""
    selection, notes = analysis.selection, verdict(record)
    week = christmas = misses = None
    if analysis.is_everyday and not selection.in_weeks:
        week = _check(record.backtest.observed, ((t, WHOLE_WEEK) for t in record.backtest.trials))
        if misses := misses_of(selection, record, _believed(selection)):
            notes[0] = _usual_miss(selection, misses)
    if analysis.is_everyday and _spans_christmas(analysis):
        if (christmas := _past_christmases(selection, time_slice)) is None:
            return None
        notes.append(_christmas_note(christmas))
    if len(analysis.days) > HORIZON:
        notes.append(warning("record.beyond", days=HORIZON, weeks=HORIZON // 7))
    if is_adjusted(analysis):
        notes.append(info("record.unadjusted"))
    notes = [*map(in_weeks, notes)] if selection.in_weeks else notes
    return Trust(record, notes, week, christmas, misses)


def is_adjusted(analysis: Analysis) -> bool:
    selection = analysis.selection
    standard = {option.name: option.default for option in selection.model.options}
    has_options = any(value != standard[name] for name, value in selection.options.items())
    return has_options or any(knot.kept for knot in analysis.workings.knots)


def _believed(selection: Selection) -> Array:
    """Without the counts in doubt, which would pass for the worst miss."""
    known = selection.counts.values[: selection.end + 1].copy()
    for doubt in selection.findings.marked:
        known[doubt.days] = np.nan
    return known


def _usual_miss(selection: Selection, misses: Misses) -> Note:
    (week,) = (each for each in misses.usual if each.days_ahead == WEEK)
    own, plain = (round(x, selection.unit.decimals) for x in (week.forecast, week.weekday_average))
    code = "record.line_beds" if selection.beds.has_capacity else "record.line_count"
    say = warning if own > plain else info
    return say(code, count=week.forecasts, miss=own, average=plain)


def _spans_christmas(analysis: Analysis) -> bool:
    calendar = analysis.forecast.calendar
    if not (calendar and calendar.keeps_christmas):
        return False
    return bool(np.isin(calendar.since_christmas(analysis.days), FESTIVE).any())


def _past_christmases(selection: Selection, time_slice: Slice) -> Check | None:
    """Forecasts made on the same date as this one, or else just before the holidays."""
    known, calendar = selection.counts.values[: selection.end + 1], selection.counts.kept.calendar
    assert calendar
    since = calendar.since_christmas(np.arange(known.size))
    offset = since[-1] if EARLIEST_ORIGIN <= since[-1] < FESTIVE[-1] else EARLIEST_ORIGIN
    dated = np.flatnonzero(since[:-HORIZON] == offset)
    dated = dated[dated >= selection.counts.known_span[0] + FIRST_ORIGIN]
    origins = [day for day in counted_days(known, dated) if np.isfinite(known[day])]
    wanted = [(selection.model.name, day) for day in origins[-MOST_CHRISTMASES:]]
    made = trials(selection, wanted, time_slice)
    if len(made) < len(wanted):
        return None
    known = _believed(selection)
    ahead = range(1, HORIZON + 1)
    return _check(known, ((t, [h for h in ahead if since[t.origin] + h in JUDGED]) for t in made))


def _christmas_note(check: Check) -> Note:
    if check.median_error is None or check.worst_error is None or check.coverage95 is None:
        return warning("record.no_christmas")
    worst = abs(check.worst_error) / 100
    return (warning if check.coverage95 < NARROW_COVERAGE else info)(
        "record.christmas",
        count=check.forecasts,
        error=max(check.median_error, 1) / 100,
        worst=info("record.too_low" if check.worst_error < 0 else "record.too_high", share=worst),
        held=check.coverage95 / 100,
    )


def _check(observed: Array, cases: Iterable[tuple[Trial, Iterable[int]]]) -> Check:
    """Each case is a forecast, with the days ahead on which to judge it."""
    edge, scored = band_index(95), []
    for trial, days in cases:
        at = np.array([day - 1 for day in days if trial.origin + day < observed.size], int)
        lines = trial.central, trial.quantiles[edge], trial.quantiles[-1 - edge]
        table = np.array([observed[trial.origin + 1 + at], *(line[at] for line in lines)])
        if (usable := np.isfinite(table).all(axis=0)).any():
            scored.append(table[:, usable])
    if not scored:
        return Check(0)
    counts, central, low, high = np.hstack(scored)
    held = float(100 * ((low <= counts) & (counts <= high)).mean())
    errors = 100 * (central[counts > 0] / counts[counts > 0] - 1)
    if not errors.size:
        return Check(len(scored), coverage95=held)
    worst = float(errors[np.abs(errors).argmax()])
    return Check(len(scored), float(np.median(np.abs(errors))), worst, held)


def whole_trust(analysis: Analysis, record: Record | None = None) -> Trust:
    """For callers that wait."""
    trust = trust_in(analysis, record or record_beside(analysis.selection, Slice()), Slice())
    assert trust
    return trust
