"""What the track record says about one forecast, and what it leaves unsaid.

The record's origins are whole weeks apart, so its 14-day targets share a weekday and seldom meet
Christmas. Everyday occupancy turns on both, so it is judged on a whole week and past Christmases.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.jobs import Slice
from dashboard.analysis.record import (
    FIRST_ORIGIN,
    HORIZON,
    JUDGED_AT,
    MIN_SCORED,
    NARROW_COVERAGE,
    Record,
    is_narrow,
    record_beside,
    trials,
    verdict,
)
from dashboard.analysis.selection import Selection
from dashboard.topics import About
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.result import band_index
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


def trust_in(analysis: Analysis, record: Record, time_slice: Slice) -> Trust | None:
    """From the complete record beside it. None until there has been time for the Christmases."""
    selection, notes, week, christmas = analysis.selection, verdict(record), None, None
    wording = "weeks.record" if selection.in_weeks else "record"
    if analysis.is_everyday and not selection.in_weeks:
        week = _check(record.backtest.observed, ((t, WHOLE_WEEK) for t in record.backtest.trials))
        notes = _on_every_weekday(notes, week)
    if analysis.is_everyday and _spans_christmas(analysis):
        if (christmas := _past_christmases(selection, time_slice)) is None:
            return None
        notes.append(_christmas_note(christmas, wording))
    if len(analysis.days) > HORIZON:
        notes.append(warning(f"{wording}.beyond", days=HORIZON, weeks=HORIZON // 7))
    if is_adjusted(analysis):
        notes.append(info("record.unadjusted"))
    return Trust(record, notes, week, christmas)


def is_adjusted(analysis: Analysis) -> bool:
    selection = analysis.selection
    standard = {option.name: option.default for option in selection.model.options}
    has_options = any(value != standard[name] for name, value in selection.options.items())
    return has_options or any(knot.kept for knot in analysis.workings.knots)


def _on_every_weekday(notes: list[Note], week: Check) -> list[Note]:
    if week.forecasts < MIN_SCORED or week.median_error is None or week.coverage95 is None:
        return notes
    error, held = max(week.median_error, 1) / 100, week.coverage95 / 100
    line = info("record.line_week", count=week.forecasts, error=error, held=held)
    others = [note for note in notes[1:] if note.topic != About.NARROW_BAND]
    return [
        line,
        *others,
        *[warning("record.narrow", About.NARROW_BAND)] * is_narrow(week.coverage95, week.forecasts),
    ]


def _spans_christmas(analysis: Analysis) -> bool:
    calendar = analysis.forecast.calendar
    if not (calendar and calendar.keeps_christmas):
        return False
    return bool(np.isin(calendar.since_christmas(analysis.days), FESTIVE).any())


def _past_christmases(selection: Selection, time_slice: Slice) -> Check | None:
    """Forecasts made on the same date as this one, or else just before the holidays."""
    known, calendar = (
        selection.counts.values[: selection.end + 1].copy(),
        selection.counts.observations.calendar,
    )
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
    for doubt in selection.findings.marked:  # a wrong count would pass for the worst miss
        known[doubt.days] = np.nan
    ahead = range(1, HORIZON + 1)
    return _check(known, ((t, [h for h in ahead if since[t.origin] + h in JUDGED]) for t in made))


def _christmas_note(check: Check, wording: str) -> Note:
    if check.median_error is None or check.worst_error is None or check.coverage95 is None:
        return warning("record.no_christmas")
    worst = abs(check.worst_error) / 100
    return (warning if check.coverage95 < NARROW_COVERAGE else info)(
        f"{wording}.christmas",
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
