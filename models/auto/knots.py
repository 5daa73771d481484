"""How `auto` answers a window and its knots.

A step brings the earlier counts to the new level. The last turn's trend, dying away over two weeks,
gets half the say in where the level goes, and less once the knot is older than that.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.auto.blend import has_known_no_wave
from models.auto.breaks import (
    CENSUS_TURN_PRICE,
    LEAST_COUNTS,
    NEAR_COUNTS,
    WAVE_TURN_PRICE,
    Break,
    Breaks,
)
from models.auto.constants import Constants
from models.auto.everyday import OFFSET, Everyday
from models.auto.member import days_ahead
from models.auto.seasonal import Weekly
from models.auto.smoothing import change
from models.auto.steps import Levelled
from models.auto.team import Team, recent
from models.auto.wave import TREND_DAYS
from models.core.model import Problem
from models.core.notes import Day, Note, Topic, info, warning
from models.core.observations import Array, Observations
from models.core.options import LEARN_FROM
from models.core.series import WEEK, known_days, weekly_phase

TURN_SAY = 0.5
# Breaks are looked for in the window, and at least this far back.
RECENT_DAYS = 8 * WEEK
# Added to a count before its logarithm is taken.
LEAST = 0.5
# A smaller step, in logs, is not worth a warning.
LEAST_STEP = 0.08
# A clear step is far more than this many times the mean move, and a drag has no time for the rest.
WORTH_A_TEST = 3


def as_learned(problem: Problem) -> Problem:
    """With the days before the window unknown, if it is to learn from the window alone."""
    if problem.options.get(LEARN_FROM.name) != "window":
        return problem
    history, hidden = problem.history, np.arange(problem.end + 1) < problem.start
    series, peers = (
        {name: np.where(hidden, np.nan, values) for name, values in each.items()}
        for each in (history.series, history.peers)
    )
    history = replace(history, series=series, peers=peers).until(problem.end)
    return replace(problem, history=history, reported=np.where(hidden, np.nan, problem.reported))


def searcher(problem: Problem, constants: Constants) -> Breaks:
    """Of the counts without slips. A knot may vouch for a jump at the end."""
    history, late = problem.history, [each.first for each in problem.late_doubts[:1]]
    is_late = np.arange(problem.end + 1) >= min(late, default=known_days(history.values)[-1] + 1)
    believed = np.where(is_late, np.nan, history.values)
    levelled = Levelled.of(history.with_counts(believed))
    with_jumps = np.where(is_late, problem.reported, believed) if late else believed
    logs = np.log(np.array([levelled.counts if levelled.steps else believed, with_jumps]) + LEAST)
    calm = recent(history, levelled.counts)
    is_census = has_known_no_wave(calm)
    if is_census and weekly_phase(with_jumps) is None:
        member = Everyday.of(calm, constants.everyday)  # Christmas is no break
        ahead = sum(member.calendar_changes(max(int(is_late.sum()), 1)).values())
        effects = np.r_[member.past, member.past[-1] + np.asarray(ahead)[: is_late.sum()]]
        plain = (np.exp(logs[:, -effects.size :]) - LEAST + OFFSET) * np.exp(-effects) - OFFSET
        logs[:, -effects.size :] = np.log(np.maximum(plain, 0) + LEAST)
    return Breaks(
        logs[0],
        first=int(known_days(with_jumps)[0]),
        turn_price=CENSUS_TURN_PRICE if is_census else WAVE_TURN_PRICE,
        with_jumps=logs[1],
        jumps=[*(day for day, _ in levelled.steps), *late],
    )


@dataclass(frozen=True)
class Finder:
    problem: Problem
    search: Breaks
    kept: list[Break]

    @classmethod
    def of(cls, problem: Problem, constants: Constants) -> Self:
        search = searcher(as_learned(problem), constants)
        return cls(problem, search, search.place(problem.knots)[0])

    def suggest(self) -> tuple[int, ...]:
        days = range(min(self.problem.start, self.problem.end - RECENT_DAYS), self.problem.end - 1)
        return tuple(each.day for each in self.search.clear(days, self.kept))

    def evidence(self) -> Array:
        days = range(self.problem.start, self.problem.end + 1)
        found = (self.search.on(day, self.kept) for day in days)
        return np.array([each.delta_aic if each else np.nan for each in found])


def unmarked_step(team: Team, breaks: Sequence[Break]) -> tuple[Note, ...]:
    """A warning if the last four weeks' largest move is a clear step that the forecast ignores."""
    member = team.everyday or team.wave
    if member is None or isinstance(team.lead, Weekly):
        return ()
    signals = member.signals
    logs = np.where(signals.known, signals.course.logs, np.nan)[-2 * NEAR_COUNTS :]
    changes = change(signals.course.adjusted, 2)[-NEAR_COUNTS:-2]
    moves = np.abs(changes - changes.mean())
    if moves.max() < max(LEAST_STEP / 2, WORTH_A_TEST * moves.mean()):
        return ()
    day = logs.size - 2 - moves.size + int(moves.argmax())
    found = Breaks(logs, 0, np.inf).clear(range(day - 2, day + 1), ())
    if not found or abs(found[0].size) <= LEAST_STEP:
        return ()
    day = team.last + 1 - logs.size + found[0].day
    has_room = all(abs(each.day - day) >= LEAST_COUNTS for each in breaks)
    return (warning("auto.knot.suggested", day=Day(day)),) * has_room


