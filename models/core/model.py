"""The protocol: a `Model` turns a `Problem` into a `Fit`, which gives `Projection`s."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

import numpy as np

from models.core.dates import When
from models.core.exhibits import Exhibit, Line
from models.core.findings import Finding
from models.core.notes import Note
from models.core.observations import Array, Observations
from models.core.options import LEARN_FROM, Option

# Callers may give dates; past the door, and wherever no type is named, a day is an int.
if TYPE_CHECKING:
    import typing_extensions

    D = typing_extensions.TypeVar("D", bound=When, default=int, covariant=True)
else:
    D = TypeVar("D", bound=When, covariant=True)

ChangeKind = Literal["admissions", "stay", "patients", "growth"]
CHANGE_KINDS: tuple[ChangeKind, ...] = ("admissions", "stay", "patients", "growth")


@dataclass(frozen=True)
class Knot(Generic[D]):
    """A day in the window from which transmission may differ. Pinned, it stays as asked."""

    day: D
    pinned: bool = False


@dataclass(frozen=True)
class KnotResult:
    """`delta_aic` is AIC with the knot minus AIC without: below zero, the data support it.

    A knot that could not be tried has no place, and a `reason`. `kind` is for a model whose knots
    may mark either a step in the level or a turn in the trend.
    """

    asked: int
    placed: int | None
    kept: bool
    delta_aic: float | None
    pinned: bool = False
    reason: Note | None = None
    kind: Literal["step", "turn"] | None = None


@dataclass(frozen=True)
class WhatIf(Generic[D]):
    """Transmission is multiplied by `factor`; admissions start to respond on `day`."""

    day: D
    factor: float


@dataclass(frozen=True)
class Change(Generic[D]):
    """A manager's lever, from `start` to `end`, both included, or with no end.

    For `admissions` and `stay` the amount is a share, so −0.05 is 5% less. For `patients` it is
    admissions a day, so −4 postpones four. `growth` is the yearly rise in admissions.
    """

    kind: ChangeKind
    amount: float
    start: D
    end: D | None = None


@dataclass(frozen=True)
class Problem:
    """All that a model may see. `history` is screened, and stops on the window's last day.

    `reported` has the target's counts before the screening that made the `findings`.
    """

    history: Observations
    start: int
    knots: tuple[Knot, ...]
    options: Mapping[str, Any]
    seed: int
    findings: tuple[Finding, ...] = ()
    reported: Array = field(default_factory=lambda: np.empty(0))

    @property
    def late_doubts(self) -> list[Finding]:
        """Those about the target's last counts, which no believed count follows."""
        late: list[Finding] = []
        end = np.flatnonzero(np.isfinite(self.reported)).max(initial=0)
        for finding in reversed(self.findings):
            if finding.series == self.history.target and finding.doubts_counts:
                if np.isfinite(self.reported[finding.last + 1 : end + 1]).any():
                    break
                late, end = [finding, *late], finding.first - 1
        return late

    @property
    def end(self) -> int:
        return self.history.values.size - 1

    @property
    def window(self) -> Array:
        return self.history.values[self.start :]

    def random(self, stream: int) -> np.random.Generator:
        """The same draws on every call.

        Draw the future as (days, paths) from a stream of its own, so that a longer horizon
        leaves the earlier days unchanged.
        """
        return np.random.default_rng([self.seed, stream])


@dataclass(frozen=True)
class Projection:
    """The days after the window: the model's best curve, and sample paths as (paths, days).

    `overlays` are further curves for the main chart, with x in days. `most` is the model's own
    limit on a count, if it has one.
    """

    central: Array
    paths: Array
    overlays: tuple[Line, ...] = ()
    notes: tuple[Note, ...] = ()
    most: float | None = None

    def shifted(self, by: Array) -> "Projection":
        central, paths = (np.maximum(each + by, 0) for each in (self.central, self.paths))
        return replace(self, central=central, paths=paths)


@dataclass(frozen=True)
class Fit:
    """`fitted`, `residuals` and `growth` have one value per day of the window, NaN if undefined.

    `residuals` are those that the model assumes to be white. `growth` is the daily log growth
    without the weekday effect. `project` takes the factor on transmission for each day to
    forecast. `exhibits` takes the horizon, and is a function so that it costs nothing unless shown.

    `wave_share` runs from 0 for everyday occupancy to 1 for a wave. Counts that pile up at a
    ceiling have it as `full_at`, and the projection is then of demand, which may pass it.

    `effects` gives how each estimated value moves the residuals, shaped (days, values).
    """

    fitted: Array
    residuals: Array
    growth: Array
    parameters: Mapping[str, float | None]
    project: Callable[[Array], Projection]
    reproduction_number: float | None = None
    aic: float | None = None
    knots: tuple[KnotResult, ...] = ()
    notes: tuple[Note, ...] = ()
    exhibits: Callable[[int], tuple[Exhibit, ...]] = lambda horizon: ()
    wave_share: float = 1.0
    full_at: float | None = None
    effects: Callable[[], Array | None] = lambda: None


class KnotFinder(Protocol):
    """Where knots would help, beside those of the problem."""

    def suggest(self) -> tuple[int, ...]:
        """Their days, the most useful first."""

    def evidence(self) -> Array:
        """For each day of the window, the `delta_aic` of one there, or NaN where none can go."""


@dataclass(frozen=True)
class Model:
    """`objection` says why the model cannot serve such data, whatever the window, or gives None.

    `min_days` counts known days. With `uses_all_history`, the window's start limits only what is
    shown, unless the option `learn_from` is "window". One that `counts_people` has equations of
    people and days, which suit no rate, and take a week's events as a daily flow.

    `fitted_to` gives the window's counts that the fit needs, if not those to forecast.
    """

    name: str
    fit: Callable[[Problem], Fit]
    min_days: int
    options: tuple[Option, ...] = ()
    objection: Callable[[Observations], Note | None] = lambda observations: None
    knots: Callable[[Problem], KnotFinder] | None = None
    takes_what_ifs: bool = True
    uses_all_history: bool = False
    counts_people: bool = True
    takes_bookings: bool = False
    fitted_to: Callable[[Problem], Array] = lambda problem: problem.window

    @property
    def takes_knots(self) -> bool:
        return self.knots is not None

    def learns_from_all(self, options: Mapping[str, object]) -> bool:
        return self.uses_all_history and options.get(LEARN_FROM.name) != "window"
