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


def on_clock_of(zone: ZoneInfo, stamp: Stamp, day: int) -> datetime:
    """`day` is the ordinal of the day as written."""
    moment = datetime.fromordinal(day) + timedelta(minutes=stamp.minute - stamp.offset)
    return moment.replace(tzinfo=UTC).astimezone(zone).replace(tzinfo=None)


def zones_to_ask(stamps: list[tuple[Stamp, int]], calendar: str | None) -> list[str]:
    """None unless the stamps, each with its day, are in UTC and the zone could change a day.

    First come those in which most fall on midnight.
    """
    if any(stamp.offset for stamp, _ in stamps):
        return []
    own = zones_of_calendar(calendar)
    local = {
        name: [on_clock_of(ZoneInfo(name), *each) for each in stamps] for name in own or _COMMON
    }
    likely = [n for n in local if 2 * sum(m.hour == m.minute == 0 for m in local[n]) > len(stamps)]
    days = [day for _, day in stamps]
    if own:
        matters = any([m.toordinal() for m in local[name]] != days for name in likely or own)
    else:  # in Europe or America
        matters = any(
            (s.minute + _NEAR_MIDNIGHT) % DAY_MINUTES < 2 * _NEAR_MIDNIGHT for s, _ in stamps
        )
    return [*dict.fromkeys((*likely, *local))] if matters else []


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise Refusal("formats.no_zone", name=name[:40]) from None


def zone_of_calendar(calendar: str | None) -> str:
    """Empty unless the whole country keeps one time."""
    return names[0] if len(names := zones_of_calendar(calendar)) == 1 else ""


def zones_of_calendar(calendar: str | None) -> list[str]:
    """One for each time that the country keeps, the best known first."""
    if not calendar:
        return []
    from babel.core import get_global  # slow, and most commands name no calendar

    names = sorted(get_global("territory_zones").get(calendar.partition("-")[0], ()))
    seasons = [datetime(datetime.now().year, month, 1) for month in (1, 7)]
    clocks: dict[object, str] = {}
    for name in sorted(names, key=lambda name: name not in _COMMON):
        clocks.setdefault(tuple(map(ZoneInfo(name).utcoffset, seasons)), name)
    return [*clocks.values()]
