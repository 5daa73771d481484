"""What every source and file becomes: daily counts by place."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from difflib import get_close_matches

import numpy as np

from dashboard.panel.calendars import NONE, calendar_of, holidays_of
from dashboard.panel.releases import Releases
from dashboard.panel.units import COUNT, PERCENT, Unit
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal
from models.core.observations import Array, Observations

# The series that can be forecast, in the order of menus. The first one present is the default.
FORECAST_SERIES = (
    "beds",
    "occupancy",
    "icu",
    "icu_occupancy",
    "active",
    "icu_all",
    "admissions",
    "icu_admissions",
    "discharges",
    "recovered",
    "deaths",
    "all_deaths",
    "cases",
    "tests",
    "positive_tests",
)
DISEASES = ("flu", "covid", "rsv", "all")
# Sources that have only ever counted COVID-19, by the title that their files and uploads keep.
_COVID_TITLES = {f"source.{name}.title" for name in ("belgium", "france", "germany", "jhu")}
# These hold every patient, whichever disease the other series are of.
ALL_CAUSES_SERIES = ("occupancy", "icu_occupancy", "icu_all")
# These are in `PERCENT` by their name, from 0 to about 100.
PERCENT_SERIES = ("occupancy", "icu_occupancy")
# The series that holds the beds available for each kind of occupancy.
CAPACITY_SERIES = {"beds": "capacity", "icu": "icu_capacity", "icu_all": "icu_all_capacity"}


def fold(name: str) -> str:
    """A name without its case, accents, spaces or punctuation, for matching."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[\W_]", "", "".join(c for c in plain if not unicodedata.combining(c)))


@dataclass(frozen=True)
class Place:
    """`level` groups places in menus. The places marked `is_part` make up the whole, once.

    A place that is `added` is a sum of ours that a user's file does not hold.
    """

    name: str
    level: str
    population: float | None = None
    aliases: tuple[str, ...] = ()
    is_part: bool = False
    added: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """Each series is shaped (places, days), with NaN for unknown. The first place is the default.

    Series are named as in `Observations` and `CAPACITY_SERIES`. `title` names the data, `credit`
    says whose they are, and `repairs` what was changed or assumed in reading them. An `archived`
    source has stopped for good. `step_days` is 7 for weekly counts. `calendar` is the ISO 3166 code
    of the public holidays, `NONE` if the user wants none, or None if they are unknown.
    `place_calendars` has the codes of the places that keep others. `units` names the series that
    are not counts, and `place_units`, by series and place, those that differ there. `releases`
    has what the series were in earlier releases, where that is known. A source with several
    `diseases` names each, and the series are of one `disease`.
    """

    title: Note
    credit: Note
    first_day: date
    places: tuple[Place, ...]
    series: Mapping[str, Array]
    repairs: tuple[Note, ...] = ()
    simulated: bool = False
    archived: bool = False
    step_days: int = 1
    calendar: str | None = None
    place_calendars: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, Unit] = field(default_factory=dict)
    place_units: Mapping[tuple[str, str], Unit] = field(default_factory=dict)
    releases: Releases | None = None
    disease: str | None = None
    diseases: Mapping[str, Note] = field(default_factory=dict)

    @property
    def days(self) -> int:
        return int(next(iter(self.series.values())).shape[1])

    @property
    def last_day(self) -> date:
        return self.date_of(self.days - 1)

    @property
    def counted_disease(self) -> str | None:
        """`disease`, and that of a source which offers no choice. None if it is not known."""
        return "covid" if self.title.code in _COVID_TITLES else self.disease

    @cached_property
    def fingerprint(self) -> str:
        """Changes whenever the counts or the calendar do, so results can be cached under it."""
        calendars = self.calendar, sorted(self.place_calendars.items())
        about = self.first_day, self.places, list(self.series), calendars
        kind = self.step_days, self.counted_disease
        units = sorted(self.units.items()), sorted(self.place_units.items())
        digest = hashlib.sha256(repr((about, kind, units)).encode())
        for values in self.series.values():
            digest.update(np.ascontiguousarray(values).data)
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

    def unit_of(self, series: str, place: Place) -> Unit:
        usual = self.units.get(series, PERCENT if series in PERCENT_SERIES else COUNT)
        return self.place_units.get((series, place.name), usual)

    def forecast_series(self, place: Place) -> list[str]:
        present = self.series_of(place)
        return [name for name in FORECAST_SERIES if name in present]

    def observations(self, place: Place, series: str) -> Observations:
        calendar = calendar_of(self.calendar_code(place), self.first_day, self.last_day)
        unit = self.unit_of(series, place)
        peers = self._peers if unit.is_count else self._rate_peers(series, place)
        return Observations(self.series_of(place), series, place.population, peers, calendar)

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
            counted = np.any(
                [np.isfinite(values).any(axis=0) for values in undone.values()], axis=0
            )
            days = int(np.flatnonzero(counted).max(initial=0)) + 1
            series = {name: values[:, :days] for name, values in undone.items()}
            known = replace(self, series=series, releases=self.releases.until(day, days))
            self._last_known.clear()
            self._last_known[day] = known
        return known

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
