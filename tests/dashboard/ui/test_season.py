from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.season import season_of
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.report import answer
from dashboard.report.answer import season
from dashboard.report.briefing import briefing
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.season import season_chart
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.sources.files import read_file
from dashboard.ui.page import open_page
from dashboard.ui.shell import respond
from tests.commands import forecast_json
from tests.dashboard.weekly import wave, written
from tests.stores import step

LAST = date(2025, 7, 26)
RISING, FALLEN = "&end=2024-12-14", "&end=2025-03-22"


def winters(*peaks):
    """The last one peaks in the week to 18 January 2025."""
    shape = np.exp(-(((np.arange(52) - 24) / 5) ** 2))
    return np.concatenate([np.round(20 + (peak - 20) * shape) for peak in peaks]).astype(int)


@pytest.fixture
def services():
    return Services(Settings.from_environment())


@pytest.fixture
def link_to(services, tmp_path):
    def stored(figures, last=LAST, **file):
        content = written(tmp_path / "own.csv", {"North": figures}, last=last, **file).read_bytes()
        panel = read_file(content, Recipe(), Log(), "own.csv")
        return f"upload={services.uploads.start(step(panel)).view_key}"

    return stored


def words(page):
    return " ".join(map(page.t.note, season.sentences(season_of(page.analysis))))


def peak_tile(page):
    return page.t.note(answer.key_figures(page.analysis)[-1].value)


def test_a_season_is_ranked_and_its_peak_is_past_only_afterwards(services, link_to):
    link = link_to(winters(700, 1400, 1000))
    early, late = (open_page(link + end, services) for end in (RISING, FALLEN))
    assert "has passed 0 of 2 earlier peaks, which ran from 700 to 1,400" in words(early)
    assert "probably still to come" in words(early)
    said = season_of(early.analysis).statement
    assert said.heights[0] < 1000 < said.heights[-1]
    assert said.weeks[0] <= 24 <= said.weeks[-1]
    assert "at 1,000, has passed 1 of 2 earlier peaks" in words(late)
    assert "probably been reached, in the week to 18 Jan 2025" in words(late)
    assert peak_tile(late) == "Reached"


def test_later_weeks_change_nothing_that_is_said(services, link_to):
    figures = winters(700, 1400, 1000)
    whole = open_page(link_to(figures) + RISING, services)
    cut = open_page(link_to(figures[:-32], LAST - timedelta(weeks=32)), services)
    ours, theirs = season_of(whole.analysis), season_of(cut.analysis)
    assert ours.statement == theirs.statement
    assert as_plotly(season_chart(ours, cut.t), cut.t) == as_plotly(
        season_chart(theirs, cut.t), cut.t
    )


def test_daily_admissions_by_the_week_have_the_same_season(services, link_to):
    weekly = 7 * winters(100, 200, 150)
    daily = link_to(np.repeat(weekly // 7, 7), step=1) + RISING
    assert season_of(open_page(daily, services).analysis) is None
    summed = open_page(daily + "&by=week", services)
    assert words(summed) == words(open_page(link_to(weekly) + RISING, services))


def test_a_series_that_fell_silent_is_said_to_head_nowhere(services, link_to):
    figures = list(winters(700, 1400, 1000))
    figures[-25:-15] = [None] * 10
    page = open_page(link_to(figures) + FALLEN, services)
    assert words(page).endswith("too few recent weeks to say where it is heading.")


def test_a_first_season_gets_a_direction_and_no_peak(services, link_to):
    page = open_page(link_to(wave()), services)
    assert "no earlier winter" in words(page)
    assert "chance of a higher figure" in words(page)


def test_everyday_admissions_have_no_season(services, link_to):
    link = link_to(np.random.default_rng(1).poisson(700, 120))
    for model in ("auto", "flat"):
        assert season_of(open_page(f"{link}&model={model}", services).analysis) is None


def test_another_model_keeps_its_own_peak_and_the_season_says_whose_it_is(services, link_to):
    page = open_page(link_to(winters(700, 1400, 1000)) + FALLEN + "&model=flat", services)
    assert peak_tile(page) != "Reached"
    assert "season.own_forecast" in [n.code for n in season.caveats(season_of(page.analysis))]


def test_a_drag_leaves_the_season_alone_and_its_record_comes_in_slices(services, link_to):
    search = link_to(winters(600, 1300, 900)) + RISING
    dragged = respond({"search": search, "mode": "drag"}, services, "en")
    assert dragged.keys() == {"answer", "remarks", "marks", "figure", "frame", "legend"}
    parts = respond({"search": search, "mode": "page"}, services, "en")
    assert "Replaying" in str(parts["season"])
    while "again" in parts["reply"]:
        parts = respond({"search": search, "mode": "work"}, services, "en")
    assert "Peak probably reached" in str(parts["season"])
    record = season_of(open_page(search, services).analysis).record(Slice(0))
    assert 0 < record["passed"].made == record["passed"].right <= 4  # of the second winter alone


@pytest.mark.parametrize("language", ["en", "fr", "nl"])
def test_the_briefing_has_the_season_and_its_record(services, link_to, language):
    page = open_page(link_to(winters(700, 1400, 1000)) + RISING, services, language)
    text = briefing(page.analysis, page.t, None)
    assert text.count("<figure ") == 2
    for part in (words(page), "2022–23", page.t("season.record.height")):
        assert part in text


def test_the_json_has_the_season(tmp_path):
    path = written(tmp_path / "own.csv", {"North": winters(700, 1000)}, last=LAST)
    flags = "--by", "week", "--train", ":2025-03-22"
    found = forecast_json(path, *flags)["season"]
    assert (found["current"]["highest"], found["current"]["highest_week"]) == (1000, "2025-01-18")
    assert [(each["name"], each["highest"]) for each in found["earlier"]] == [("2023–24", 700)]
    assert found["peak_passed"] > 0.8 > 0.3 > found["rising"]


def test_us_flu_has_a_seasons_peak_and_covid_has_none(real_data):
    services = Services(replace(Settings.from_environment(), offline=True, data_dir=real_data))
    for disease, has_peak in (("flu", True), ("covid", False)):
        page = open_page(f"source=usa&disease={disease}&series=admissions&end=2025-01-04", services)
        assert season_of(page.analysis).seasons.has_peak == has_peak
