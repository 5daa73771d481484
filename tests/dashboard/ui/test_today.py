"""Which view a link opens, and that the plan waits for a later request."""

from dataclasses import replace

import pytest
from plotly.io.json import to_json_plotly as to_json

from dashboard.analysis.jobs import Slice
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import plan, today
from dashboard.ui.page import open_page
from tests.feeds import Hospital, census, drop


def test_a_feed_opens_on_today_unless_the_link_is_of_a_chart(tmp_path, monkeypatch):
    hospital = Hospital(tmp_path / "hospital", monkeypatch)
    hospital.define('path = "census.csv"', 'calendar = "BE"')
    drop(hospital.file, census())
    services = Services(Settings.from_environment())
    for name in services.catalog.feeds:
        services.catalog.refresh(name)
    for link, view in (("", "today"), ("lang=fr", "today"), ("model=flat", "forecast")):
        assert open_page(link, services).query.view == view
    kept = open_page("view=forecast", services).link
    assert open_page(kept, services).query.view == "forecast"


@pytest.mark.parametrize(
    ("link", "view"),
    [("", "forecast"), ("view=places", "today"), ("source=demo&view=today", "places")],
)
def test_the_data_decide_between_today_and_places(link, view):
    assert open_page(link, Services(Settings.from_environment())).query.view == view


@pytest.mark.parametrize(("beds", "is_named"), [(60, True), (120, False)])
def test_the_headline_names_the_wards_that_are_short(in_winter, beds, is_named):
    link = f"view=today&source=demo-hospital&capacity.beds.Geriatrics={beds}"
    page = open_page(link, Services(Settings.from_environment()))
    headline = today.render(replace(page, time_slice=Slice())).children[1]["tonight"].children
    assert ("Geriatrics" in headline.partition("Short of beds:")[2]) == is_named


def test_a_page_that_someone_waits_for_works_out_no_plan():
    page = open_page("place=Paediatrics&notice=11", Services(Settings.from_environment()))
    assert plan.under_chart(replace(page, time_slice=Slice(0))).unfinished
    assert not plan.under_chart(page).unfinished


def test_a_ward_whose_counts_stop_at_its_beds_is_full_and_never_short_of_0(in_winter):
    page = open_page("view=today&source=demo-hospital", Services(Settings.from_environment()))
    drawn = to_json(today.render(replace(page, time_slice=Slice())).children)
    assert '["Full","short"' in drawn
    assert '["0","short"' not in drawn
