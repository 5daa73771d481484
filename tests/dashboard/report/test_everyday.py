"""The answer where there is no wave: its words, chart, briefing and exports."""

import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.record import track_record
from dashboard.exports.json_report import as_json
from dashboard.exports.rows import as_csv
from dashboard.locales import LANGUAGES, Translator
from dashboard.report import answer, tables
from dashboard.report.answer.phrases import chance
from dashboard.report.briefing import briefing
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.forecast import forecast_chart
from dashboard.report.rounding import rounded_range
from models.core.notes import Refusal, Topic, info
from tests.dashboard.everyday import FIRST_DAY, analysed, hospital, stand_in, weekly

t = Translator("en", FIRST_DAY)


@pytest.fixture(autouse=True)
def plain_model(monkeypatch):
    stand_in(monkeypatch)


def said(analysis):
    return " ".join(map(t.note, answer.sentences(analysis)))


def figure_of(analysis):
    selection = analysis.selection
    return as_plotly(forecast_chart(selection, analysis, t), t)


def report_of(analysis):
    return json.loads(as_json(analysis, t, track_record(analysis.selection, "flat", Slice(0))))


def test_the_answer_is_the_same_whichever_weekday_the_file_ends_on():
    answers = [analysed(hospital(), f"end=2026-12-{day}") for day in range(14, 21)]
    for each in answers:
        headline = t.note(answer.sentences(each)[0])
        assert "ahead: Wed" in headline
        assert "about 646 beds (88% of capacity)" in headline
    assert answer.key_figures(answers[0]) == []


@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ((633.4, 612, 654), (635, 610, 655)),
        ((633.4, 626, 641), (633, 626, 641)),
        ((6334, 5810, 6870), (6300, 5800, 6900)),
        ((86, 52, 148), (86, 52, 148)),
        ((600, 4, 900), (600, 4, 900)),
    ],
)
def test_rounding_follows_the_width_of_the_range(figures, shown):
    assert rounded_range(*figures) == shown


@pytest.mark.parametrize(
    ("level", "beds", "shown"),
    [(477.2, 474, 477), (473.4, 474, 473), (451, 474, 451), (623, 900, 623)],
)
def test_a_headline_has_the_figure_of_the_tables(monkeypatch, level, beds, shown):
    stand_in(monkeypatch, bias=lambda usual: level / usual / 1.04, spread=0.1)
    analysis = analysed(hospital(), f"place=Medicine&capacity.beds={beds}")
    assert f"about {shown} beds ({shown / beds:.0%} of capacity)" in said(analysis)


def test_tight_days_follow_the_threshold():
    assert "passing 92%: 21–25 Dec" in said(analysed(hospital(), "place=Medicine"))
    relaxed = analysed(hospital(), "place=Medicine&threshold=97")
    assert "passing 97%: Wed 23 Dec, Wed 30 Dec" in said(relaxed)
    assert len(report_of(relaxed)["tight"]["likely"]) == 4
    assert report_of(relaxed)["tight"]["likely"][:2] == ["2026-12-23", "2026-12-30"]


@pytest.mark.parametrize("beds", [320, 400])
def test_a_full_hospital_is_never_told_that_its_beds_are_enough(monkeypatch, beds):
    stand_in(monkeypatch, full_at=320, bias=lambda level: 0.99)
    analysis = analysed(hospital(), f"place=Medicine&capacity.beds={beds}")
    assert "demand is higher than the counts show" in said(analysis)
    assert "We can’t tell how many would be enough" in said(analysis)
    assert report_of(analysis)["capacity"]["enough_beds"] is None


def test_a_full_hospitals_chances_are_those_of_its_demand(monkeypatch):
    stand_in(monkeypatch, full_at=305)
    analysis = analysed(hospital(), "place=Medicine&capacity.beds=305&threshold=100")
    assert analysis.forecast.paths.max() == 305
    assert "full on some day by 17 Jan is about 95%" in said(analysis)
    assert analysis.pressure.risk.probability == 0.9
    assert analysis.pressure.tenths[2] >= 9
    assert report_of(analysis)["busiest"]["date"] == "2026-12-23"  # Tuesday is full too
    assert tables.scenario_rows(analysis, t)[1][-1] == t.note(
        chance(analysis.pressure.risk.probability)
    )


