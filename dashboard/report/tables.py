"""Tables of words and figures, shared by the page, the briefing and the command line."""

from collections.abc import Iterable, Mapping

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.query import Scenario
from dashboard.locales import UNKNOWN, Translator
from dashboard.report import answer
from dashboard.report.rounding import rounded
from models.core.notes import Note
from models.evaluation.backtesting import Scores
from models.planning import outlook

Rows = list[list[str]]  # the first is the header


def percent(value: float | None, t: Translator) -> str:
    return t.value(None if value is None else round(value) / 100, "percent")


def scenario_rows(analysis: Analysis, t: Translator) -> Rows:
    """Every row covers the same days: those of the forecast on the chart."""
    selection = analysis.selection
    cases: list[tuple[str, Analysis | Note]] = [(t("table.baseline"), analysis.baseline)]
    if selection.query.what_ifs:
        cases.append((t("chart.what_if"), analysis))
    cases += [(t("chart.scenario", name=name), result) for name, result in analysis.scenarios]
    total = "table.bed_days" if selection.has_capacity else "table.total"
    header = ["table.scenario", "table.peak", "table.peak_day", total]
    if analysis.risk:
        header += ["table.days_over", "table.chance"]
    rows = [[t(code) for code in header]]
    for name, result in cases:
        if isinstance(result, Note):
            rows.append([f"{name}: {t.note(result)}", *[UNKNOWN] * (len(header) - 1)])
            continue
        paths = result.paths_over(analysis.days)
        peak = outlook.peak(paths)
        day = (
            t("answer.unclear") if peak.day is None else t.value(analysis.dates[peak.day], "short")
        )
        row = [
            name,
            t.value(rounded(peak.height)),
            t("answer.still_rising") if peak.still_rising else day,
            t.value(rounded(outlook.bed_days(paths))),
        ]
        if analysis.risk:
            risk = outlook.capacity_risk(paths, analysis.capacity)
            row += [t.value(round(risk.days_over)), t.note(answer.chance(risk.probability))]
        rows.append(row)
    return rows


def comparison_rows(results: Mapping[str, Analysis | Note], t: Translator) -> Rows:
    """AIC is left out on purpose: the models fit different things, so theirs do not compare."""
    codes = (
        "table.model",
        "metric.mape_train",
        "metric.mape_test",
        "table.held_95",
        "table.last_day",
    )
    rows = [[t(code) for code in codes]]
    for model, result in results.items():
        if isinstance(result, Analysis):
            errors = (result.metrics[n] for n in ("mape_train", "mape_test", "coverage95_test"))
            value, low, high = answer.level_after(result, len(result.days))
            last = t("table.with_range", value=value, low=low, high=high)
            rows.append([t(f"{model}.name"), *(percent(error, t) for error in errors), last])
    return rows


def score_rows(first: str, labelled: Iterable[tuple[str, Scores]], t: Translator) -> Rows:
    codes = ("relative_wis", "wis", "mape", "bias", "held_50", "held_95", "scored", "failed")
    rows = [[first, *(t(f"table.{code}") for code in codes)]]
    for label, scores in labelled:
        shares = scores.mape, scores.bias, scores.coverage[50], scores.coverage[95]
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


def plain_score_rows(labelled: Iterable[tuple[str, Scores]], t: Translator) -> Rows:
    """Only the columns that need no explaining."""
    return [[t(f"table.{code}") for code in ("days_ahead", "mape", "held_95", "scored")]] + [
        [days, percent(s.mape, t), percent(s.coverage[95], t), t.value(s.scored)]
        for days, s in labelled
    ]


def weekly_horizons(horizon: int) -> list[int]:
    """Every seventh day, and the last."""
    return [*range(7, horizon, 7), horizon]


def describe_scenario(saved: Scenario, t: Translator) -> str:
    parts = [t("scenarios.window", start=saved.start, end=saved.end)]
    if saved.knots:
        parts.append(t("scenarios.knots", days=[knot.day for knot in saved.knots]))
    if saved.what_ifs:
        changes = [answer.describe_what_if(item) for item in saved.what_ifs]
        parts.append(t("scenarios.supposes", changes=changes))
    return " ".join(parts)
