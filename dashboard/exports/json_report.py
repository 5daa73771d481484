"""All that is known of a forecast, as one JSON object."""

import json
import math

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.busiest import busiest
from dashboard.analysis.caveats import drivers_of, repairs_of
from dashboard.analysis.plans import advise
from dashboard.analysis.record import HORIZON, JUDGED_AT, Record
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS
from dashboard.analysis.trust import Trust, whole_trust
from dashboard.exports.json_planning import planning_fields
from dashboard.exports.json_season import season_field
from dashboard.exports.remarks import caveats
from dashboard.exports.rows import forecast_days
from dashboard.locales import Translator
from dashboard.report.answer import doubts, planning, plans
from dashboard.report.answer.everyday import share_on
from dashboard.report.rounding import counts
from models import QUANTILE_LEVELS
from models.core.notes import Day


def as_json(analysis: Analysis, t: Translator, record: Record) -> str:
    return to_json(json_report(analysis, t, record))


def to_json(content: object) -> str:
    return json.dumps(content, indent=2, allow_nan=False, ensure_ascii=False) + "\n"


def json_report(analysis: Analysis, t: Translator, record: Record | None) -> dict[str, object]:
    """One of many places has no `record`, and no plan: each takes many forecasts' time."""
    selection, forecast = analysis.selection, analysis.forecast
    panel, growth, white = selection.panel, forecast.growth, analysis.workings.whiteness
    trust, advice = (whole_trust(analysis, record), advise(analysis)) if record else (None, None)
    planned = [*planning.effect_notes(analysis), *plans.in_full(analysis, advice)]

    def plain(value: object) -> object:
        if isinstance(value, Day):
            return str(panel.date_of(value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    notes = (*caveats(analysis), *planned, *(trust.notes if trust else ()), *repairs_of(selection))
    return {
        "model": selection.model.name,
        "place": selection.place.name,
        "series": selection.series,
        "disease": selection.measure.disease,
        "unit": selection.unit.code,
        "by": selection.query.by or "day",
        "simulated": panel.simulated,
        "credit": t.note(panel.credit),
        "train": {"start": str(selection.start_date), "end": str(selection.end_date)},
        "parameters": {name: plain(value) for name, value in forecast.fit.parameters.items()},
        "metrics": {name: plain(value) for name, value in analysis.workings.metrics.items()}
        | {"whiteness_p": plain(white.p_value) if white else None},
        "growth": {
            "daily": growth.daily,
            "doubling_days": plain(growth.doubling_days),
            "halving_days": plain(growth.halving_days),
            "reproduction_number": plain(growth.reproduction_number),
        },
        "knots": [
            {
                "asked": plain(Day(knot.asked)),
                "placed": None if knot.placed is None else plain(Day(knot.placed)),
                "kept": bool(knot.kept),
                "pinned": knot.pinned,
                "kind": knot.kind,
                "delta_aic": plain(knot.delta_aic),
            }
            for knot in analysis.workings.knots
        ],
        "what_ifs": [{"date": str(w.day), "factor": w.factor} for w in selection.query.what_ifs],
        **planning_fields(analysis, advice),
        "forecast": [
            {
                "date": str(day),
                "value": value,
                "quantiles": dict(zip(map(str, QUANTILE_LEVELS), quantiles, strict=True)),
            }
            for day, value, *quantiles in forecast_days(analysis)
        ],
        "capacity": _capacity(analysis),
        "is_wave": forecast.is_wave,
        "counted_weekday": None if analysis.weekday is None else analysis.weekday + 1,
        "busiest": _busiest(analysis),
        "tight": _tight(analysis),
        "full": {"at": forecast.fit.full_at, "probability": analysis.pressure.full_chance},
        "doubts": [t.note(note) for note in doubts.reasons(selection)],
        "provisional": _provisional(analysis),
        "season": season_field(analysis, t),
        "drivers": [t.note(note) for note in drivers_of(analysis)],
        "track_record": trust and _track_record(trust),
        "notes": list(dict.fromkeys(map(t.note, notes))),  # a moved wave is a caveat and a plan
    }


def _track_record(trust: Trust) -> dict[str, object]:
    record, scores = trust.record, trust.record.scores
    return {
        "horizon": JUDGED_AT,
        "scored": scores.scored,
        "failed": scores.failed,
        "median_error": scores.median_error,
        "coverage95": scores.coverage[95],
        "relative_wis": scores.relative_wis,
        "real_time": record.real_time,
        "checked_days": HORIZON,
        "whole_week": trust.whole_week and vars(trust.whole_week),
        "christmas": trust.christmas and vars(trust.christmas),
        "misses": trust.misses and [*map(vars, trust.misses.usual)],
        "tight_days": trust.misses and trust.misses.tight and vars(trust.misses.tight),
    }


def _provisional(analysis: Analysis) -> dict[str, object] | None:
    if (newest := analysis.selection.provisional) is None:
        return None
    first, last = (str(analysis.selection.panel.date_of(d)) for d in (newest.first, newest.last))
    return {"first": first, "last": last, "factor": round(newest.factor, 4)}


def _capacity(analysis: Analysis) -> dict[str, object]:
    """Every field is null when no capacity is known."""
    risk = analysis.pressure.risk
    first_days = risk.first_days if risk else None
    early, likely, late = [str(analysis.dates[d]) for d in first_days] if first_days else [None] * 3
    return {
        "probability": risk and risk.probability,
        "first_day": likely,
        "first_day_early": early,
        "first_day_late": late,
        "days_over": risk and risk.days_over,
        "enough_beds": analysis.pressure.enough,
    }


def _busiest(analysis: Analysis) -> dict[str, object] | None:
    """The days or the week of the headline, where there is no wave."""
    if not (analysis.is_everyday and analysis.shown.size):
        return None
    top, dates = busiest(analysis)[0], analysis.dates
    value, low, high = counts(np.array(analysis.level_after(top.day + 1)))
    days = {"first": top.first, "last": top.last, "date": top.day}
    figures = {"value": value, "low": low, "high": high, "share": share_on(analysis, top.day)}
    return {**{name: str(dates[day]) for name, day in days.items()}, **figures}


def _tight(analysis: Analysis) -> dict[str, object]:
    """Days are null when no capacity is known."""

    def days(least: int, most: int) -> list[str] | None:
        chosen = (day for day in analysis.shown if least <= analysis.pressure.tenths[day] <= most)
        return (
            [str(analysis.dates[day]) for day in chosen]
            if analysis.pressure.knows_tight_days
            else None
        )

    return {
        "threshold": analysis.pressure.threshold,
        "likely": days(LIKELY_TENTHS, 10),
        "possible": days(POSSIBLE_TENTHS, LIKELY_TENTHS - 1),
    }
