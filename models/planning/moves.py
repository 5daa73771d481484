"""Which planned admissions to move to later days, as a linear programme. It minimises

    Σ E[patients over the limit on day t] + MOVE_PRICE·moves + WAIT_PRICE·days waited.

Where wards have beds of their own, a share of each one's excess is added. A day's expected excess
is a convex function of the beds that the moves free or take on it, so a few tangents stand for all
the paths. Everybody who is taken off a list is put on a later one.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from models.core.calendar import Flags
from models.core.notes import Refusal
from models.core.observations import Array
from models.core.options import Option
from models.core.result import Forecast
from models.core.series import WEEK, weekly_phase
from models.planning.capacity import daily
from models.planning.levers import Patients, Schedule, is_occupancy
from models.planning.lists import Lists
from models.planning.shape import PLANNED, Shape

NOTICE_DAYS = 2
LISTS_DAYS = 6 * WEEK
# The last patients who are moved still fill beds, and these must count.
SETTLING_DAYS = 2 * WEEK
PLAN_DAYS = LISTS_DAYS + SETTLING_DAYS
# In patient-days over the limit: a move must gain a quarter of one, and more if the wait is long.
MOVE_PRICE, WAIT_PRICE, UNPLACED_PRICE = 0.25, 0.002, 100.0
TRIM_PRICE = MOVE_PRICE / 2  # so that a list that is too long is cut before a usual one
SETTLED = 2 / 3  # of a list must be booked; one that is still filling is for a later plan
MOVABLE = 3 / 4  # of a list, since some cannot wait, and its theatre is staffed
MOSTLY_TAKEN = 0.9  # of the admissions of earlier days, under a what-if
LEAST_GAIN = 0.01  # of the patient-days over; where every day is tight, moves only shuffle them
OWN_BEDS = 1 / 4  # an assumption: those over a ward's limit count less, as they can lie in another
LIKELY = 0.55  # a chance of 45% rounds to 5 in 10
POSSIBLE, ENOUGH = 0.2, 0.9
NOTICE = Option("notice", "number", NOTICE_DAYS, 0, LISTS_DAYS)
_THRESHOLD = Option("threshold", "number", 100, 50, 150)
_TANGENTS = np.linspace(0, 1, 21)[1:]


class Move(NamedTuple):
    """Of the `ward` at that position, where there are several."""

    origin: int
    destination: int
    patients: int
    ward: int = 0


@dataclass(frozen=True)
class Load:
    """The expected patient-days over the limit, and the chance of passing it on some day."""

    patient_days_over: float
    probability: float

    @classmethod
    def of(cls, demand: Array, limits: Array) -> Self:
        over = (np.round(demand) - limits).clip(0)
        return cls(float(over.sum(axis=1).mean()), float(over.any(axis=1).mean()))


@dataclass(frozen=True)
class Plan:
    """`shift` is what the moves add to each day's beds, and `extra_beds` what is still needed.

    That is on the days that stay likely to pass the limit, for nine chances in ten. `unplaced`
    patients were taken off a list by hand, and no later list has room for them.
    """

    verdict: Literal["not_needed", "move", "cannot_help"]
    moves: tuple[Move, ...]
    before: Load
    after: Load
    days: range
    shift: Array
    extra_beds: Array
    unplaced: int

    @property
    def patients(self) -> int:
        return sum(move.patients for move in self.moves)

    @property
    def mean_wait(self) -> float | None:
        waited = sum(move.patients * (move.destination - move.origin) for move in self.moves)
        return waited / self.patients if self.moves else None


@dataclass(frozen=True)
class Ward:
    """`fixed` lists were set by hand, and have `added` patients, or fewer. No plan changes them.

    `excess` is its patients less its own limit, if that is known, shaped (paths, days).
    """

    lists: Lists
    shape: Shape
    levers: Schedule
    fixed: Flags
    added: Array
    excess: Array | None = None

    @classmethod
    def of(cls, known: Patients, levers: Schedule, added: Array) -> Self:
        return cls(known.lists, known.shape, levers, np.isfinite(added), np.nan_to_num(added))

    def within(self, capacity: Array) -> Self:
        """Nobody is moved to a day on which it has no beds."""
        return replace(self, lists=replace(self.lists, room=self.lists.room * (capacity != 0)))

    @property
    def beds(self) -> Array:
        """Those that one more patient on each list takes, shaped (days, days of admission)."""
        each = self.shape.beds(self.levers.stay)[PLANNED]
        return np.asarray(self.lists.kept * each * self.levers.admissions)

    @property
    def moved(self) -> list[Move]:
        """By hand, with days that count from the first one ahead."""
        return _paired((-self.added).clip(0), self.added.clip(0))

    @property
    def waiting(self) -> Array:
        """Those taken off each day's list by hand, and not put on a later one."""
        waiting = (-self.added).clip(0)
        for move in self.moved:
            waiting[move.origin] -= move.patients
        return waiting


