"""The reverse question: how many admissions a day to postpone, and when, to keep within capacity.

The risk only falls with more postponed, an earlier start or a later end. So three bisections find
the fewest a day, then the latest start for that number, then the earliest end. Each step applies
the change as `levers` would, to the paths that pass the capacity.
"""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.core.dates import When, as_day
from models.core.model import Change
from models.core.notes import Day, Note, Refusal, Topic, info, warning
from models.core.options import Option
from models.core.result import Forecast
from models.core.series import WEEK
from models.planning import levers
from models.planning.capacity import daily

TARGET_RISK = 0.1
# Only planned admissions can wait, and most are emergencies. An assumption, stated in the notes.
PLANNED_SHARE = 0.25
_RISK = Option("risk", "number", TARGET_RISK, 0.001, 1)
_SHARE = Option("planned_share", "number", PLANNED_SHARE, 0, 1)


@dataclass(frozen=True)
class Postponement:
    """`verdict` is one of:

    - `not_needed`: the risk is already under the target;
    - `postpone`: `change`, added to the forecast's own changes, brings it under;
    - `too_soon`: `most` a day would do at full effect, but beds do not free up in time;
    - `too_many`: it would take more than `most` a day, the most that can plausibly wait.

    In the last two, `risk_after` is what `most` a day from the first possible day would leave, and
    from `safe_from` on, if there is such a day, that risk is under the target. `notes` begin with
    the answer.
    """

    verdict: Literal["not_needed", "postpone", "too_soon", "too_many"]
    risk_before: float
    risk_after: float
    most: int
    notes: tuple[Note, ...]
    change: Change | None = None
    safe_from: int | None = None


def postponement(
    forecast: Forecast,
    capacity: ArrayLike,
    *,
    risk: float = TARGET_RISK,
    start: When | None = None,
    planned_share: float = PLANNED_SHARE,
) -> Postponement:
    """The least postponing that brings the chance of passing `capacity` under `risk`.

    `start` is the first day on which it is possible, by default the forecast's first. No more than
    `planned_share` of admissions may be postponed.
    """
    if not levers.is_occupancy(forecast.history.target):
        raise Refusal("input.postpone_series", series=forecast.history.target)
    _RISK.validate(risk)
    _SHARE.validate(planned_share)
    days, limits, soonest = forecast.days, daily(forecast, capacity), _soonest(forecast, start)
    horizon, path_count = len(days), len(forecast.demand)

    schedule = levers.Schedule.of(forecast.changes, days)
    last_count = levers.starting_count(forecast.history, forecast.unchanged.central)
    turnover = levers.Turnover.of(
        forecast.unchanged.paths, last_count, forecast.stay.days, schedule
    )
    admissions = float(np.median((turnover.present / turnover.stay_days[:, None]).mean(axis=0)))
    already = max(-schedule.patients[soonest:].min(), 0)
    most = max(int(round(planned_share * admissions - already, 6)), 0)

    at_risk = (np.round(forecast.demand) > limits).any(axis=1)
    before = float(at_risk.mean())
    if before < risk:
        answer = info("postponement.not_needed", target=risk)
        return Postponement("not_needed", before, before, most, (answer,))
    if not schedule.patients.any():  # then postponing can only lower a path
        turnover = turnover.only(np.flatnonzero(at_risk))

    def over(number: int, first: int = soonest, last: int = horizon - 1) -> NDArray[np.bool_]:
        patients = schedule.patients.copy()
        patients[first : last + 1] -= number
        return np.round(turnover.with_patients(patients)) > limits

    def chance(passes: NDArray[np.bool_]) -> float:
        return int(passes.any(axis=1).sum()) / path_count

    assumptions = levers.assumptions(forecast, [Change("patients", -1, days.start)])
    at_most = over(most)
    if chance(at_most) < risk:
        number = bisect_left(range(most), True, key=lambda n: chance(over(n)) < risk)
        later = range(soonest + 1, horizon)
        first = soonest + bisect_left(later, True, key=lambda d: chance(over(number, d)) >= risk)
        ends = range(first, horizon - 1)
        last = first + bisect_left(ends, True, key=lambda d: chance(over(number, first, d)) < risk)
        after = chance(over(number, first, last))
        answer = info(
            "postponement.postpone",
            number=number,
            start=Day(days[first]),
            end=Day(days[last]),
            before=before,
            target=risk,
            until=Day(days[-1]),
        )
        change = Change("patients", -number, days[first], days[last])
        return Postponement("postpone", before, after, most, (answer, *assumptions), change)

    at_full_effect = np.round(turnover.with_patients(schedule.patients) - most * turnover.stay_days)
    too_soon = chance(at_full_effect > limits) < risk
    after = chance(at_most)
    code = "postponement.too_soon" if too_soon else "postponement.too_many"
    notes = [warning(code, target=risk, most=most, share=planned_share, after=after)]
    # The last few days alone look safe only because they are few.
    tails = range(horizon - WEEK + 1)
    safe = bisect_left(tails, True, key=lambda day: chance(at_most[:, day:]) < risk)
    safe_from = days[safe] if most and safe in tails else None
    if safe_from is not None:
        since, day = Day(days[soonest]), Day(safe_from)
        notes.append(
            info(
                "postponement.safe_from",
                Topic.SAFE_FROM,
                most=most,
                start=since,
                day=day,
                target=risk,
            )
        )
    return Postponement(
        "too_soon" if too_soon else "too_many",
        before,
        after,
        most,
        (*notes, *assumptions),
        safe_from=safe_from,
    )


def _soonest(forecast: Forecast, start: When | None) -> int:
    """The position in the forecast of the first day on which admissions can be postponed."""
    days = forecast.days
    day = days.start if start is None else as_day(start, forecast.calendar, "start")
    if day not in days:
        raise Refusal("input.postpone_start", day=Day(day), first=Day(days[0]), last=Day(days[-1]))
    return day - days.start
