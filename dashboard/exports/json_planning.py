"""The planning fields of the JSON report."""

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.effect import effect_of
from dashboard.analysis.plans import Advice
from dashboard.analysis.query import DatedChange
from dashboard.report.rounding import DECIMALS


def planning_fields(analysis: Analysis, advice: Advice | None) -> dict[str, object]:
    selection = analysis.selection
    return {
        "changes": [_change(change) for change in selection.query.changes]
        + [
            _change(change) | {"place": place.name}
            for place, changes in selection.changes_around.items()
            for change in changes
        ],
        "stay": vars(analysis.forecast.stay) if selection.beds.has_stay else None,
        "effect": _effect(analysis),
        "plan": advice and _plan(analysis, advice),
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


def _plan(analysis: Analysis, advice: Advice) -> dict[str, object]:
    date_of, plan = analysis.selection.panel.date_of, advice.plan
    fields: dict[str, object] = {
        "verdict": advice.verdict,
        "threshold": analysis.pressure.threshold,
    }
    if plan is None:
        unknown = "until", "patients", "mean_wait", "unplaced", "before", "after", "lists"
        return fields | {"moves": [], "extra_beds": []} | dict.fromkeys(unknown)
    return fields | {
        "until": str(date_of(plan.days[-1])),
        "moves": [
            {
                "place": advice.places[move.ward].name,
                "from": str(date_of(move.origin)),
                "to": str(date_of(move.destination)),
                "patients": move.patients,
            }
            for move in plan.moves
        ],
        "patients": plan.patients,
        "mean_wait": plan.mean_wait and round(plan.mean_wait, DECIMALS),
        "unplaced": plan.unplaced,
        **{
            name: {key: round(value, 3) for key, value in vars(load).items()}
            for name, load in (("before", plan.before), ("after", plan.after))
        },
        "extra_beds": [
            {"date": str(date_of(day)), "beds": int(beds)}
            for day, beds in zip(plan.days, plan.extra_beds, strict=True)
            if beds
        ],
        "lists": advice.wards[0].lists.source if advice.wards else None,
    }
