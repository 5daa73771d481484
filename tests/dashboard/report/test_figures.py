from dataclasses import replace
from datetime import date

import numpy as np
import plotly.graph_objects as go
import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.record import track_record
from dashboard.locales import Translator
from dashboard.report.figures import diagnostics, exhibits, record
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.chart import Line
from dashboard.report.figures.forecast import (
    comparison_chart,
    forecast_chart,
)
from dashboard.report.figures.frame import Frame
from dashboard.report.figures.holidays import placed_holidays
from models import MODELS
from models.core.exhibits import Curves, Surface
from tests.dashboard import everyday

WINDOW = "start=2023-10-15&end=2023-11-18"


def main_figure(analysis):
    t = Translator("en", analysis.selection.panel.first_day)
    return as_plotly(forecast_chart(analysis.selection, analysis, t), t)


@pytest.mark.parametrize("model", MODELS)
def test_every_figure_is_valid_plotly_and_says_simulated(model, analysed, demo_data):
    series = "icu" if model == "tracing" else "beds"
    analysis = analysed(f"{WINDOW}&series={series}&model={model}&knot=2023-11-01:pin")
    t = Translator("en", demo_data.first_day)
    selection = analysis.selection
    past = track_record(selection, model, Slice(), until=80)
    figures = [
        main_figure(analysis),
        as_plotly(comparison_chart(selection, [analysis], t), t),
        diagnostics.growth_figure(analysis, t),
        diagnostics.spectrum_figure(analysis, analysis.workings.whiteness, t),
        diagnostics.histogram_figure(analysis, analysis.workings.whiteness, t),
        record.past_forecasts_figure(selection, past.backtest, t),
        record.calibration_figure(selection, {model: past.scores}, t),
    ]
    draw = {Curves: exhibits.curves_figure, Surface: exhibits.surface_figure}
    figures += [
        draw[type(e)](e, demo_data, t) for e in analysis.workings.exhibits if type(e) in draw
    ]
    for figure in figures:
        assert "Simulated data" in [note.text for note in go.Figure(figure).layout.annotations]


def test_a_wild_band_does_not_flatten_the_data(analysed):
    analysis = analysed(WINDOW + "&model=flat")
    wild = replace(analysis.forecast, paths=analysis.forecast.paths * 1e6)
    figure = main_figure(replace(analysis, forecast=wild))
    counted = [y for trace in figure["data"] if trace["mode"] == "markers" for y in trace["y"]]
    assert max(counted) < figure["layout"]["yaxis"]["range"][1] < 3 * max(counted)


def test_a_name_is_text_in_a_chart(analysed):
    figure = main_figure(analysed(WINDOW + "&scenario=2023-10-01~2023-11-11~~~<a href=x>b</a>"))
    assert figure["data"][-1]["name"].startswith("&lt;a href=x&gt;")


def test_the_histogram_holds_every_residual(analysed):
    analysis = analysed(WINDOW + "&model=sh")
    bars = diagnostics.histogram_figure(analysis, analysis.workings.whiteness, Translator())[
        "data"
    ][0]
    assert sum(bars["y"]) == np.isfinite(analysis.forecast.fit.residuals).sum()


def test_no_two_columns_of_a_charts_table_share_a_heading(analysed):
    traces = main_figure(analysed(WINDOW + "&model=flat"))["data"]
    headings = [trace.get("meta", trace["name"]) for trace in traces]
    assert headings[:2] == ["95% band, lower edge", "95% band, upper edge"]
    assert len(headings) == len(set(headings))


@pytest.mark.parametrize("dip", [1, 0.8, 0.5, 0])
def test_holiday_names_keep_clear_of_the_counts(monkeypatch, dip):
    everyday.stand_in(monkeypatch)
    data = everyday.hospital(days=everyday.DAYS + 21)
    christmas = data.day_of(date(2026, 12, 25))
    data.series["beds"][:, christmas - 5 : christmas + 10] *= dip
    analysis = everyday.analysed(data)
    chart = forecast_chart(analysis.selection, analysis, Translator("en", data.first_day))
    frame = chart.frame
    [holiday] = (each for each in chart.holidays if each.day == christmas)
    assert holiday.label == "Christmas Day"
    reach = len(frame.days) // 8 * (1 if holiday.side == "right" else -1)
    first, last = sorted([christmas, christmas + reach])
    beside = frame.up(analysis.selection.counts.reported[first : last + 1]).clip(0, 1)
    assert np.nanmin(np.abs(beside - frame.up(holiday.count))) > 0.042


def test_a_holiday_name_keeps_clear_of_the_windows_handle(monkeypatch):
    everyday.stand_in(monkeypatch)
    data = everyday.hospital()
    armistice = data.day_of(date(2026, 11, 11))
    analysis = everyday.analysed(data, "end=2026-11-15")
    frame = Frame(armistice - 9, armistice + 31, 0, 100, log=False)
    low = [Line("", np.array(frame.days), np.full(41, count), "") for count in (4, 11)]
    named = {each.day: each for each in placed_holidays(analysis.selection, frame, low, "en")}
    assert (bool(named[armistice].label), named[armistice].side) == (True, "left")
