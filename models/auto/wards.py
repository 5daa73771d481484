"""A ward opens, closes or changes its week, and then some of its past says nothing of tomorrow."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.blend import WILD, shares_a_wave, swings
from models.auto.constants import Blend
from models.auto.everyday import OFFSET
from models.auto.paths import OF_RECORD
from models.auto.smoothing import WEEK
from models.core import closures
from models.core.model import Fit, Problem, Projection
from models.core.notes import Day, Note, Refusal, Topic, info
from models.core.observations import Array, Observations
from models.core.series import EVENTS, known_days, median, runs, weekly_phase
from models.screening.distance import FAR_PATIENTS, is_far, medians_around

# For this long, a ward that has opened is filling and is no wave.
NEW_DAYS = 16 * WEEK
FEWEST_OPEN_DAYS, FILLING_DAYS, EMPTY_DAYS = WEEK, 4, 2 * WEEK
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
    def of(cls, history: Observations, reported: Array, blend: Blend) -> Self:
        shut, counts = closures.closed(history), history.values.copy()
        notes, opened = [], [stop + 1 for _, stop in runs(shut)]
        if opened and closures.yearly_breaks(counts)[known_days(counts)[-1]]:
            opened.pop()  # this year's break is not over
        filling = None if opened else _first_filling(counts, reported)
        if filling and not shares_a_wave(history, blend):
            counts[: filling[-1]], opened = np.nan, [filling[0]]
        counts[shut] = np.nan
        if opened and (known := known_days(counts).size) < FEWEST_OPEN_DAYS:
            raise Refusal("auto.just_opened", known=known, needed=FEWEST_OPEN_DAYS)
        # Last winter's counts do not say how fast it fills.
        if opened and history.target not in EVENTS and counts.size - opened[-1] < FILLING_DAYS:
            known = known_days(counts[opened[-1] :]).size
            raise Refusal("auto.just_opened", known=known, needed=FILLING_DAYS)
        if history.target not in EVENTS:
            counts[closures.in_passing(counts, shut)] = np.nan
        if is_new := bool(opened) and counts.size - opened[-1] <= NEW_DAYS:
            notes.append(info("auto.opened", day=Day(opened[-1])))
        day = _new_week_from(counts)
        # An epidemic's admissions are reported in changing ways, and need their past waves more.
        if day and not (
            history.target in EVENTS and swings(counts[:day], history.calendar) >= WILD
        ):
            counts[:day] = np.nan
            notes += [info("auto.new_week", day=Day(day))] * (counts.size - day <= NEW_DAYS)
        elif not (opened or shut.any()):
            return cls(history)
        return cls(history.with_counts(counts), is_new, tuple(notes))


def while_closed(problem: Problem) -> Fit | None:
    """Nobody comes to a ward with no beds, and nothing in its counts says when it will open."""
    shut, capacity = closures.closed(problem.history), closures.capacity_of(problem.history)
    if capacity is None or not shut.any():
        return None
    last = known_days(problem.history.values)[-1]
    if not shut[last] or capacity[known_days(capacity)[-1:]].tolist() != [0]:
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


def _first_filling(counts: Array, reported: Array) -> range:
    """The days in which it leapt from nobody to a level, if it has held that for as long again."""
    busy = np.flatnonzero(reported > 0)
    zeros_before = np.diff(np.cumsum(reported == 0)[busy], prepend=-np.inf)
    first = int(busy[zeros_before > closures.SILENT_WEEKS * WEEK].max(initial=0))
    days = first + np.flatnonzero(counts[first : first + NEW_DAYS] > 0)
    if first < EMPTY_DAYS or days.size < closures.SETTLED_DAYS or weekly_phase(counts) is not None:
        return range(0)
    level = median(counts[days[days.size // 2 :]])
    held = days[np.argmax(counts[days] >= closures.NEARLY_FULL * level - level**0.5 / 2) :]
    # Zeros for no report end at the usual level. An epidemic starts slowly, or leaves its peak.
    believed = reported if first == busy[0] and level <= closures.LARGEST_WARD else counts
    has_risen = (believed[:first] == 0).any() or reported[first] < level / 2
    is_quick = (reported[first : first + WEEK] >= level / 2).any() and 2 * held.size > days.size
    has_held = not is_far(medians_around(counts[held])[3:-3], level, FAR_SHAPE).any()
    is_its_size = level >= FAR_PATIENTS and not (counts[:first] > OF_RECORD * level).any()
    has_filled = is_its_size and has_risen and is_quick and has_held
    return range(first, int(held[0]) + 1) if has_filled else range(0)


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
