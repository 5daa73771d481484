"""Everything a user chose, as one immutable value, and how each part is written as text.

Links and command-line flags share these spellings. Each `parse` refuses what is out of bounds,
so a `Query` made from them cannot ask for unbounded work.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from models.core.dates import DEFAULT_HORIZON
from models.core.model import CHANGE_KINDS, ChangeKind
from models.core.notes import Refusal
from models.core.stay import STAY_RANGE
from models.forecasting import MAX_FACTOR, MAX_HORIZON
from models.planning.levers import MAX_CHANGES, check_amount
from models.planning.moves import NOTICE

MAX_WHAT_IFS = 4
MAX_SCENARIOS = 4
MAX_OVERTAKEN = MAX_WHAT_IFS + MAX_CHANGES
MAX_CAPACITIES = 300
MAX_OTHER_PLACES = 30
MAX_LISTS = 400
MAX_STAYS = 60
MAX_SKIPPED_RANGES = 60
MAX_NAME_LENGTH = 40
MAX_CAPACITY = 10**9
YEARS = range(1900, 2201)
OF_A_PLACE = ("knots", "what_ifs", "changes", "overtaken", "options")  # fields of a query


def parse_date(text: str) -> date:
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise Refusal("query.date", value=text) from None
    if day.year not in YEARS:
        raise Refusal("query.date", value=text)
    return day


def parse_number(text: str) -> float:
    try:
        number = float(text)
    except ValueError:
        raise Refusal("query.number", value=text) from None
    if not math.isfinite(number):
        raise Refusal("query.number", value=text)
    return number


def parse_threshold(text: str) -> float:
    percent = parse_number(text.removesuffix("%"))
    if not 50 <= percent <= 150:
        raise Refusal("input.option_range", option="threshold", value=percent, low=50, high=150)
    return percent


def parse_stay(text: str) -> float:
    days = parse_number(text)
    if not STAY_RANGE.low <= days <= STAY_RANGE.high:
        raise Refusal("query.stay", value=text, low=STAY_RANGE.low, high=STAY_RANGE.high)
    return days


def parse_notice(text: str) -> int:
    days = parse_number(text)
    NOTICE.validate(days)
    return math.ceil(days)


def parse_horizon(text: str) -> int:
    days = parse_number(text)
    if not (days.is_integer() and 1 <= days <= MAX_HORIZON):
        raise Refusal("input.horizon", horizon=days, most=MAX_HORIZON)
    return int(days)


@dataclass(frozen=True, order=True)
class DateRange:
    """FIRST:LAST, both included; a single day is just its date."""

    first: date
    last: date

    @classmethod
    def parse(cls, text: str) -> Self:
        first, _, last = text.partition(":")
        span = cls(parse_date(first), parse_date(last or first))
        if span.first > span.last:
            raise Refusal("query.range_reversed", value=text)
        return span

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}:{self.last}"


@dataclass(frozen=True)
class DatedKnot:
    """DATE, or DATE:pin."""

    day: date
    pinned: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(parse_date(text.removesuffix(":pin")), text.endswith(":pin"))

    def __str__(self) -> str:
        return f"{self.day}:pin" if self.pinned else str(self.day)


@dataclass(frozen=True)
class DatedWhatIf:
    """DATE:FACTOR."""

    day: date
    factor: float

    @classmethod
    def parse(cls, text: str) -> Self:
        day, colon, size = text.partition(":")
        if not colon:
            raise Refusal("query.what_if", value=text)
        factor = parse_number(size)
        if not 0 <= factor <= MAX_FACTOR:
            raise Refusal("input.what_if_factor", factor=factor, most=MAX_FACTOR)
        return cls(parse_date(day), factor)

    @property
    def start(self) -> date:
        return self.day

    def __str__(self) -> str:
        return f"{self.day}:{self.factor:.10g}"


@dataclass(frozen=True)
class DatedChange:
    """KIND=AMOUNT@DATE[:DATE]. `size` is as written: admissions a day, or else a percentage."""

    kind: ChangeKind
    size: float
    start: date
    end: date | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        what, at, days = text.partition("@")
        name, equals, amount = (part.strip() for part in what.partition("="))
        if not (at and equals and amount):
            raise Refusal("query.change", value=text)
        kind = next((each for each in CHANGE_KINDS if each == name.lower()), None)
        if kind is None:
            raise Refusal("input.change_kind", kind=name, known=CHANGE_KINDS)
        if kind == "patients" and amount.endswith("%"):
            raise Refusal("query.change_count", value=what)
        if kind != "patients" and not amount.endswith("%"):
            raise Refusal("query.change_share", value=what, kind=kind)
        # No sign means more, since a link's + arrives as a space.
        size = parse_number(amount.removesuffix("%").replace("−", "-"))
        first, _, last = days.partition(":")
        change = cls(kind, size, parse_date(first), parse_date(last) if last else None)
        check_amount(kind, change.amount)
        if change.end and change.end < change.start:
            raise Refusal("input.change_reversed", start=change.start, end=change.end)
        return change

    @property
    def unit(self) -> str:
        return "" if self.kind == "patients" else "%"

    @property
    def amount(self) -> float:
        """As the models take it."""
        return self.size / 100 if self.unit else self.size

    @property
    def is_cut(self) -> bool:
        """Also for −0, so that a form keeps its direction while its amount is 0."""
        return math.copysign(1, self.size) < 0

    @property
    def direction(self) -> str:
        return f"{self.kind}_{'down' if self.is_cut else 'up'}"

    @property
    def what(self) -> str:
        return f"{self.kind}={self.size:+.10g}{self.unit}"

    @property
    def when(self) -> str:
        return f"{self.start}:{self.end}" if self.end else str(self.start)

    def __str__(self) -> str:
        return f"{self.what}@{self.when}"


Assumption = DatedWhatIf | DatedChange


def parse_assumption(text: str) -> Assumption:
    return DatedChange.parse(text) if "=" in text else DatedWhatIf.parse(text)


@dataclass(frozen=True)
class GivenStay:
    """A mean length of stay. With no `series` or `place`, it belongs to the query's."""

    days: float
    series: str | None = None
    place: str | None = None


