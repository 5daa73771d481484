"""The calendar that a browser's languages and time zone suggest. The user confirms it."""

import re
from collections.abc import Iterable

from babel.core import get_global

from dashboard.panel.calendars import countries

_TAG = re.compile("[a-z]{2,3}(?:-[A-Z][a-z]{3})?-([A-Z]{2})")
# The days common to the whole United Kingdom are nobody's calendar.
_LIKELIEST = {"GB": "GB-ENG"}


def guess_calendar(languages: Iterable[str], time_zone: str) -> str | None:
    """The time zone says more than the language, which is en-US or fr-FR in many other countries.

    But Windows offers one zone for several countries, such as Paris for Brussels and Madrid too.
    """
    zone = get_global("zone_aliases").get(time_zone, time_zone)
    spoken = [found[1] for tag in languages if (found := _TAG.match(tag))]
    is_shared = zone in get_global("windows_zone_mapping").values()
    neighbours = [c for c in spoken[:1] if is_shared and _keeps_time_of(c, zone)]
    candidates = [*neighbours, get_global("zone_territories").get(zone, ""), *spoken]
    return next((_LIKELIEST.get(c, c) for c in candidates if c in countries()), None)


def _keeps_time_of(country: str, zone: str) -> bool:
    clocks, own = get_global("meta_zones"), get_global("territory_zones").get(country, ())
    return zone in clocks and clocks[zone] in map(clocks.get, own)
