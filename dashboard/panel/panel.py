"""What every source and file becomes: series by place, each saying what it is."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from dashboard.panel.calendars import NONE, calendar_of, holidays_of
from dashboard.panel.ledger import Ledger
from dashboard.panel.measures import CAPACITY_SERIES, FORECAST_SERIES, Measure
from dashboard.panel.places import Place, Tree, fold
from dashboard.panel.releases import Releases
from dashboard.panel.units import Unit
from models.core.calendar import Calendar
from models.core.cohorts import Bookings, Stays
from models.core.findings import Finding
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal
from models.core.observations import Array, Observations
from models.core.series import Days

OWN = "own"


class OpenBeds(NamedTuple):
    """Beds that a hospital has saved with its counts: throughout, or `since` a day."""

    series: str
    place: str
    beds: int
    since: date | None


@dataclass(frozen=True, eq=False)
class Panel:
    """Each series is shaped (places, days), with NaN for unknown. The first place is the default.

    A week's figure stands on its last day, and `step_days` is then 7. Series are named as in
    `Observations` and `CAPACITY_SERIES`, and `measures` says what each is.
    """

    title: Note
    credit: Note
    first_day: date
    places: tuple[Place, ...]
    series: Mapping[str, Array]
    repairs: tuple[Note, ...] = ()  # what was changed or assumed in reading, for people
    measures: Mapping[str, Measure] = field(default_factory=dict)
    place_units: Mapping[tuple[str, str], Unit] = field(default_factory=dict)  # by series and place
    step_days: int = 1
    source: str = OWN  # the public source whose layout the files had
    is_feed: bool = False
    simulated: bool = False
    archived: bool = False  # the source has stopped for good
    # The ISO 3166 code of the public holidays, `NONE` if the user wants none, or None if unknown.
    calendar: str | None = None
    place_calendars: Mapping[str, str] = field(default_factory=dict)
    releases: Releases | None = None
    disease: str | None = None  # the one chosen, where a source has several `diseases`
    diseases: Mapping[str, Note] = field(default_factory=dict)
    date_order: str = ""  # if the file's dates needed one
    unfinished_days: tuple[date, ...] = ()  # an export was made before each was over
    beds: tuple[OpenBeds, ...] = ()
    threshold: float | None = None  # saved with the beds
    ledger: Ledger = field(default_factory=Ledger)
    findings: tuple[Finding, ...] = ()  # once it is screened; never stored

    @property
    def days(self) -> int:
        return int(next(iter(self.series.values())).shape[1])

    @property
    def last_day(self) -> date:
        return self.date_of(self.days - 1)

    @property
    def main_series(self) -> str:
        return next(name for name in (*FORECAST_SERIES, *self.series) if name in self.series)

    @property
    def counted_days(self) -> Days:
        """Those with any count. A capacity is none."""
        counts = (v for name, v in self.series.items() if name not in CAPACITY_SERIES.values())
        return np.flatnonzero(np.any([np.isfinite(each).any(axis=0) for each in counts], axis=0))

    @property
    def is_of_stays(self) -> bool:
        return any(measure.origin == "stays" for measure in self.measures.values())

    @cached_property
    def tree(self) -> Tree:
        return Tree(self.places)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the counts and with what they are, so results can be cached under it."""
        calendars = self.calendar, sorted(self.place_calendars.items())
        about = self.first_day, self.places, calendars, self.step_days, self.unfinished_days
        measures = [(name, self.measure_of(name)) for name in self.series]
        digest = hashlib.sha256(
            repr(
                (about, self.beds, self.threshold, measures, sorted(self.place_units.items()))
            ).encode()
        )
        for values in self.series.values():
            digest.update(np.ascontiguousarray(values).data)
        digest.update(repr((sorted(self.ledger.cells), self.ledger.morning)).encode())
        for name in sorted(self.ledger.cells):
            digest.update(self.ledger.cells[name].tobytes())
        digest.update(self.releases.fingerprint if self.releases else b"")
        return digest.hexdigest()

    def date_of(self, day: int) -> date:
        return self.first_day + timedelta(days=int(day))

    def day_of(self, when: date) -> int:
        return (when - self.first_day).days

    def find_place(self, name: str | None) -> Place:
        if not name:
            return self.places[0]
        if name in self._rows:
            return self.places[self._rows[name]]
        known = {fold(alias): place for place in self.places for alias in place.aliases}
        known |= {fold(place.name): place for place in reversed(self.places)}
        if fold(name) in known:
            return known[fold(name)]
        close = [known[match].name for match in get_close_matches(fold(name), known)]
        some = list(dict.fromkeys(close)) or [place.name for place in self.places[:5]]
        raise Refusal("dataset.no_place", place=name, known=some)

    def series_of(self, place: Place) -> dict[str, Array]:
        """The series in which this place has any value."""
        row = self._rows[place.name]
        rows = {name: values[row] for name, values in self.series.items()}
        return {name: values for name, values in rows.items() if not np.isnan(values).all()}

    def row_of(self, place: Place) -> int:
        return self._rows[place.name]

    def rows_of(self, places: Iterable[Place]) -> list[int]:
        return [self._rows[place.name] for place in places]

    def measure_of(self, series: str, place: Place | None = None) -> Measure:
        usual = self.measures.get(series) or Measure.of(series, self.step_days)
        unit = self.place_units.get((series, place.name)) if place else None
        return replace(usual, unit=unit) if unit else usual

    def unit_of(self, series: str, place: Place) -> Unit:
        return self.measure_of(series, place).unit

    def findings_of(self, place: Place, series: str) -> list[Finding]:
        here = (each for each in self.findings if each.place in (None, place.name))
        return [replace(each, place=None) for each in here if each.series == series]

    def forecast_series(self, place: Place) -> list[str]:
        present = self.series_of(place)
        return [name for name in FORECAST_SERIES if name in present]

    def observations(self, place: Place, series: str) -> Observations:
        own, measure = self.series_of(place), self.measure_of(series, place)
        peers = self._peers if measure.unit.is_count else self._rate_peers(series, place)
        flows = (each for each in map(self.measure_of, (series, *own)) if each.is_flow)
        events = next(flows, Measure("flow")).events
        if place not in self._cohorts:
            parts = [place] if place.name in self.ledger.cells else self.tree.parts_of(place)
            names = (part.name for part in parts)
            self._cohorts[place] = self.ledger.cohorts(names, self.first_day, self.unfinished_days)
        about = place.population, peers, self.calendar_of(place), events
        return Observations(own, series, *about, *self._cohorts[place])

    def peer_rows(self, series: str, place: Place) -> list[int]:
        """The parts of the whole. Rates that make up none have the places of their level."""
        unit = self.unit_of(series, place)
        rows = [row for row, each in enumerate(self.places) if each.is_part]
        if unit.is_count:
            return rows
        rows = rows or [row for row, each in enumerate(self.places) if each.level == place.level]
        return [row for row in rows if self.unit_of(series, self.places[row]) == unit]

    def known_on(self, day: date) -> "Panel":
        """As the releases up to that day had it, with the same first day and places."""
        if self.releases is None or day >= max(self.releases.days, default=day):
            return self
        if (known := self._last_known.get(day)) is None:
            undone = {n: self.releases.undone(n, v, day) for n, v in self.series.items()}
            days = int(replace(self, series=undone).counted_days.max(initial=0)) + 1
            # A hospital's own counts were read on that very day.
            is_midway = not self.releases.is_published and self.step_days == 1
            known = replace(
                self,
                series={name: values[:, :days] for name, values in undone.items()},
                releases=self.releases.until(day, days),
                unfinished_days=(*self.unfinished_days, *[day] * is_midway),
                findings=(),
            )
            self._last_known.clear()
            self._last_known[day] = known
        return known

    def until(self, last: date) -> "Panel | None":
        """Without the later days. None if no count would be left."""
        if last >= self.last_day:
            return self
        if not (days := self.counted_days[self.counted_days <= self.day_of(last)]).size:
            return None
        series = {name: values[:, : days[-1] + 1] for name, values in self.series.items()}
        releases = self.releases and self.releases.until(date.max, days[-1] + 1)
        return replace(self, series=series, releases=releases)

    def laid_out_as(self, other: "Panel") -> dict[str, Array]:
        """These values in the other's series, places and days."""
        shift = other.day_of(self.first_day)
        first, end = max(shift, 0), min(shift + self.days, other.days)
        shared = [place.name for place in other.places if place.name in self._rows]
        own, theirs = ([each._rows[name] for name in shared] for each in (self, other))
        series = {name: np.full(values.shape, np.nan) for name, values in other.series.items()}
        for name in series.keys() & self.series.keys() if first < end else ():
            series[name][theirs, first:end] = self.series[name][own, first - shift : end - shift]
        return series

    def calendar_code(self, place: Place) -> str | None:
        code = self.place_calendars.get(place.name, self.calendar)
        return None if code == NONE else code

    def calendar_of(self, place: Place) -> Calendar:
        return calendar_of(self.calendar_code(place), self.first_day, self.last_day)

    @property
    def lacks_calendar(self) -> bool:
        """Whether these are real counts whose public holidays nobody has given."""
        return not (self.calendar or self.place_calendars or self.simulated)

    def holiday_names(self, place: Place, language: str) -> Mapping[date, str]:
        """The place's public holidays, to a year past the data. The names are text, not markup."""
        code = self.calendar_code(place)
        return holidays_of(code, self.first_day, self.last_day, language) if code else {}

    def with_calendar(self, code: str | None) -> "Panel":
        """The same counts, with this calendar at every place. None leaves them their own."""
        if code is None or (code == self.calendar and not self.place_calendars):
            return self
        if (changed := self._last_changed.get(code)) is None:
            changed = replace(self, calendar=code, place_calendars={})
            self._last_changed.clear()
            self._last_changed[code] = changed
        return changed

    @cached_property
    def _cohorts(self) -> dict[Place, tuple[Stays | None, Bookings | None]]:
        return {}

    @cached_property
    def _last_changed(self) -> dict[str, "Panel"]:
        """Kept so that a drag does not hash the counts again at every step."""
        return {}

    @cached_property
    def _last_known(self) -> dict[date, "Panel"]:
        """Kept so that all places and models at one origin share it."""
        return {}

    def _rate_peers(self, series: str, place: Place) -> dict[str, Array]:
        """Only by the week: daily percentages were forecast no better with their peers."""
        rows = self.peer_rows(series, place) if self.step_days > 1 else []
        return {series: self.series[series][rows]} if len(rows) > 1 else {}

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {place.name: row for row, place in enumerate(self.places)}

    @cached_property
    def _peers(self) -> dict[str, Array]:
        rows = [row for row, place in enumerate(self.places) if place.is_part]
        if len(rows) < 2:
            return {}
        counts = {
            name: values
            for name, values in self.series.items()
            if all(self.unit_of(name, self.places[row]).is_count for row in rows)
        }
        if rows[-1] - rows[0] == len(rows) - 1:  # a slice shares memory with the series
            return {name: values[rows[0] : rows[-1] + 1] for name, values in counts.items()}
        return {name: values[rows] for name, values in counts.items()}
