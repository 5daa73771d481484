"""What-ifs and scenarios that newer counts have reached say so, wherever a forecast goes."""

from datetime import date
from urllib.parse import parse_qs, urlencode

import pytest

from dashboard.analysis.caveats import notes_on
from dashboard.analysis.link import to_link
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import overtaken
from dashboard.ui.components import row
from dashboard.ui.page import open_page
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import INPUTS
from tests.dashboard.server.test_upload_routes import CLEAN, Site
from tests.dashboard.ui.test_planning import edits

# The counts end on 25 January 2026.
BEGUN, OVER = "patients=-4@2026-01-22:2026-02-01", "patients=-2@2026-01-12:2026-01-16"
AHEAD = "patients=-1@2026-01-28"
SCENARIO = f"2025-12-01~2026-01-11~2025-12-05,2026-01-02~{BEGUN},{OVER},{AHEAD}~Plan B"


@pytest.fixture
def site():
    return Site()


@pytest.fixture
def opened(site):
    upload, services = site.save(CLEAN), Services(site.settings)
    return lambda **keys: open_page(urlencode({"upload": upload, **keys}, True), services)


def codes(page):
    assert page.notices == ()
    return [note.code for note in notes_on(page.analysis) if note.code.startswith("overtaken.")]


def shown(page):
    return [*overtaken.what_ifs(page), *overtaken.scenarios(page)]


def pressed(page, button):
    keys = parse_qs(to_link(page.query)[1:]) | edits(row(*shown(page)))[button]
    return open_page(urlencode({k: v for k, v in keys.items() if v}, True), page.services)


def test_a_what_if_that_has_begun_is_left_out_and_can_be_resumed(opened):
    page = opened(change=[BEGUN, AHEAD])
    assert codes(page) == ["overtaken.left_out.partly"]
    without = opened(change=AHEAD)
    assert page.analysis.forecast.central.tolist() == without.analysis.forecast.central.tolist()
    resumed = pressed(page, "overtaken-0-again")
    assert [*map(str, resumed.query.changes)] == [AHEAD, "patients=-4@2026-01-26:2026-02-01"]
    assert codes(resumed) == codes(pressed(page, "overtaken-0-remove")) == []


def test_one_that_is_over_can_be_repeated(opened):
    page = opened(change=OVER, what_if="2026-01-25:0.7")
    assert codes(page) == ["overtaken.left_out.partly", "overtaken.left_out.wholly"]
    again = pressed(pressed(page, "overtaken-1-again"), "overtaken-0-again").query
    assert [*map(str, again.assumptions)] == ["2026-01-26:0.7", "patients=-2@2026-01-26:2026-01-30"]


def test_a_pinned_window_keeps_its_what_if_and_says_that_it_is_old(opened):
    page = opened(change=BEGUN, end="2026-01-18")
    assert (codes(page), len(page.analysis.forecast.changes)) == (["overtaken.reached"], 1)
    assert codes(pressed(page, "to-newest")) == ["overtaken.left_out.partly"]
    assert codes(opened(change=AHEAD, end="2026-01-18")) == []


def test_a_scenario_is_brought_up_to_date(opened):
    page = opened(scenario=SCENARIO)
    assert codes(page) == ["overtaken.scenario.reached"]
    updated = pressed(page, "overtaken-scenario-0-update")
    [saved] = (each.query for each in updated.query.scenarios)
    assert [*map(str, (saved.start, saved.end, *saved.knots, *saved.assumptions))] == [
        *("2025-12-15", "2026-01-25", "2026-01-02"),
        *("patients=-4@2026-01-26:2026-02-01", AHEAD),
    ]
    assert codes(updated) == []
    assert updated.analysis.scenarios[0][1].dates[0] == date(2026, 1, 26)


def test_a_trial_on_simulated_days_is_no_warning(site):
    link = "source=demo&end=2023-11-18&what_if=2023-11-25:0.7"
    page = open_page(link, Services(site.settings))
    assert (codes(page), shown(page)) == (["overtaken.reached"], [])


@pytest.mark.parametrize("name", ["briefing.html", "forecast.csv"])
def test_files_say_so_by_the_link_and_by_its_pinned_form(site, opened, name):
    page = opened(change=BEGUN, scenario=SCENARIO, model="flat")
    for link in (to_link(page.asked if "briefing" in name else page.query), page.permalink):
        text = site.client.get(f"/export/{name}{link}").text
        assert "Left out of this forecast: the what-if that 4 admissions a day" in text
        assert "uses counts up to 11 Jan 2026" in text


@pytest.mark.parametrize("name", ["forecast.csv", "forecast.json", "forecast.xlsx", "hubverse.csv"])
@pytest.mark.parametrize("asked", [{"change": BEGUN}, {"what_if": "2026-01-25:0.7"}])
def test_a_program_gets_no_numbers_without_the_what_if_that_it_asked_for(site, opened, name, asked):
    reply = site.client.get(f"/export/{name}{to_link(opened(**asked).asked)}")
    assert (reply.status_code, "have overtaken the what-if" in reply.text) == (400, True)


def test_a_morning_briefing_outlives_its_what_if(tmp_path):
    flags, output = (
        (INPUTS / "clean.csv", "--model", "flat", "--change", BEGUN),
        tmp_path / "b.html",
    )
    assert "Left out of this forecast" in bedcast("forecast", *flags).out
    assert "Left out of this forecast" in bedcast("briefing", *flags, "--output", output).err
    assert "Left out of this forecast" in output.read_text()


@pytest.mark.parametrize("kind", ["json", "csv", "hubverse", "flusight"])
@pytest.mark.parametrize("place", ["all", "eastwold"])
def test_a_command_refuses_such_numbers_too(kind, place):
    flags = f"forecast demo --place {place} --what-if 2024-12-10:0.7 --format {kind}"
    outcome = bedcast(*flags.split())
    assert (outcome.code, outcome.out, "have overtaken" in outcome.err) == (2, "", True)


def test_a_public_source_says_so_too(real_data):
    services = Services(Settings.from_environment(data_dir=real_data))
    end = open_page("source=germany&model=flat", services).selection.end_date
    page = open_page(f"source=germany&model=flat&change=patients=-4@{end}", services)
    assert codes(page) == ["overtaken.left_out.partly"]


def test_among_all_places_one_whose_counts_have_overtaken_it_is_left_out(tmp_path):
    ends = {"North": 25, "South": 28}
    rows = [
        f"2026-01-{day:02},{ward},{100 + day % 5}"
        for ward, last in ends.items()
        for day in range(1, last + 1)
    ]
    (path := tmp_path / "wards.csv").write_text("\n".join(["date,ward,beds", *rows]))
    flags = "--place", "all", "--format", "hubverse", "--change", "patients=-4@2026-01-27"
    run = bedcast("forecast", path, *flags)
    assert "North" in run.out
    assert "South" not in run.out
    assert "South" in run.err
