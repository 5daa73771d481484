"""Whether the beds will do."""

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import weekday_name
from dashboard.report.answer.phrases import CHANCE_STEP, chance, unit
from dashboard.report.rounding import exact, rounded_up
from models.core.notes import Note, info, warning
from models.planning.outlook import CapacityRisk


def beds_available(analysis: Analysis) -> Note:
    lowest, highest = analysis.pressure.capacity.min(), analysis.pressure.capacity.max()
    return info(
        "answer.capacity_fixed" if lowest == highest else "answer.capacity_stepped",
        low=lowest,
        high=highest,
        unit=unit(analysis, highest),
    )


def overflow(analysis: Analysis, risk: CapacityRisk) -> Note:
    capacity = beds_available(analysis)
    if analysis.weekday is not None and not _is_over(analysis):
        weekday = weekday_name(analysis.weekday)
        capacity = info("answer.on_weekdays", what=capacity, weekday=weekday)
    return info(
        "answer.capacity_already" if _is_over(analysis) else "answer.capacity",
        chance=chance(risk.probability),
        capacity=capacity,
        last=analysis.dates[analysis.shown[-1]],
    )


def first_day(analysis: Analysis, risk: CapacityRisk) -> list[Note]:
    if not risk.first_days or risk.probability < CHANCE_STEP or _is_over(analysis):
        return []
    early, likely, late = (analysis.dates[day] for day in risk.first_days)
    return [info("answer.first_day", early=early, likely=likely, late=late)]


def enough(analysis: Analysis) -> Note:
    if analysis.pressure.enough is None:
        return info("answer.enough_unknown")
    beds = rounded_up(analysis.pressure.enough)
    facts = {"count": beds, "unit": unit(analysis, beds)}
    if analysis.forecast.fit.full_at is not None:
        return info("answer.enough_at_least", **facts)
    if analysis.weekday is not None:
        return info("answer.enough_on", weekday=weekday_name(analysis.weekday), **facts)
    return info("answer.enough", **facts)


def fullness(analysis: Analysis) -> list[Note]:
    if analysis.pressure.full_chance is None:
        return []
    beds, last = analysis.forecast.fit.full_at, analysis.dates[analysis.shown[-1]]
    return [
        warning("answer.often_full", count=exact(beds or 0, analysis.unit)),
        info(
            "answer.full_chance",
            chance=chance(analysis.pressure.full_chance),
            last=last,
        ),
    ]


def _is_over(analysis: Analysis) -> bool:
    return bool(analysis.latest and analysis.latest[1] > analysis.pressure.capacity[0])