def plan(
    forecast: Forecast,
    capacity: ArrayLike,
    *,
    threshold: float = 100,
    notice: int = NOTICE_DAYS,
    wards: Sequence[Ward] | None = None,
) -> Plan:
    """Moves that cut the patient-days over `threshold` percent of `capacity`.

    The first `notice` days are left alone, and nobody is moved into the forecast's last two weeks.
    The lists are the forecast's own, or those of the `wards` whose beds it counts.
    """
    history, days = forecast.history, forecast.days
    if not is_occupancy(history.target) or weekly_phase(history.values) is not None:
        raise Refusal("input.needs_census", series=history.target)
    _THRESHOLD.validate(threshold)
    NOTICE.validate(notice)
    beds, demand = daily(forecast, capacity), forecast.demand
    limits = limits_of(beds, threshold)
    if wards is None:
        known = Patients.of(history, len(days), forecast.stay)
        levers = Schedule.of(forecast.changes, days)
        wards = [Ward.of(known, levers, np.full(len(days), np.nan))] * (history.target == "beds")
    wards = [ward.within(beds) for ward in wards]
    is_open = np.isin(
        np.arange(len(days)), range(int(notice), min(len(days) - SETTLING_DAYS, LISTS_DAYS))
    )
    is_tight = (np.round(demand) > limits).mean(axis=0).max() >= POSSIBLE
    waiting = sum(int(ward.waiting.sum()) for ward in wards)

    moves: list[Move] = []
    shift, placed = np.zeros(len(days)), 0
    if wards and is_open.any() and (is_tight or waiting):
        solved = _solve(wards, is_open, demand - limits, may_move=bool(is_tight))
        for at, (ward, (off, on)) in enumerate(zip(wards, solved, strict=True)):
            own = _paired(off + ward.waiting, on)
            moves += [Move(days[a], days[b], n, at) for a, b, n, _ in own]
            shift += ward.beds @ (on - off)
            placed += int(on.sum() - off.sum())
    before, after = Load.of(demand, limits), Load.of((demand + shift).clip(0), limits)
    gain = before.patient_days_over - after.patient_days_over
    if not waiting and gain < max(1, LEAST_GAIN * before.patient_days_over):
        moves, shift, after = [], 0 * shift, before
    likely, enough = np.quantile(np.round(demand + shift), [LIKELY, ENOUGH], axis=0)
    extra = np.where(likely > limits, np.ceil(enough * 100 / threshold - beds), 0)
    found = Plan("move", tuple(sorted(moves)), before, after, days, shift, extra, waiting - placed)
    return found if moves else replace(found, verdict="cannot_help" if is_tight else "not_needed")


def limits_of(beds: Array, threshold: float) -> Array:
    """The most patients that stay within `threshold` percent of the beds."""
    return np.floor(beds * threshold / 100 + 1e-9)


