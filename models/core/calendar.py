"""The dates behind the days: which are weekends, and which are public holidays."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike, NDArray

Flags = NDArray[np.bool_]

# By the mean lunar year, which is within a day or two of the sighted moon.
_LUNAR_YEAR, _FAST_DAYS = 354.367, 29.5
_A_RAMADAN_BEGAN = date(2024, 3, 11).toordinal() - 0.1


@dataclass(frozen=True)
class Calendar:
    """`first_day` is the date of day 0. `holidays` names each one, through the days to forecast.

    `weekend` counts Monday as 0. In the `southern` hemisphere, winter is in July.
    """

    first_day: date
    holidays: Mapping[date, str] = field(default_factory=dict)
    weekend: frozenset[int] = frozenset({5, 6})
    southern: bool = False

    def date_of(self, day: int) -> date:
        return self.first_day + timedelta(days=int(day))

    def day_of(self, when: date) -> int:
        return when.toordinal() - self.first_day.toordinal()

    def weekdays(self, days: ArrayLike) -> NDArray[np.intp]:
        return (np.asarray(days, np.intp) + self.first_day.weekday()) % 7

    def is_weekend(self, days: ArrayLike) -> Flags:
        return np.array([day in self.weekend for day in range(7)])[self.weekdays(days)]

    def is_holiday(self, days: ArrayLike) -> Flags:
        holidays = np.array([*sorted(map(date.toordinal, self.holidays)), np.iinfo(np.intp).max])
        ordinals = np.add(days, self.first_day.toordinal())
        return np.asarray(holidays[holidays.searchsorted(ordinals)] == ordinals)

    def since_christmas(self, days: ArrayLike) -> NDArray[np.intp]:
        """Days since the nearest 25 December, negative before it."""
        dates = np.datetime64(self.first_day, "D") + np.asarray(days, np.intp)
        new_year = (dates + 182).astype("datetime64[Y]").astype("datetime64[D]")
        return np.asarray((dates - new_year).astype(np.intp) + 7)

    def months_later(self, days: ArrayLike, months: ArrayLike) -> NDArray[np.intp]:
        """The same day of another month."""
        own = (np.datetime64(self.first_day, "D") + np.asarray(days)).astype("datetime64[M]")
        apart = (own + np.asarray(months)).astype("datetime64[D]") - own
        return np.asarray(days + apart.astype(np.intp))

    def is_festive(self, days: ArrayLike) -> Flags:
        """From 20 December to 10 January, when hospitals run down and fill again."""
        return np.asarray(np.abs(self.since_christmas(days) - 5.5) < 11)

    def is_quiet(self, days: ArrayLike) -> Flags:
        """Holidays, their eves, and 22 December to 2 January, when fewer come and more go home."""
        at_christmas = (np.abs(self.since_christmas(days) - 2.5) < 6) & self.keeps_christmas
        return np.asarray(self.is_holiday(days) | self.is_holiday(np.add(days, 1)) | at_christmas)

    def nearest_ramadan(self, days: ArrayLike) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """Its number, and the days since it began, which are negative before it."""
        since = np.add(days, self.first_day.toordinal() - _A_RAMADAN_BEGAN)
        number = np.rint(since / _LUNAR_YEAR).astype(np.intp)
        return number, since - number * _LUNAR_YEAR

    def is_ramadan(self, days: ArrayLike) -> Flags:
        since = self.nearest_ramadan(days)[1]
        return (since >= 0) & (since < _FAST_DAYS)

    def is_ramadans_edge(self, days: NDArray[np.intp]) -> Flags:
        """Within three days of its start or end, where it is kept."""
        if not self.keeps_ramadan:
            return np.zeros(days.size, bool)
        return np.asarray(self.is_ramadan(days - 3) != self.is_ramadan(days + 3))

    @property
    def keeps_ramadan(self) -> bool:
        """Whether a public holiday ends it in most years, whatever that is called."""
        ordinals = np.fromiter(map(date.toordinal, self.holidays), np.intp)
        numbers, since = self.nearest_ramadan(ordinals - self.first_day.toordinal())
        ended = {*numbers[np.abs(since - _FAST_DAYS - 0.5) < 2].tolist()}
        return len(ended) > max(2, 0.6 * len({*numbers.tolist()}))

    @property
    def keeps_christmas(self) -> bool:
        """Assumed when no holidays are known."""
        return not self.holidays or any((day.month, day.day) == (12, 25) for day in self.holidays)
