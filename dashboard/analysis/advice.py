"""How many admissions to postpone, as far as that can still be done and can be told."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import models
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.query import DatedChange
from dashboard.analysis.selection import Selection
from models.planning.postponing import TARGET_RISK

OLD_AFTER_DAYS = 10


@dataclass(frozen=True)
class Advice:
    """Besides the library's verdicts, `past`: the forecast is over, and `doubtful`: it rests on a
    count that looks wrong. Where postponing is not enough, `change` is the most that it can do.
    """

    verdict: Literal["not_needed", "postpone", "too_soon", "too_many", "past", "doubtful"]
    plan: models.Postponement | None = None
    change: DatedChange | None = None


def is_current(selection: Selection) -> bool:
    """Whether someone could act on these data, and is not looking back on them."""
    today, newest = date.today(), selection.panel.date_of(selection.counts.known_span[1])
    reaches_today = (today - selection.end_date).days <= selection.query.horizon
    return reaches_today or (today - newest).days <= OLD_AFTER_DAYS


def soonest_day(selection: Selection) -> date:
    """The first day on which anything can be changed."""
    first = selection.end_date + timedelta(days=1)
    return max(first, date.today()) if is_current(selection) else first


def advise(analysis: Analysis) -> Advice | None:
    """None without a capacity. Too slow for a drag."""
    selection, risk = analysis.selection, analysis.pressure.risk
    if risk is None and not (selection.findings.is_too_low and selection.beds.has_capacity):
        return None
    if risk is None or selection.findings.withholds_advice:
        return Advice("doubtful")
    if risk.probability < TARGET_RISK:
        return Advice("not_needed")
    soonest, date_of = soonest_day(selection), selection.panel.date_of
    if soonest > analysis.dates[-1]:
        return Advice("past")
    plan = models.postponement(analysis.forecast, analysis.pressure.capacity, start=soonest)
    if (found := plan.change) and found.end is not None:
        change = DatedChange("patients", found.amount, date_of(found.start), date_of(found.end))
        return Advice(plan.verdict, plan, change)
    helps = plan.most and (plan.safe_from is not None or plan.risk_after < plan.risk_before)
    return Advice(
        plan.verdict, plan, DatedChange("patients", -plan.most, soonest) if helps else None
    )
