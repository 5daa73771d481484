"""Past forecasts over what happened, and how often their bands held."""

from collections.abc import Mapping

import numpy as np

from dashboard.analysis.selection import Selection
from dashboard.locales import Translator
from dashboard.report.figures import style
from dashboard.report.figures.style import Figure
from dashboard.report.rounding import counts
from models.core.result import QUANTILE_LEVELS
from models.core.series import WEEK
from models.evaluation.backtesting import Backtest, Scores

_LOW, _HIGH = QUANTILE_LEVELS.index(0.1), QUANTILE_LEVELS.index(0.9)


def past_forecasts_figure(selection: Selection, backtest: Backtest, t: Translator) -> Figure:
    """Each point of a forecast carries the date that it was made, for a click to open."""
    panel = selection.panel
    known = np.flatnonzero(np.isfinite(selection.counts.values))
    gaps = np.flatnonzero(np.diff(known) > 2 * WEEK)
    known = np.insert(known, gaps + 1, known[gaps] + 1)  # an unknown day breaks the line
    values = selection.counts.values[known]
    x, y = style.dates(panel, known), counts(values)
    counted = style.line(t("chart.observed"), x, y, style.INK, 1.25, hoverinfo="skip")
    forecast = style.line(t("record.past"), [], [], style.ACCENT)
    level = style.hovered("y", selection.unit)
    forecast |= {"customdata": [], "hovertemplate": f"%{{x}}: {level}<extra></extra>"}
    band = style.line(t("chart.band", share=0.8), [], [], style.tint(0))
    band |= {"fill": "toself", "fillcolor": style.tint(0.16), "hoverinfo": "skip"}
    step = WEEK if selection.in_weeks else 1
    for trial in backtest.trials:
        if trial.failure:
            continue
        made, *days = style.dates(
            panel, range(trial.origin, trial.origin + trial.central.size + 1, step)
        )
        central, quantiles = trial.central[step - 1 :: step], trial.quantiles[:, step - 1 :: step]
        forecast["x"] += [*days, None]
        forecast["y"] += [*counts(central), None]
        forecast["customdata"] += [made] * (len(days) + 1)
        outline = np.concatenate([quantiles[_LOW], quantiles[_HIGH][::-1]])
        band["x"] += [*days, *days[::-1], None]
        band["y"] += [*counts(outline.astype(float)), None]
    traces = [band, counted, forecast]
    if failed := [trial.origin for trial in backtest.failures]:
        x, y = style.dates(panel, failed), counts(selection.counts.outcomes[failed])
        crosses = style.line(t("record.no_forecast"), x, y, style.ALERT, 0, marker="x", size=9)
        traces.append(crosses | {"customdata": x})
    high = max(float(np.nanmax(values, initial=0)), 4 / selection.unit.scale)
    low = float(np.nanmin(values, initial=high))
    room = max(0.35 * (high - low), 0.1 * high)  # a census varies by little of its size
    y_axis = style.level_axis(
        selection.unit, range=[max(low - room, 0), high + room], tickformat=",~r"
    )
    return style.figure(traces, style.date_axis(), y_axis, panel, t, hovermode="closest")


def calibration_figure(selection: Selection, scores: Mapping[str, Scores], t: Translator) -> Figure:
    ideal = style.line(t("record.ideal"), [0, 100], [0, 100], style.MUTED, dash="dot")
    traces = [ideal | {"hoverinfo": "skip"}]
    others = iter(style.PALETTE[1:] * len(scores))
    for model, own in scores.items():
        chosen = model == selection.model.name
        held = [None if share is None else round(share, 1) for share in own.coverage.values()]
        look = (style.ACCENT, 3.5) if chosen else (next(others), 1.25)
        traces.append(style.line(t(f"{model}.name"), list(own.coverage), held, *look))
    scale = {"range": [0, 101], "ticksuffix": "%"}
    x, y = style.axis(t("record.promised"), **scale), style.axis(t("record.delivered"), **scale)
    return style.figure(traces, x, y, selection.panel, t)
