"""Weekly figures cut into seasons, which start on 1 August, or on 1 February in the south."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from models.core.calendar import Calendar
from models.core.lazy import cached_property
from models.core.observations import Array
from models.core.series import WEEK

# Weeks of the season. In the north, winter is mid-November to March, and summer June to September.
WINTER = slice(15, 35)
AUTUMN_FROM, SUMMER_FROM = 9, 44
MOST_MISSING = 2  # weeks of winter; with more, the peak may well have been among them
MOST_EARLIER = 10
# A summer with this share of the season's peak has a wave of its own.
SUMMER_WAVE = 0.6
JUDGED_SEASONS = 4
# Below this share of the usual peak a season had little epidemic, and its timing says little.
NO_EPIDEMIC = 0.5


@dataclass(frozen=True, eq=False)
class Season:
    """`values` has the weeks so far, of `length` in all. The first ends on day `first`."""

    start: date
    first: int
    length: int
    values: Array

    def day_of(self, week: int) -> int:
        return self.first + WEEK * week

    @property
    def weeks_left(self) -> int:
        return self.length - self.values.size

    @property
    def peak_week(self) -> int:
        return int(np.nanargmax(self.values))

    @property
    def peak(self) -> float:
        return float(self.values[self.peak_week])

    @cached_property
    def shows_peak(self) -> bool:
        """Whether so few weeks are missing that the highest known is the highest so far."""
        missing = np.isnan(self.values)
        return not missing.all() and missing[WINTER].sum() <= MOST_MISSING

    @property
    def has_summer_wave(self) -> bool:
        summer = np.r_[self.values[:AUTUMN_FROM], self.values[SUMMER_FROM:]]
        return bool(np.nanmax(summer, initial=0) > SUMMER_WAVE * self.peak)


@dataclass(frozen=True, eq=False)
class Seasons:
    """The season of the latest week, and those before it, oldest first.

    `of_winter` says whether the disease is known to keep to winter. With None, the seasons decide.
    """

    current: Season
    earlier: tuple[Season, ...]
    of_winter: bool | None = None

    @property
    def latest(self) -> float:
        return float(self.current.values[-1])

    @cached_property
    def whole(self) -> tuple[Season, ...]:
        """The earlier seasons whose peak is known."""
        return tuple(season for season in self.earlier if season.shows_peak)

    @property
    def keeps_to_winter(self) -> bool:
        """Whether recent seasons had no summer wave. One in four may be a pandemic's doing."""
        if not self.whole:
            return False
        if self.of_winter is not None:
            return self.of_winter
        least = NO_EPIDEMIC * np.median(self.peaks)
        recent = [season for season in self.whole if season.peak > least][-JUDGED_SEASONS:]
        waves = sum(season.has_summer_wave for season in recent)
        return bool(recent) and JUDGED_SEASONS * waves <= len(recent)

    @property
    def has_peak(self) -> bool:
        """Whether "this season's peak" means something, and what was seen of it is known."""
        return self.keeps_to_winter and self.current.shows_peak

    @property
    def same_week(self) -> Array:
        """The latest week's counterparts, in the earlier seasons that have one."""
        week = self.current.values.size - 1
        values = np.array([season.values[min(week, season.length - 1)] for season in self.earlier])
        return np.asarray(values[np.isfinite(values)])

    @property
    def peaks(self) -> Array:
        return np.array([season.peak for season in self.whole])


def seasons_of(
    values: Array, last: int, calendar: Calendar, of_winter: bool | None = None
) -> Seasons:
    """`values` go by the day, with each week's on its last. Day `last` must have one."""
    month, today = 2 if calendar.southern else 8, calendar.date_of(last)
    year = today.year - (today.month < month)

    def season(year: int) -> Season:
        start = date(year, month, 1)
        first = calendar.day_of(start + timedelta((today - start).days % WEEK))
        days = np.arange(first, calendar.day_of(date(year + 1, month, 1)), WEEK)
        seen = days[days <= last]
        return Season(start, first, days.size, np.where(seen < 0, np.nan, values[seen.clip(0)]))

    earlier = map(season, range(year - MOST_EARLIER, year))
    counted = tuple(each for each in earlier if np.isfinite(each.values).any())
    return Seasons(season(year), counted, of_winter)
