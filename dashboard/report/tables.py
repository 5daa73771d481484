"""Tables of words and figures, shared by the page, the briefing and the command line."""

from collections.abc import Iterable, Sequence

import numpy as np

from dashboard.analysis import busiest
from dashboard.analysis.analysis import Analysis, Level
from dashboard.analysis.bed_base import bed_base_of
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.overtaken import describe
from dashboard.analysis.pressure import HEADLINE_DAYS
from dashboard.analysis.query import Scenario
from dashboard.analysis.tightness import Days
from dashboard.locales import UNKNOWN, Translator
from dashboard.panel.panel import Panel
from dashboard.report import answer
from dashboard.report.answer.everyday import share_on, threshold
from dashboard.report.answer.phrases import ahead, chance, level_on, place_name, ranged, stretch
from dashboard.report.rounding import exact, rounded, rounded_range
from models.core.notes import Note
from models.core.series import WEEK
from models.evaluation.backtesting import Backtest, Scores, pooled_scores
from models.planning.bed_base import YEAR
from models.registry import DEFAULT_MODEL, MODELS

Rows = list[list[str]]  # the first is the header


def percent(value: float | None, t: Translator) -> str:
    return t.value(None if value is None else round(value) / 100, "percent")


def scenario_rows(analysis: Analysis, t: Translator) -> Rows:
    """Each row is of its own line. It names its days where they are not the chart's."""
    selection = analysis.selection
    cases: list[tuple[str, Analysis | Note]] = [(t("table.baseline"), analysis.baseline)]
    if selection.is_supposed:
        cases.append((t("chart.what_if"), analysis))
    cases += [(t("chart.scenario", name=name), result) for name, result in analysis.scenarios]
    total = "table.bed_days" if selection.beds.has_capacity else "table.total"
    header = ["table.scenario", "table.peak", "table.peak_day", total]
    if selection.is_summed:
        header[2:] = "weeks.peak_week", "weeks.total"
    has_risk = any(isinstance(each, Analysis) and each.pressure.risk for _, each in cases)
    if has_risk:
        header += ["table.days_over", "table.chance"]
    rows = [[t(code) for code in header]]
    for name, result in cases:
        if isinstance(result, Note) or not result.shown.size:
            reason = result if isinstance(result, Note) else answer.sentences(result)[0]
            rows.append([f"{name}: {t.note(reason)}", *[UNKNOWN] * (len(header) - 1)])
            continue
        days = t.note(stretch(result.dates[0], result.dates[-1]))
        row = [name if result.days == analysis.days else f"{name}, {days}"]
        row += _scenario_cells(result, t)
        if risk := result.pressure.risk:
            row += [t.value(round(risk.days_over)), t.note(chance(risk.probability))]
        rows.append(row + [UNKNOWN] * (len(header) - len(row)))
    # Only counts have a sum over days.
    return rows if selection.unit.is_count else [row[:-1] for row in rows]


def _scenario_cells(analysis: Analysis, t: Translator) -> list[str]:
    """The line's peak, its day, and its sum over the days."""
    line = analysis.forecast.central[analysis.shown]
    top = int(line.argmax())
    day = t.value(analysis.dates[analysis.shown[top]], "short")
    if not analysis.is_everyday and 0 < top == line.size - 1:
        day = t("answer.still_rising")
    told = exact if analysis.is_everyday else rounded  # a lever's effect would be rounded away
    total = told(line.sum(), analysis.unit) if analysis.weekday is None else None
    return [t.value(told(line[top], analysis.unit)), day, t.value(total)]


