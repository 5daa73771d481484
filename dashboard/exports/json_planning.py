"""The planning fields of the JSON report."""

from dashboard.analysis.advice import Advice
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.effect import effect_of
from dashboard.analysis.query import DatedChange
from dashboard.report.rounding import DECIMALS
from models.planning.postponing import TARGET_RISK


def planning_fields(analysis: Analysis, advice: Advice | None) -> dict[str, object]:
    selection = analysis.selection
    return {
        "changes": [_change(change) for change in selection.query.changes],
        "stay": vars(analysis.forecast.stay) if selection.beds.has_stay else None,
        "effect": _effect(analysis),
        "postponement": advice and _postponement(analysis, advice),
    }


def _change(change: DatedChange) -> dict[str, object]:
    days = {"start": str(change.start), "end": change.end and str(change.end)}
    return {"kind": change.kind, "amount": change.amount, **days}


def _effect(analysis: Analysis) -> dict[str, object] | None:
    if (effect := effect_of(analysis)) is None:
        return None
    return {
        "at_busiest": round(effect.at_busiest, DECIMALS),
        "largest": round(effect.largest, DECIMALS),
        "largest_date": str(analysis.dates[effect.largest_day]),
        "probability_before": effect.chance_before,
        "probability_after": effect.chance_after,
    }


def _postponement(analysis: Analysis, advice: Advice) -> dict[str, object]:
    """A program that reads `per_day` must never take the most possible for enough."""
    plan, change = advice.plan, advice.change if advice.verdict == "postpone" else None
    safe_from = plan.safe_from if plan else None
    return {
        "verdict": advice.verdict,
        "target": TARGET_RISK,
        "per_day": change and round(-change.size),
        "start": change and str(change.start),
        "end": change and str(change.end),
        "change": change and str(change),
        "probability_after": plan and plan.risk_after,
        "most_per_day": plan and plan.most,
        "safe_from": safe_from and str(analysis.selection.panel.date_of(safe_from)),
    }
