import json
import re

import numpy as np
import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.record import record_beside
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.report import answer, tables
from dashboard.report.briefing import briefing
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.forecast import forecast_chart
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.sources.files import read_file
from dashboard.ui import briefing_view
from dashboard.ui.page import open_page
from tests.commands import bedcast
from tests.dashboard.sources.weekly_samples import rates
from tests.dashboard.weekly import busy_weekdays, wave, written
from tests.servers import page_request
from tests.stores import step

DAILY_WORDS = re.compile(r"\b(a day|daily|\d+[- ]days?|seven days|days ahead|every day)\b", re.I)


@pytest.fixture
def services():
    return Services(Settings.from_environment())


@pytest.fixture
def link_to(services, tmp_path):
    def stored(places, **file):
        content = written(tmp_path / "own.csv", places, **file).read_bytes()
        panel = read_file(content, Recipe(), Log(), "own.csv")
        return f"upload={services.uploads.start(step(panel)).view_key}"

    return stored


def test_714_a_week_reads_714(services, link_to):
    page = open_page(link_to({"North": wave()}) + "&model=flat", services)
    analysis, t = page.analysis, page.t
    latest = answer.key_figures(analysis)[0]
    assert (t.note(latest.value), t.note(latest.detail)) == ("714", "to 3 Jan 2026")
    headline = t.note(answer.sentences(analysis)[0])
    assert headline == "Expect about 710 admissions in the week to 17 Jan 2026."
    traces = {
        x["name"]: x for x in as_plotly(forecast_chart(page.selection, analysis, t), t)["data"]
    }
    assert traces["Counted"]["y"][-20:] == wave()[-20:].tolist()
    assert traces["Forecast"]["x"] == ["2026-01-10", "2026-01-17", "2026-01-24", "2026-01-31"]


def test_a_briefing_is_in_weeks_unasked(tmp_path):
    file, output = written(tmp_path / "w.csv", {"North": wave()}), tmp_path / "b.html"
    assert bedcast("briefing", file, "--output", output).code == 0
    text = output.read_text(encoding="utf-8").partition("<body>")[2]
    assert "to 714 in the week ending" in text
    assert "2 weeks ahead" in text
    assert DAILY_WORDS.findall(text) == []


def test_weekly_data_export_weeks_and_refuse_days(services, link_to, client):
    link = link_to({"TX": wave()})
    permalink = open_page(link, services).permalink
    assert client.get(f"/export/forecast.csv?{link}").text.count("\n") == 1 + 4
    assert client.get(f"/export/forecast.csv?{link}&by=day").status_code == 400
    assert client.get(f"/export/forecast.csv{permalink}").text.count("\n") == 1 + 4
    assert client.get(f"/export/flusight.csv{permalink}").text.count(",48,quantile,") == 4 * 23
    assert client.get("/export/flusight.csv?source=demo").status_code == 400


def test_the_record_of_weekly_data_is_in_weekly_totals(services, link_to):
    page = open_page(link_to({"North": wave()}) + "&model=flat", services)
    trial = record_beside(page.selection, Slice()).backtest.trials[-1]
    assert trial.central[13] == pytest.approx(wave()[trial.origin // 7])


def test_a_doubt_quotes_the_weeks_figures(services, link_to):
    page = open_page(link_to({"North": [*wave(), 70]}), services)
    assert "(70) is far from the 714" in page.t.note(page.selection.findings.recent[0].note)


def test_a_change_to_daily_admissions_shows_in_their_weeks(services, link_to):
    link = link_to({"North": busy_weekdays()}, step=1) + "&by=week"
    page = open_page(link + "&change=patients=-4@2026-01-04", services)
    changed, plain = page.analysis, page.analysis.baseline
    effect = (changed.forecast.central - plain.forecast.central)[changed.shown]
    assert effect == pytest.approx([-28] * 4, abs=2)
    assert "fewer admissions a week" in briefing(changed, page.t, None)
    total = tables.scenario_rows(changed, page.t)[1][-1]
    assert int(total.replace(",", "")) == pytest.approx(4 * 340, rel=0.1)


def test_weeks_that_the_data_cannot_give_are_left_out_with_the_reason(services, link_to):
    days = np.where(np.arange(140) % 7 == 0, None, busy_weekdays())
    page = open_page(link_to({"North": days}, step=1) + "&by=week", services)
    assert "all seven days" in page.t.note(page.notices[0])
    assert page.query.by is None
    assert page.analysis


@pytest.mark.parametrize("view", ["forecast", "compare", "places", "briefing"])
@pytest.mark.parametrize("file", [{}, {"column": "beds"}, {"step": 1}])
def test_every_view_is_drawn_by_the_week(link_to, client, view, file):
    link = link_to({"North": wave(), "South": wave(2)}, **file)
    saved = "scenario=2025-12-01~2025-12-24~~~Earlier&what_if=2026-01-08:0.7"
    request = page_request(f"{link}&by=week&view={view}&lang=nl&{saved}")
    reply = client.post("/_dash-update-component", json=request).json["response"]
    drawn = json.dumps(reply, ensure_ascii=False)
    assert "view-failed" not in drawn
    assert ("by=week" if view == "briefing" else "weken") in drawn.lower()


@pytest.mark.parametrize("by", ["day", "week"])
def test_a_gap_has_one_cross_for_each_missing_week(services, link_to, by):
    counts = wave().astype(float)
    counts[-6:-3] = np.nan
    page = open_page(link_to({"North": counts}) + f"&model=flat&by={by}", services)
    traces = as_plotly(forecast_chart(page.selection, page.analysis, page.t), page.t)["data"]
    crosses = next(trace["x"] for trace in traces if trace["name"] == "No count")
    assert crosses == ["2025-11-29", "2025-12-06", "2025-12-13"]


def test_the_flusight_button_says_that_its_round_has_closed(services, link_to):
    page = open_page(link_to({"TX": wave()}) + "&model=flat", services)
    assert "the hub will not take it" in str(briefing_view.render(page))


def test_slovakias_downloads_say_intensive_care(services, client):
    text = rates(*(("Slovakia", f"2025-W{week}", "total", 1.5) for week in range(10, 40)))
    link = f"upload={services.uploads.start(step(read_file(text.encode()))).view_key}"
    assert "icu-only" in client.get(f"/export/hubverse.csv?{link}").headers["Content-Disposition"]
    assert "intensive care only" in client.get(f"/export/briefing.html?{link}").text