def day_rows(analysis: Analysis, t: Translator) -> Rows:
    forecast = analysis.forecast
    columns = (forecast.central, *forecast.band(80), *forecast.band(95))
    is_summed = analysis.selection.is_summed
    header = [
        t("weeks.ending" if is_summed else "table.date"),
        t("table.forecast"),
        "10%",
        "90%",
        "2.5%",
        "97.5%",
    ]
    has_risk = analysis.is_everyday and analysis.pressure.knows_tight_days
    has_share = has_risk and analysis.unit.is_count
    header += [t("board.share")] * has_share
    header += [t("board.chance", threshold=threshold(analysis.pressure.threshold))] * has_risk
    rows = [header]
    for day in analysis.exported:
        when = analysis.dates[day]
        weekday = f" {t.note(weekday_name(when.weekday(), 'short'))}" * analysis.is_everyday
        levels = (t.value(exact(column[day], analysis.unit)) for column in columns)
        rows.append([f"{when}{weekday}", *levels])
        if has_share:
            rows[-1].append(t.value(share_on(analysis, day), "percent"))
        if has_risk:
            rows[-1].append(in_ten(analysis.pressure.tenths[day]) or "<1/10")
    return rows


def in_ten(tenths: float) -> str:
    """A day's chance, which is never certain. Nothing if it is slight or unknown."""
    return ">9/10" if tenths == 10 else f"{tenths:.0f}/10" if tenths > 0 else ""


def by_month(analysis: Analysis, t: Translator) -> list[tuple[str, str, str, Rows]]:
    """The long horizon's tables, each after its name, its title and how to read it."""
    base = t("months.base_reading", threshold=threshold(analysis.pressure.threshold))
    found = (
        ("bed-base", t("months.base"), base, bed_base_rows(analysis, t)),
        ("months", t("months.title"), t("months.reading"), month_rows(analysis, t)),
    )
    return [(name, title, reading, rows) for name, title, reading, rows in found if rows]


def month_rows(analysis: Analysis, t: Translator) -> Rows | None:
    """For a winter plan or a budget; None at a horizon too short for one, or in a wave."""
    if analysis.selection.is_summed or not (analysis.is_everyday and busiest.is_seasonal(analysis)):
        return None
    has_bed_days = analysis.selection.beds.has_capacity and analysis.weekday is None
    header = [t("months.month"), t("months.average"), t("months.busiest")]
    header += [t("table.bed_days")] * has_bed_days
    if analysis.pressure.knows_tight_days:
        code = "months.tight" if analysis.weekday is None else "months.tight_counts"
        header.append(t(code, threshold=threshold(analysis.pressure.threshold)))

    def cell(value: float, low: float, high: float) -> str:
        return t("months.ranged", value=value, low=low, high=high)

    def level(figures: Level) -> str:
        return cell(*rounded_range(*figures, analysis.forecast.most, analysis.unit))

    rows = [header]
    for days in busiest.months(analysis):
        mean, low, high = busiest.average(analysis, days)
        name, peak = _month_name(analysis, days, t), busiest.peak(analysis, days)
        row = [name, level((mean, low, high)), level(peak)]
        if has_bed_days:
            row.append(cell(*rounded_range(days.size * mean, days.size * low, days.size * high)))
        if analysis.pressure.knows_tight_days:
            row.append(cell(*busiest.tight_day_count(analysis, days)))
        rows.append(row)
    return rows


def bed_base_rows(analysis: Analysis, t: Translator) -> Rows | None:
    """With the months, for a daily census of beds that is not in doubt."""
    selection = analysis.selection
    is_daily = selection.beds.has_capacity and not analysis.is_weekly
    if selection.findings.withholds_advice or not (
        is_daily and analysis.is_everyday and busiest.is_seasonal(analysis)
    ):
        return None
    months = busiest.months(analysis)
    bases = [bed_base_of(analysis, days) for days in months]
    winters = sorted({base.winter for base in bases if base.winter})
    named = [f"{year - 1}–{year % 100:02}" for year in winters]
    columns = {
        t("months.needed"): [base.needed for base in bases],
        t("months.last_year"): [base.last_year for base in bases],
        t("months.hard_winter", winter=named): [base.hard_winter for base in bases],
        t("capacity.beds"): [analysis.pressure.capacity[days].min() for days in months],
    }
    known = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    names = [_month_name(analysis, days, t) for days in months]
    rows = zip(names, *known.values(), strict=True)
    return [[t("months.month"), *known], *([*map(t.value, row)] for row in rows)]


