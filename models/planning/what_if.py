"""What-ifs for a forecast with no transmission term, and what to say of a wave that one has moved.

Multiplying transmission by f multiplies each generation of infections by f, so admissions depart
from the baseline by f^(1/τ) a day. Occupancy follows as the patients already in leave.
"""

import numpy as np

from models.core.flows import STAY_DAYS, find_flows
from models.core.notes import Day, Note, Topic, info
from models.core.observations import Array, Observations
from models.core.options import Option
from models.core.series import EVENTS, ceiling

GENERATION_DAYS = 4.0
GENERATION_OPTION = Option("generation_days", "number", GENERATION_DAYS, 1, 21)
RECENT_DAYS = 90
# Curves that differ by less than this share of the peak, or than one patient, look the same.
VISIBLE = 0.01


def leaving_rate(history: Observations) -> float:
    """The share of the people counted on one day who are gone by the next."""
    if history.target in EVENTS:
        return 1.0
    since = max(history.values.size - RECENT_DAYS, 0)
    if flows := find_flows(history, since):
        present = np.nansum((history.values + 0 * flows.exits)[since:])
        return float(np.clip(np.nansum(flows.exits[since:]) / max(present, 1), 0.02, 1))
    return 1 / STAY_DAYS


def respond(
    paths: Array,
    transmission: Array,
    history: Observations,
    generation_days: float = GENERATION_DAYS,
) -> Array:
    """Baseline counts, shaped (days,) or (paths, days), under the daily factors on transmission."""
    if (transmission == 1).all():
        return paths
    with np.errstate(divide="ignore"):
        admitted = np.exp(np.minimum(np.log(transmission).cumsum() / generation_days, 50))
    present = np.maximum(paths, 1e-9)
    before = np.concatenate([present[..., :1], present[..., :-1]], axis=-1)
    stayed = np.minimum((1 - leaving_rate(history)) * before / present, 1)
    ratios = np.empty_like(present)
    ratio = np.ones(paths.shape[:-1])
    for day in range(transmission.size):
        ratio = ratio + (1 - stayed[..., day]) * (admitted[day] - ratio)
        ratios[..., day] = ratio
    baseline = np.maximum(paths, 0)
    return np.asarray(np.minimum(baseline * ratios, np.maximum(baseline, ceiling(history))))


def moved_wave(end: int, baseline: Array, scenario: Array, transmission: Array) -> tuple[Note, ...]:
    """A note if less transmission comes to give more patients, or more to give fewer."""
    is_less, is_more = (transmission < 1).any(), (transmission > 1).any()
    if is_less == is_more:  # with changes both ways, a crossing surprises nobody
        return ()
    reversal = scenario - baseline if is_less else baseline - scenario
    if not (reversal > max(VISIBLE * baseline.max(), 1)).any():
        return ()
    day = Day(end + 1 + int((reversal > 0.5).argmax()))
    return (info("what_if.postpones" if is_less else "what_if.hastens", Topic.MOVED_WAVE, day=day),)
