"""A ward opens, closes or changes its week, and then some of its past says nothing of tomorrow."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.blend import WILD, swings
from models.auto.everyday import OFFSET
from models.auto.smoothing import WEEK
from models.core.closures import capacity_of, closed, in_passing
from models.core.model import Fit, Problem, Projection
from models.core.notes import Day, Note, Refusal, Topic, info
from models.core.observations import Array, Observations
from models.core.series import EVENTS, known_days, median, runs
from models.screening.distance import FAR_PATIENTS

# For this long, a ward that has opened is filling and is no wave.
NEW_DAYS = 16 * WEEK
FEWEST_OPEN_DAYS, FILLING_DAYS = WEEK, 4
# A new week is believed after three of them, if its shape is far from the eight before: in log
# counts, and in weeks' usual distances from their own shape.
NEW_WEEKS, OLD_WEEKS, FAR_SHAPE, FAR_WEEKS = range(3, 105), 8, 0.25, 3


@dataclass(frozen=True)
class Ward:
    """`history` lacks the days that are unlike today's ward."""

    history: Observations
    is_new: bool = False
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, history: Observations) -> Self:
        shut, counts = closed(history), history.values.copy()
        counts[shut] = np.nan
        notes, opened = [], [stop + 1 for _, stop in runs(shut)]
        if opened and (known := known_days(counts).size) < FEWEST_OPEN_DAYS:
            raise Refusal("auto.just_opened", known=known, needed=FEWEST_OPEN_DAYS)
        # Last winter's counts do not say how fast it fills.
        if opened and history.target not in EVENTS and counts.size - opened[-1] < FILLING_DAYS:
            known = known_days(counts[opened[-1] :]).size
            raise Refusal("auto.just_opened", known=known, needed=FILLING_DAYS)
        if opened and history.target not in EVENTS:
            counts[in_passing(counts, shut)] = np.nan
        if is_new := bool(opened) and counts.size - opened[-1] <= NEW_DAYS:
            notes.append(info("auto.opened", day=Day(opened[-1])))
        day = _new_week_from(counts)
        # An epidemic's admissions are reported in changing ways, and need their past waves more.
        if day and not (
            history.target in EVENTS and swings(counts[:day], history.calendar) >= WILD
        ):
            counts[:day] = np.nan
            notes += [info("auto.new_week", day=Day(day))] * (counts.size - day <= NEW_DAYS)
        elif not opened:
            return cls(history)
        return cls(history.with_counts(counts), is_new, tuple(notes))


def while_closed(problem: Problem) -> Fit | None:
    """Nobody comes to a ward with no beds, and nothing in its counts says when it will open."""
    shut, capacity = closed(problem.history), capacity_of(problem.history)
    if capacity is None or not shut.any():
        return None
    last = known_days(problem.history.values)[-1]
    if not shut[last] or (capacity[last:] > 0).any():
        return None
    fitted = np.where(shut[problem.start :], 0, np.nan)
    return Fit(
        fitted=fitted,
        residuals=fitted * np.nan,
        growth=fitted * np.nan,
        parameters={"wave_share": 0.0},
        project=lambda days: Projection(np.zeros(days.size), np.zeros((2, days.size))),
        notes=(info("auto.closed", Topic.CLOSED, day=Day([*runs(shut)][-1][0])),),
        wave_share=0.0,
    )


def has_emptied(history: Observations) -> bool:
    """Whether a ward that is usually in use has stood empty for longer than a long weekend."""
    counts = history.values[known_days(history.values)]
    is_empty = history.target not in EVENTS and not counts[-FILLING_DAYS:].any()
    return is_empty and median(counts) >= FAR_PATIENTS


def _new_week_from(counts: Array) -> int:
    """The day since which the week has had another shape, or 0."""
    weeks = min(counts.size // WEEK, NEW_WEEKS.stop + OLD_WEEKS)
    logs = np.log(counts[counts.size - weeks * WEEK :] + OFFSET).reshape(weeks, WEEK)[::-1]
    whole = np.flatnonzero(np.isfinite(logs).all(axis=1))
    if whole.size < NEW_WEEKS.start + OLD_WEEKS:
        return 0
    # A steep rise tilts each of its weeks, and is no shape.
    levels = logs[whole].mean(axis=1, keepdims=True)
    tilts = np.gradient(levels, whole, axis=0) * (WEEK // 2 - np.arange(WEEK)) / WEEK
    shapes = logs[whole] - levels - tilts
    if np.abs(shapes).max() < FAR_SHAPE:
        return 0
    sums = np.cumsum(shapes, axis=0)
    new = np.arange(NEW_WEEKS.start, whole.size - OLD_WEEKS + 1)
    old = (sums[new + OLD_WEEKS - 1] - sums[new - 1]) / OLD_WEEKS
    apart = np.sqrt(((sums[new - 1] / new[:, None] - old) ** 2).mean(axis=1))
    best = new[apart.argmax()]
    usual = max(part.std(axis=0).mean() for part in (shapes[:best], shapes[best:][:OLD_WEEKS]))
    # Chance hides a small ward's shape, but not a weekday that is always empty, or was.
    is_empty = logs[whole] == np.log(OFFSET)
    has_turned = abs(is_empty[:best].mean(axis=0) - is_empty[best:][:OLD_WEEKS].mean(axis=0)) == 1
    is_new = apart.max() > max(FAR_SHAPE, FAR_WEEKS * usual * (not has_turned.any()))
    return int(counts.size - (whole[best - 1] + 1) * WEEK) if is_new else 0