def _month_name(analysis: Analysis, days: Days, t: Translator) -> str:
    first, last = analysis.dates[days[0]], analysis.dates[days[-1]]
    named = t.note(stretch(first, last))
    return f"{named} {first.year}" if len(analysis.days) > YEAR else named


def comparison_rows(analyses: Sequence[Analysis], t: Translator, in_weeks: bool = False) -> Rows:
    """AIC is left out on purpose: the models fit different things, so theirs do not compare."""
    day = max((d for each in analyses for d in each.shown if d < HEADLINE_DAYS), default=None)
    codes = "metric.mape_train", "metric.mape_test", "table.held_95", "compare.learns_from"
    later = t.note(ahead(HEADLINE_DAYS if day is None else day + 1, in_weeks))
    rows = [[t("table.model"), later, *map(t, codes)]]
    for each in analyses:
        level = None if day is None else ranged("table.with_range", level_on(each, day), each.unit)
        errors = (each.workings.metrics[n] for n in ("mape_train", "mape_test", "coverage95_test"))
        span = t("compare.all_days" if each.selection.is_open else "compare.window")
        name = t(f"{each.forecast.model}.name")
        rows.append([name, t.value(level), *(percent(error, t) for error in errors), span])
    return rows


def score_rows(
    first: str, labelled: Iterable[tuple[str, Scores]], t: Translator, in_weeks: bool = False
) -> Rows:
    """A season has weeks near zero, whose errors in percent would swamp a mean."""
    error = "median_error" if in_weeks else "mape"
    codes = ("relative_wis", "wis", error, "bias", "held_50", "held_95", "scored", "failed")
    rows = [[first, *(t(f"table.{code}") for code in codes)]]
    for label, scores in labelled:
        shares = getattr(scores, error), scores.bias, scores.coverage[50], scores.coverage[95]
        rows.append(
            [
                label,
                t.value(scores.relative_wis, "2"),
                t.value(scores.wis, "3"),
                *(percent(share, t) for share in shares),
                t.value(scores.scored),
                t.value(scores.failed),
            ]
        )
    return rows


def scores_by_horizon(
    backtests: Sequence[Backtest], horizon: int, in_weeks: bool, t: Translator
) -> tuple[str, list[tuple[str, Scores]]]:
    """The first column's heading, and scores for each week. By the day, for the last day too."""
    if in_weeks:
        labelled = {str(days // WEEK): days for days in range(WEEK, horizon + 1, WEEK)}
    else:
        labelled = {str(days): days for days in (*range(WEEK, horizon, WEEK), horizon)}
    scores = [(label, pooled_scores(backtests, days)) for label, days in labelled.items()]
    return t("weeks.ahead" if in_weeks else "table.days_ahead"), scores


def describe_scenario(saved: Scenario, panel: Panel, t: Translator) -> str:
    query = saved.query
    model = MODELS[query.model or DEFAULT_MODEL]
    named = (place_name(place) for place in panel.places if place.name == query.place)
    where = next(named, query.place or UNKNOWN)
    parts = [t("scenarios.subject", place=where, model=t(f"{model.name}.name"))]
    is_open = model.learns_from_all(dict(query.options))
    parts.append(
        t("scenarios.until" if is_open else "scenarios.window", start=query.start, end=query.end)
    )
    if query.knots:
        parts.append(t("scenarios.knots", days=[knot.day for knot in query.knots]))
    changes = [describe(item) for item in query.assumptions]
    changes += [describe(item, at.place) for at in query.elsewhere for item in at.changes]
    if changes:
        parts.append(t("scenarios.supposes", changes=changes))
    return " ".join(parts)
