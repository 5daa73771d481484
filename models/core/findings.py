"""A doubt about some counts, or their repair. What follows from it is a field, and not a word."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto

from models.core.notes import Count, Day, Note, Topic, info, warning, with_counts


class Kind(StrEnum):
    SLIP = auto()  # far from the counts on both sides
    JUMP = auto()  # the last counts, far from those before: a slip, or a new level
    NO_REPORT = auto()  # zeros that stand for no report
    MISTYPED_TOTAL = auto()  # a day's events, taken from a running total that is out of order
    BATCHES = auto()  # events of several days, reported on the last
    CATCH_UP = auto()  # each week has zeros, and then a count that may hold their events
    # These need to know more than one place's counts up to the window's end.
    GAP = auto()
    FALLING_TOTAL = auto()
    ICU_ABOVE_BEDS = auto()
    UNEXPLAINED_RISE = auto()
    CARRIED = auto()
    FILLING = auto()
    LOW_LAST_COUNT = auto()
    UNFILLED = auto()
    UNFINISHED_DAY = auto()
    EARLY_STAYS = auto()
    NO_DISCHARGES = auto()
    FEW_DISCHARGES = auto()
    FEW_REPORTING = auto()


class Consequence(Enum):
    TELL = auto()  # nothing is in doubt, but a reader should know
    WARN = auto()  # the counts are used, under a warning
    LEAVE_OUT = auto()  # no model or sentence uses the counts
    UNKNOWN = auto()  # they are no counts of those days, and no table has them


@dataclass(frozen=True)
class Finding:
    """About the days `first` to `last` of a series. `values` are the figures that show it.

    `place` is None where it holds for every place, or for the one at hand.
    """

    kind: Kind
    series: str
    first: int
    last: int
    consequence: Consequence
    values: Mapping[str, object] = field(default_factory=dict)
    place: str | None = None

    @property
    def days(self) -> slice:
        return slice(self.first, self.last + 1)

    @property
    def doubts_counts(self) -> bool:
        """Whether somebody should check them. Every export has a first and a last day."""
        is_routine = self.kind in (Kind.UNFINISHED_DAY, Kind.EARLY_STAYS)
        return not is_routine and self.consequence is not Consequence.TELL

    def scaled(self, factor: float) -> "Finding":
        if factor == 1:
            return self
        return replace(self, values=with_counts(self.values, lambda n: Count(round(n * factor, 6))))

    @property
    def note(self) -> Note:
        days = {"first": Day(self.first), "last": Day(self.last)}
        when = info("finding.on" if self.first == self.last else "finding.between", **days)
        say = warning if self.doubts_counts else info
        return say(f"finding.{self.kind}", Topic.FINDING, when=when, **days, **self.values)
