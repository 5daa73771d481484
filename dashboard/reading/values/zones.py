"""Timestamps that name their zone, and the zones that a hospital may be in."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from dashboard.reading.values.dates import DAY_MINUTES, minute_of, without_time
from models.core.notes import Refusal

_NEAR_MIDNIGHT = 3 * 60
_ZONE = re.compile(
    r"(?::(\d\d(?:[.,]\d+)?))? *(?:[ap]\.?m\.?)? *(?:(?:Z|UTC|GMT|CES?T)? *([+-])(\d\d):?(\d\d)?"
    r"|Z|UTC|GMT|\[?Etc/UTC\]?|\[UTC\])(?: ?\[?(?:Etc/)?UTC\]?)?$",
    re.I,
)
_CLOCK = re.compile(r"\d[:hu]\d\d")
_COMMON = (
    *("Europe/Brussels", "Europe/London", "Europe/Athens", "America/New_York", "America/Chicago"),
    *("America/Los_Angeles", "America/Sao_Paulo", "Australia/Sydney"),
)


class Stamp(NamedTuple):
    """`day` and `seconds` are as written, and `offset` is in minutes east of UTC."""

    day: str
    minute: int
    seconds: str
    offset: int


def stamp_of(text: str) -> Stamp | None:
    """None unless it has both a time and a zone."""
    day = without_time(text)
    time = _time_of(text[len(day) :])
    return Stamp(day, *time) if time else None


@lru_cache(maxsize=1 << 12)
def _time_of(text: str) -> tuple[int, str, int] | None:
    clock = _CLOCK.search(text)
    if not clock or not (zone := _ZONE.match(text, clock.end())):
        return None
    seconds, sign, hours, minutes = zone.groups("")
    offset = int(hours or 0) * 60 + int(minutes or 0)
    # `minute_of` looks for a time after a year.
    return minute_of(f"2000{text}"), seconds, -offset if sign == "-" else offset


def stamps_in(sample: Iterable[str], texts: Iterable[str]) -> list[Stamp | None]:
    """One for each text, or none at all if the `sample` has no zone or they are plain dates.

    Many programs write a plain date as midnight in UTC, which in America must not move back.
    """
    stamps = [*map(stamp_of, texts)] if any(map(stamp_of, sample)) else []
    return stamps if any(stamp.minute or stamp.offset for stamp in stamps if stamp) else []


def need_a_zone(stamps: list[Stamp | None]) -> bool:
    """Whether they are in UTC, at hours that belong to another day in Europe or America."""
    zoned = [stamp for stamp in stamps if stamp]
    if any(stamp.offset for stamp in zoned):
        return False
    return any(not _NEAR_MIDNIGHT <= stamp.minute < DAY_MINUTES - _NEAR_MIDNIGHT for stamp in zoned)


def on_clock_of(zone: ZoneInfo, stamp: Stamp, day: int) -> datetime:
    """`day` is the ordinal of the day as written."""
    moment = datetime.fromordinal(day) + timedelta(minutes=stamp.minute - stamp.offset)
    return moment.replace(tzinfo=UTC).astimezone(zone).replace(tzinfo=None)


def likely_zones(stamps: list[tuple[Stamp, int]]) -> list[str]:
    """First those in which most of the stamps, each with its day, fall on midnight."""

    def midnights(name: str) -> int:
        moments = (on_clock_of(ZoneInfo(name), stamp, day) for stamp, day in stamps)
        count = sum(moment.hour == moment.minute == 0 for moment in moments)
        return count if count > len(stamps) / 2 else 0  # fewer are there by chance

    return sorted(_COMMON, key=midnights, reverse=True)


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise Refusal("formats.no_zone", name=name[:40]) from None


def zone_of_calendar(calendar: str | None) -> str:
    """Empty unless the whole country keeps one time."""
    if not calendar:
        return ""
    from babel.core import get_global  # slow, and most commands name no calendar

    names: list[str] = [*get_global("territory_zones").get(calendar.partition("-")[0], ())]
    seasons = [datetime(datetime.now().year, month, 1) for month in (1, 7)]
    clocks = {tuple(map(ZoneInfo(name).utcoffset, seasons)) for name in names}
    return min(names) if len(clocks) == 1 else ""