def _solve(wards: Sequence[Ward], is_open: Flags, excess: Array, may_move: bool) -> Array:
    """The whole patients taken off and put on each list, shaped (wards, 2, days).

    Each ward's unknowns are those taken off beyond its usual list, those taken off that, those put
    on, and those waiting. Then each limit has each day's shift in beds and its expected excess.
    """
    from scipy import sparse  # slow to import
    from scipy.optimize import linprog

    days, count = is_open.size, len(wards)
    own = {at: ward.excess for at, ward in enumerate(wards) if ward.excess is not None}
    slopes, means = zip(*map(_tangents, (excess, *own.values())), strict=True)
    members = np.vstack([np.ones(count), np.eye(count)[[*own]]])
    same: Any = sparse.eye_array(days)
    queue = sparse.hstack([-same, -same, same, same - sparse.eye_array(days, k=-1)])
    beds = [sparse.csr_array(np.kron([1, 1, -1, 0], ward.beds).round(3)) for ward in wards]
    freed = sparse.kron(members, same) @ sparse.block_diag(beds)
    shifts = sparse.block_diag([sparse.hstack([same, 0 * same])] * len(members))
    balances = sparse.block_array([[sparse.block_diag([queue] * count), None], [freed, shifts]])
    below = sparse.block_diag([sparse.kron(each, same) for each in slopes])
    unused = sparse.csr_array((below.shape[0], 4 * days * count))
    most = [_most(ward, is_open & ~ward.fixed, may_move) for ward in wards]
    upper = np.concatenate([*most, np.full(2 * days * len(members), np.inf)])
    lower = np.append(np.zeros(4 * days * count), np.repeat([-np.inf, 0] * len(members), days))
    prices = np.repeat([TRIM_PRICE, MOVE_PRICE, 0, WAIT_PRICE], days)
    prices[-1] = UNPLACED_PRICE
    solve: Any = linprog  # its stubs know no sparse arrays
    found = solve(
        np.append(np.tile(prices, count), np.repeat([0, 1, *[0, OWN_BEDS] * len(own)], days)),
        A_ub=sparse.hstack([unused, below]),
        b_ub=-np.vstack(means).ravel(),
        A_eq=balances,
        b_eq=np.concatenate([*(ward.waiting for ward in wards), np.zeros(days * len(members))]),
        bounds=np.column_stack([lower, upper]),
    )
    if found.x is None:
        raise Refusal("fit.failed")
    trimmed, cut, on, _ = found.x[: 4 * days * count].reshape(count, 4, days).swapaxes(0, 1)
    # Rounding the running sums keeps the bounds, and nobody comes back before they are taken off.
    running = np.stack([trimmed + cut, on], axis=1).cumsum(axis=2)
    return np.asarray(np.diff(np.floor(running + 0.5 + 1e-6), axis=2, prepend=0))


def _tangents(excess: Array) -> tuple[Array, Array]:
    """E[(X + shift)⁺] is at least the mean of X + shift over any top share of the paths."""
    ordered = np.sort(excess, axis=0)[::-1].cumsum(axis=0) / len(excess)
    tops = np.unique(np.ceil(_TANGENTS * len(excess)).astype(int))
    return np.column_stack([tops / len(excess), -np.ones(tops.size)]), ordered[tops - 1]


def _most(ward: Ward, is_free: Flags, may_move: bool) -> Array:
    lists = ward.lists
    is_settled = lists.kept * lists.listed >= SETTLED * lists.expected * lists.are_booked
    left = (lists.listed + ward.levers.patients).clip(0, lists.listed)
    movable = np.floor(MOVABLE * left) * is_free * is_settled * may_move
    beyond = np.floor(lists.expected - lists.usual).clip(0, movable)
    # A day whose own patients are being turned away has no room for others.
    taken = ward.levers.admissions / np.maximum.accumulate(np.maximum(ward.levers.admissions, 1e-9))
    room = lists.room * is_free * (ward.levers.patients >= 0) * (taken >= MOSTLY_TAKEN)
    return np.concatenate([beyond, movable - beyond, room, np.inf + 0 * movable])


def _paired(off: Array, on: Array) -> list[Move]:
    """Whoever has waited longest comes back first."""
    moves, queue = [], deque[list[int]]()
    for day, (gone, room) in enumerate(
        zip(off.astype(int).tolist(), on.astype(int).tolist(), strict=True)
    ):
        while room and queue:
            patients = min(room, queue[0][1])
            moves.append(Move(queue[0][0], day, patients))
            room, queue[0][1] = room - patients, queue[0][1] - patients
            if not queue[0][1]:
                queue.popleft()
        if gone:
            queue.append([day, gone])
    return moves