@pytest.mark.parametrize("model", ["auto", "flat"])
def test_one_count_a_week_gives_figures_for_that_weekday_only(model):
    analysis = analysed(weekly(hospital(), 6), f"model={model}&capacity.beds=625")
    sundays = ["2026-12-27", "2027-01-03", "2027-01-10", "2027-01-17"]
    assert "for Sundays only" in said(analysis)
    assert "On Sundays, having" in said(analysis)
    assert [row[0][:10] for row in tables.day_rows(analysis, t)[1:]] == sundays
    traces = {trace["name"]: trace["x"] for trace in figure_of(analysis)["data"]}
    assert traces["Forecast"] == traces["80% band"] == sundays
    rows = as_csv(analysis, t).splitlines()
    assert len(rows) == 1 + 4 == 1 + len(report_of(analysis)["forecast"])
    assert "on Sundays" in rows[1]
    if model == "auto":  # its Wednesdays would pass those beds
        assert analysis.pressure.risk.probability == 0
        assert analysis.pressure.enough < 625


def test_a_horizon_with_no_counted_day_is_refused():
    with pytest.raises(Refusal, match=r"weeks\.horizon"):
        analysed(weekly(hospital(), 6), "horizon=3")


def test_the_axis_fits_the_counts_despite_a_slip():
    data = hospital()
    data.series["beds"][0, [-20, -12]] = 6400, 0
    layout = go.Figure(figure_of(analysed(data))).layout
    bottom, top = layout.yaxis.range
    assert 500 < bottom < 585
    assert 730 < top < 800
    assert {"↑ 6,400", "↓ 0"} <= {note.text for note in layout.annotations}


def test_holidays_are_named_on_the_chart_and_the_briefing():
    analysis = analysed(hospital())
    holidays = next(trace for trace in figure_of(analysis)["data"] if trace["name"] == "Holiday")
    assert dict(zip(holidays["x"], holidays["text"], strict=True))["2026-12-25"] == "Christmas Day"
    assert ">Christmas Day</text>" in briefing(analysis, t, None)


@pytest.mark.parametrize("horizon", [90, 365])
def test_a_long_horizon_gives_weeks_months_and_last_year(horizon):
    analysis = analysed(hospital(), f"horizon={horizon}")
    assert said(analysis).startswith("Busiest week ahead")
    assert figure_of(analysis)["layout"]["xaxis"]["range"][0] < "2025-12-20"
    _, december, january, *_ = tables.month_rows(analysis, t)
    assert (december[0], january[0]) == ("21–31 Dec", "1–31 Jan")
    bed_days = int(january[3].split()[0].replace(",", ""))
    assert bed_days == pytest.approx(analysis.forecast.central[11:42].sum(), abs=50)


def test_a_hopeless_range_names_no_busiest_day():
    analysis = analysed(hospital())
    spread = np.geomspace(1, 1e5, 200)[:, None] * np.ones(28)
    wild = replace(analysis, forecast=replace(analysis.forecast, paths=spread))
    assert answer.sentences(wild)[0].code == "answer.cannot_tell"


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("link", ["horizon=7", "horizon=90&log=1", "capacity.beds=0"])
def test_every_briefing_can_be_written(language, link):
    for data in (hospital(days=70), weekly(hospital(days=140), 2)):
        assert "<svg" in briefing(analysed(data, link), Translator(language, FIRST_DAY), None)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("auto", "does not start from it"),
        ("flat", "does not start from it"),
        ("auto&knot=2026-12-20", "rests on it"),
    ],
)
def test_the_headline_says_whether_a_slip_is_in_the_forecast(monkeypatch, model, words):
    monkeypatch.undo()
    data = hospital()
    data.series["beds"][0, -1] = 58
    text = said(analysed(data, f"model={model}"))
    assert words in text
    assert "warns about this fit" not in text


def test_slight_daily_chances_do_not_reassure_when_they_add_up():
    analysis = analysed(hospital())
    assert "No single day" in said(analysis)
    paths = analysis.forecast.paths.copy()
    paths[np.arange(56), np.arange(56) % 28] = 800
    assert "No single day" not in said(
        replace(analysis, forecast=replace(analysis.forecast, paths=paths))
    )


def test_over_months_the_season_comes_before_single_holidays():
    analysis = analysed(hospital(), "horizon=365")
    topics = Topic.DRIVER, Topic.HOLIDAY, Topic.HOLIDAY, Topic.DRIVER
    names = "christmas", "holiday", "holiday", "season_up"
    notes = tuple(info(f"auto.driver_note.{n}", t) for n, t in zip(names, topics, strict=True))
    noted = replace(analysis, forecast=replace(analysis.forecast, notes=notes))
    assert [*answer.drivers(noted)] == [notes[0], notes[3], notes[1]]