def levelled(history: Observations, breaks: Sequence[Break]) -> tuple[Observations, Array]:
    """The counts at today's level, and what each was multiplied by."""
    values, scale = history.values.copy(), np.ones(history.values.size)
    for step in (each for each in breaks if each.kind == "step"):
        scale[: step.day] *= np.exp(step.size)
        if step.delta_aic < 0:  # a step that is only pinned is no reason to lose the latest counts
            values[step.day : step.over] = np.nan
    values = np.where(scale == 1, values, np.maximum((values + LEAST) * scale - LEAST, 0))
    return history.with_counts(values), scale


def _last_turn(last: int, breaks: Sequence[Break]) -> tuple[Break | None, float]:
    """With its say."""
    turn = max((b for b in breaks if b.kind == "turn"), key=lambda b: b.day, default=None)
    return turn, TURN_SAY * np.exp(-max((last - turn.day) / TREND_DAYS - 1, 0)) if turn else 0


def pull(level_changes: Array, last: int, breaks: Sequence[Break]) -> Array:
    """What a turn adds to each day's log. `level_changes` are those that are not the calendar's."""
    turn, say = _last_turn(last, breaks)
    if turn is None:
        return np.zeros(level_changes.size)
    carried = -turn.size * TREND_DAYS * np.expm1(-days_ahead(level_changes.size) / TREND_DAYS)
    return np.asarray(say * (carried - level_changes))


def leaning(growth: Array, last: int, breaks: Sequence[Break]) -> Array:
    """The growth up to the `last` day, in which a turn has the same say."""
    turn, say = _last_turn(last, breaks)
    if turn is None:
        return growth
    is_since = last - np.arange(growth.size)[::-1] >= turn.day
    return np.asarray(growth + say * is_since * (turn.size - growth))


def turned(paths: Array, level_changes: Array, last: int, breaks: Sequence[Break]) -> Array:
    """Where a turn disagrees with the forecast, the bands widen by as much as that moves."""
    if not (shift := pull(level_changes, last, breaks)).any():
        return paths
    logs = np.log(np.maximum(paths, 0) + LEAST)
    low, median, high = np.quantile(logs, [0.16, 0.5, 0.84], axis=0)
    widening = np.minimum(np.hypot(1, 2 * shift / (high - low + 1e-9)), 3)
    moved = np.exp(np.minimum(median + shift + widening * (logs - median), 50))
    return np.asarray(np.maximum(moved - LEAST, 0))


def notes(breaks: Sequence[Break]) -> tuple[Note, ...]:
    def of(found: Break) -> Note:
        share = float(np.expm1(found.size * (1 if found.kind == "step" else WEEK)))
        code = f"auto.knot.{found.kind}_{'up' if share > 0 else 'down'}"
        return info(code, Topic.KNOT, day=Day(found.day), share=abs(share))

    turns = [Day(each.day) for each in breaks if each.kind == "turn"]
    leans = [info("auto.knot.leans", Topic.KNOT, day=max(turns))] if turns else []
    return (*map(of, sorted(breaks, key=lambda each: each.day)), *leans)
