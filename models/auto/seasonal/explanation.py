"""What drives a weekly forecast and what to beware of."""

import math

import numpy as np

from models.auto.seasonal.network import HORIZONS
from models.auto.seasonal.outlook import Season
from models.auto.seasonal.signals import WAVE_WEEKS
from models.auto.seasonal.weeks import YEAR
from models.core.exhibits import Table
from models.core.notes import Day, Note, Topic, info, warning
from models.core.observations import Array
from models.core.series import WEEK

# Smaller log changes are not worth a sentence.
NOTABLE = 0.05
LONG_RANGE_WEEKS = 4
_SHOWN = HORIZONS.searchsorted([1, 2, 4])
_PUSHES = {
    "places": ("auto.weekly.places.raises", "auto.weekly.places.lowers"),
    "level": ("auto.weekly.level.raises", "auto.weekly.level.lowers"),
    "year": ("auto.weekly.year.raises", "auto.weekly.year.lowers"),
}
_NAMES = {
    "trend": "auto.driver.trend",
    "places": "auto.weekly.driver.places",
    "level": "auto.weekly.driver.level",
    "year": "auto.weekly.driver.year",
}


def notes(season: Season) -> tuple[Note, ...]:
    found = [_trend(season)]
    pushes = {name: effects[1] for name, effects in drivers(season).items() if name in _PUSHES}
    if not _is_as_worded(season.own.logs[0], pushes["level"]):
        del pushes["level"]
    driver = max(pushes, key=lambda name: abs(pushes[name]))
    has_patients = season.own.values[0, -1] >= season.own.offset.item()  # to take a share of
    if abs(push := pushes[driver]) >= NOTABLE and has_patients:
        found.append(info(_PUSHES[driver][int(push < 0)], effect=abs(math.expm1(push))))
    if season.is_jolt:
        found.append(warning("auto.weekly.jolt", Topic.JOLT, day=Day(season.last)))
    if season.own.logs.size <= YEAR:
        found.append(warning("auto.weekly.no_earlier_year"))
    return tuple(found)


def of_range(days: int) -> tuple[Note, ...]:
    is_long = days > LONG_RANGE_WEEKS * WEEK
    return (info("auto.weekly.long_range", weeks=LONG_RANGE_WEEKS),) if is_long else ()


def drivers(season: Season) -> dict[str, Array]:
    """Each one's part in the median log change, by horizon.

    It is what the network would lose if those signals were as usual. The trend has the rest.
    """
    network, sizes = season.constants.network, [rows.size for rows in season.signals.values()]
    names = np.repeat(list(season.signals), sizes)
    signals = np.hstack(list(season.signals.values()))
    asked = [name for name in _PUSHES if name != "places" or season.pooled.whole]
    hidden = np.array([names == name for name in ("", *asked)])
    full, *without = network(np.where(hidden, network.usual, signals))[0]
    share = 1 - season.constants.pooled_share
    parts = {name: share * (full - rest) for name, rest in zip(asked, without, strict=True)}
    return {"trend": season.outlook[0] - sum(parts.values()), **parts}


def drivers_table(season: Season) -> Table:
    rows = [
        [info(_NAMES[name]), *(info("auto.effect", change=math.expm1(e)) for e in effects[_SHOWN])]
        for name, effects in drivers(season).items()
    ]
    return Table("auto.drivers", ("driver", "week", "fortnight", "month"), rows)


def _is_as_worded(logs: Array, push: float) -> bool:
    """The level's sentence says where it stands beside earlier waves, which its push may not."""
    if logs.size <= YEAR:
        return False
    earlier = logs[:-WAVE_WEEKS]
    halfway = (np.median(earlier) + earlier.max()) / 2
    return bool(logs[-1] < earlier.max() if push > 0 else logs[-1] > halfway)


def _trend(season: Season) -> Note:
    own, growth = season.own, season.growth()
    (before, now), chance = own.values[0, -2:], own.chance[0, -2:].sum()
    moved = abs(own.logs[0, -1] - own.logs[0, -2]) > max(NOTABLE, math.sqrt(chance))
    if not (before and moved and own.known[0, -2]):
        if math.isnan(growth):
            return info("auto.no_trend")
        return info("auto.turns_up" if growth > 0 else "auto.turns_down")
    if now > before:
        return info("auto.rise_lasts" if growth > 0 else "auto.rise_ends", change=now / before - 1)
    return info("auto.fall_lasts" if growth < 0 else "auto.fall_ends", change=1 - now / before)
