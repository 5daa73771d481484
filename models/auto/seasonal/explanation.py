"""What drives a weekly forecast and what to beware of."""

import math

from models.auto.seasonal import Weekly
from models.auto.seasonal.signals import WAVE_WEEKS
from models.auto.seasonal.weeks import YEAR
from models.core.notes import Day, Note, Topic, info, warning
from models.core.observations import Array
from models.core.series import median

# Smaller log changes are not worth a sentence.
NOTABLE = 0.05
NAMES = {
    "places": "auto.weekly.driver.places",
    "level": "auto.weekly.driver.level",
    "year": "auto.weekly.driver.year",
}
_PUSHES = {
    "places": ("auto.weekly.places.raises", "auto.weekly.places.lowers"),
    "level": ("auto.weekly.level.raises", "auto.weekly.level.lowers"),
    "year": ("auto.weekly.year.raises", "auto.weekly.year.lowers"),
}


def last_two(weekly: Weekly) -> tuple[float, float, bool]:
    """The last two weeks' counts, and whether they differ by more than chance."""
    own = weekly.own
    (before, now), chance = own.values[0, -2:], own.chance[0, -2:].sum()
    moved = abs(own.logs[0, -1] - own.logs[0, -2]) > max(NOTABLE, math.sqrt(chance))
    return before, now, bool(moved and own.known[0, -2])


def notes(weekly: Weekly, share: float, last: int) -> tuple[Note, ...]:
    own, found = weekly.own, []
    pushes = {name: share * effects[1] for name, effects in weekly.pushes.items()}
    if not _is_as_worded(own.logs[0], pushes["level"]):
        del pushes["level"]
    driver = max(pushes, key=lambda name: abs(pushes[name]))
    has_patients = own.values[0, -1] >= own.offset.item()  # to take a share of
    if abs(push := pushes[driver]) >= NOTABLE and has_patients:
        found.append(info(_PUSHES[driver][int(push < 0)], effect=abs(math.expm1(push))))
    if weekly.is_jolt:
        found.append(warning("auto.weekly.jolt", Topic.JOLT, day=Day(last)))
    if own.logs.size <= YEAR:
        found.append(warning("auto.weekly.no_earlier_year"))
    return tuple(found)


def _is_as_worded(logs: Array, push: float) -> bool:
    """The level's sentence says where it stands beside earlier waves, which its push may not."""
    if logs.size <= YEAR:
        return False
    earlier = logs[:-WAVE_WEEKS]
    halfway = (median(earlier) + earlier.max()) / 2
    return bool(logs[-1] < earlier.max() if push > 0 else logs[-1] > halfway)
