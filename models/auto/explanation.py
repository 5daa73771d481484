"""What drives a forecast, as a sentence or two and as a table."""

import math

import numpy as np

from models.auto.learning import HORIZONS, Lessons
from models.auto.signals import PRIORS, Driver, Signals
from models.auto.smoothing import WEEK
from models.auto.spread import Spread
from models.core.exhibits import Table
from models.core.notes import Day, Note, info, warning
from models.core.observations import Array

CALIBRATION_DAYS = 10 * WEEK
# Smaller log changes are not worth a sentence.
NOTABLE = 0.03
JOLT_TO_MENTION = 0.15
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
    notes = [_trend(counts, signals.course.noise[-1], growth)]
    pushes = {driver: effects[1] for driver, effects in _effects(signals, lessons).items()}
    pushes.pop("trend", None)
    driver = max(pushes, key=lambda name: abs(pushes[name]), default=None)
    if driver and abs(push := pushes[driver]) >= NOTABLE:
        code = _PUSHES[driver][int(push < 0)]
        notes.append(info(code, effect=abs(_percent(push)), **_source(signals, driver)))
    return tuple(notes)


def cautions(days: int, last: Day, spread: Spread) -> tuple[Note, ...]:
    """`days` is the span of the counts, which end on `last`."""
    notes = []
    if spread.jolt > JOLT_TO_MENTION:
        notes.append(warning("auto.jolt", day=last))
    if days < CALIBRATION_DAYS:
        notes.append(warning("auto.short_history", days=days, needed=CALIBRATION_DAYS))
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


def _trend(counts: Array, noise: float, growth: float) -> Note:
    weeks = (week[np.isfinite(week)] for week in (counts[-2 * WEEK : -WEEK], counts[-WEEK:]))
    before, now = (float(week.mean()) if week.size else 0.0 for week in weeks)
    # With n patients, a week's mean moves by about 1/√n by chance.
    least = max(NOTABLE, math.sqrt(noise), 1 / math.sqrt(before + now + 1))
    if not before or abs(math.log1p(now) - math.log1p(before)) < least:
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