@dataclass(frozen=True)
class CapacityStep:
    """N beds throughout, or DATE:N from that day on."""

    beds: int
    since: date | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        day, _, count = text.rpartition(":")
        beds = parse_number(count)
        if not (beds.is_integer() and 0 <= beds <= MAX_CAPACITY):
            raise Refusal("query.capacity", value=count)
        return cls(int(beds), parse_date(day) if day else None)

    def __str__(self) -> str:
        return f"{self.since}:{self.beds}" if self.since else str(self.beds)


@dataclass(frozen=True)
class Capacity:
    """With no `place`, it belongs to the query's."""

    series: str
    step: CapacityStep
    place: str | None = None


@dataclass(frozen=True, order=True)
class FixedList:
    """DATE:N, the planned admissions of one place and day as a manager has set them."""

    place: str
    day: date
    patients: int

    @classmethod
    def parse(cls, place: str, text: str) -> Self:
        day, _, count = text.partition(":")
        if not (count.isdecimal() and len(count) < 6):
            raise Refusal("query.list", value=text)
        return cls(place, parse_date(day), int(count))

    def __str__(self) -> str:
        return f"{self.day}:{self.patients}"


@dataclass(frozen=True)
class Scenario:
    """A forecast that was kept. One that is not whole takes the rest from the link that has it."""

    name: str
    query: "Query"
    is_whole: bool = True


@dataclass(frozen=True)
class Query:
    """None leaves a choice to the data. `options` stay text until the model is known."""

    source: str | None = None
    upload: str | None = None
    place: str | None = None
    series: str | None = None
    model: str | None = None
    start: date | None = None
    end: date | None = None
    horizon: int = DEFAULT_HORIZON
    knots: tuple[DatedKnot, ...] = ()
    what_ifs: tuple[DatedWhatIf, ...] = ()
    changes: tuple[DatedChange, ...] = ()
    overtaken: tuple[Assumption, ...] = ()  # left out, since the counts have reached them
    elsewhere: tuple["Query", ...] = ()  # other places, each with its own fields `OF_A_PLACE`
    stays: tuple[GivenStay, ...] = ()
    skipped: tuple[DateRange, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    options: tuple[tuple[str, str], ...] = ()
    capacities: tuple[Capacity, ...] = ()
    lists: tuple[FixedList, ...] = ()
    notice: int | None = None  # the days ahead that a plan leaves alone
    calendar: str | None = None
    disease: str | None = None
    by: str | None = None  # "day" or "week"
    # What is shown, which changes no number.
    view: str = "forecast"
    threshold: float | None = None  # the percentage of capacity from which a day is tight
    level: str | None = None  # of the places that are compared
    colour: str | None = None  # what their map shows
    compared: tuple[str, ...] = ()
    zoom: DateRange | None = None
    log_scale: bool = False
    presenting: bool = False
    language: str | None = None

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """Whatever makes the figures a supposition and not a forecast."""
        return (*self.what_ifs, *self.changes)

    def assuming(self, items: Sequence[Assumption | None]) -> Self:
        what_ifs = tuple(item for item in items if isinstance(item, DatedWhatIf))
        changes = tuple(item for item in items if isinstance(item, DatedChange))
        return replace(self, what_ifs=what_ifs, changes=changes)

    def without_assumptions(self) -> Self:
        return replace(self, what_ifs=(), changes=(), lists=(), elsewhere=())

    def with_choices_of(self, place: str) -> Self:
        """With what was left at that place as its own again."""
        if (left := next((each for each in self.elsewhere if each.place == place), None)) is None:
            return self
        own = {name: getattr(self, name) + getattr(left, name) for name in OF_A_PLACE}
        return replace(self, **own, elsewhere=tuple(e for e in self.elsewhere if e is not left))

    def without_display(self) -> Self:
        shown = "view", "level", "colour", "compared", "zoom", "log_scale", "presenting", "language"
        return replace(self, **{name: getattr(Query, name) for name in shown})
