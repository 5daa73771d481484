"""What drives a forecast, as a sentence or two and as a table."""

import math

import numpy as np

from models.auto.course import Course
from models.auto.learning import HORIZONS, Lessons
from models.auto.signals import PRIORS, Driver, Signals
from models.auto.smoothing import WEEK, change
from models.exhibits import Table
from models.notes import Note, info, warning
from models.observations import Array

CALIBRATION_DAYS = 12 * WEEK
# Smaller log changes are not worth a sentence.
NOTABLE = 0.03
_SHOWN = HORIZONS.searchsorted([7, 14, 28])
_PUSHES = {
    "level": ("auto.level.raises", "auto.level.lowers"),
    "places": ("auto.places.raises", "auto.places.lowers"),
    "year": ("auto.year.raises", "auto.year.lowers"),
    "inflow": ("auto.inflow.raises", "auto.inflow.lowers"),
    "companion": ("auto.companion.raises", "auto.companion.lowers"),
}


def explain(signals: Signals, lessons: Lessons, counts: Array, growth: float) -> tuple[Note, ...]:
    """`growth` is the forecast's at its start, or NaN if that is unclear."""
    notes = [_trend(signals.course, growth)]
    pushes = {driver: effects[1] for driver, effects in _effects(signals, lessons).items()}
    pushes.pop("trend", None)
    driver = max(pushes, key=lambda name: abs(pushes[name]), default=None)
    if driver and abs(push := pushes[driver]) >= NOTABLE:
        code = _PUSHES[driver][int(push < 0)]
        notes.append(info(code, effect=abs(_percent(push)), **_source(signals, driver)))
    if counts.size < CALIBRATION_DAYS:
        notes.append(warning("auto.short_history", days=counts.size, needed=CALIBRATION_DAYS))
    return tuple(notes)


def drivers_table(signals: Signals, lessons: Lessons) -> Table:
    rows = [
        [
            info(f"auto.driver.{driver}", **_source(signals, driver)),
            *(info("auto.effect", change=_percent(effect)) for effect in effects),
        ]
        for driver, effects in _effects(signals, lessons).items()
    ]
    return Table("auto.drivers", ("driver", "week", "fortnight", "month"), rows)


def _trend(course: Course, growth: float) -> Note:
    before, now = np.expm1(course.level[[-1 - WEEK, -1]])
    moved = abs(change(course.level, WEEK)[-1])
    # A week's mean of n patients moves by about 1/√n by chance.
    if not before or moved < max(
        NOTABLE, math.sqrt(course.noise[-1]), 1 / math.sqrt(before + now + 1)
    ):
        if math.isnan(growth):
            return info("auto.no_trend")
        return info("auto.turns_up" if growth > 0 else "auto.turns_down")
    if now > before:
        return info("auto.rise_lasts" if growth > 0 else "auto.rise_ends", change=now / before - 1)
    return info("auto.fall_lasts" if growth < 0 else "auto.fall_ends", change=1 - now / before)


def _effects(signals: Signals, lessons: Lessons) -> dict[Driver, Array]:
    """Each driver's part in the log change over 7, 14 and 28 days, if it has one."""
    effects: dict[Driver, Array] = {}
    parts = (lessons.weights[_SHOWN] * signals.values[-1]).T
    for prior, part in zip(PRIORS.values(), parts, strict=True):
        effects[prior.driver] = effects.get(prior.driver, 0) + part
    return {driver: part for driver, part in effects.items() if driver == "trend" or part.any()}


def _source(signals: Signals, driver: Driver) -> dict[str, Note]:
    name = signals.sources.get(driver)
    return {"series": info(f"series.{name}.name")} if name else {}


def _percent(log_change: float) -> float:
    return math.expm1(min(log_change, 10))
