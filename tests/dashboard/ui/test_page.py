from datetime import date

import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.places import summarise_places
from dashboard.analysis.record import record_beside
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui.page import open_page
from dashboard.ui.shell import respond


@pytest.fixture
def services():
    return Services(Settings.from_environment())


@pytest.mark.parametrize("search", ["", "?"])
def test_a_first_visit_opens_on_the_hospital_as_of_today(services, search):
    page = open_page(search, services)
    assert (page.query.source, page.notices) == ("demo-hospital", ())
    assert page.selection.end_date == date.today()


@pytest.mark.parametrize("search", ["?model=sh", "?view=places", "?lang=fr"])
def test_a_link_that_names_no_data_opens_what_the_home_page_does(services, search):
    assert open_page(search, services).asked.source == "demo-hospital"


def test_so_does_an_export_with_no_keys(client):
    assert "General hospital" in client.get("/export/forecast.csv").text


def test_a_links_calendar_reaches_the_model_and_is_saved(services):
    page = open_page("source=demo-hospital&calendar=fr", services)
    holidays = page.selection.counts.observations.calendar.holidays
    assert (date(2025, 7, 14) in holidays, date(2025, 7, 21) in holidays) == (True, False)
    assert "calendar=FR" in page.permalink


def test_a_wrong_calendar_is_left_out(services):
    page = open_page("source=demo-hospital&calendar=France", services)
    assert (page.selection.panel.calendar, len(page.notices)) == ("BE", 1)


def test_another_calendar_is_not_taken_for_a_download(services):
    request = {"search": "?source=demo&calendar=BE&view=data", "mode": "page"}
    assert "again" not in respond(request, services, "en")["reply"]


def test_long_jobs_are_cached_by_calendar(services):
    def done(calendar, seconds):
        selection = open_page(f"source=demo&model=flat&calendar={calendar}", services).selection
        places = summarise_places(selection, Slice(seconds))
        return bool(places), bool(record_beside(selection, Slice(seconds)).done)

    assert done("IS", 60) == done("IS", 0) == (True, True)
    assert done("MT", 0) == (False, False)


@pytest.mark.parametrize(
    "asked",
    [
        {"mode": "future", "tried": {"try_beta": "much"}},
        {"mode": "future", "tried": None},
        {"mode": "evidence", "search": "?source=demo&model=flat&knot=2023-11-01"},
        {"mode": "beside", "search": "?source=demo&model=sh&end=2031-01-01"},
    ],
)
def test_what_follows_the_hand_is_empty_when_there_is_nothing_to_show(client, asked):
    response = client.post("/_live", json={"search": "?source=demo&model=sh"} | asked)
    assert (response.status_code, response.json) == (200, {})
