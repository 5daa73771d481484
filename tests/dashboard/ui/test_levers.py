"""What the page offers for planning, and what it leaves out of a link."""

from datetime import date, timedelta

import pytest

from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import headline, levers, main_chart, planning
from dashboard.ui.page import open_page
from tests.dashboard.ui.test_planning import edits

WAVE, EVERYDAY = "source=demo&end=2023-11-18", "source=demo-hospital"
SOON = date.today() + timedelta(days=3)


@pytest.fixture
def opened():
    services = Services(Settings.from_environment())
    return lambda link: open_page(link, services)


def test_transmission_is_offered_in_a_wave_and_levers_everywhere(opened):
    wave, everyday = opened(WAVE), opened(EVERYDAY)
    assert "add-what-if" in edits(planning.what_if_controls(wave))
    assert planning.what_if_controls(everyday) is None
    for page, offered in ((wave, (True, False)), (everyday, (False, True))):
        marks = main_chart.rules(page)
        assert (marks.get("mostWhatIfs", 0) > 0, marks.get("mostChanges", 0) > 0) == offered
        assert "add-patients" in edits(levers.controls(page))


def test_an_old_what_if_stays_editable_with_no_wave(opened):
    page = opened(f"{EVERYDAY}&what_if={SOON}:1.15")
    controls = set(edits(planning.what_if_controls(page)))
    assert controls == {"what-if-0-date", "what-if-0-size", "what-if-0-remove"}
    assert page.analysis.forecast.central[-1] > page.analysis.baseline.forecast.central[-1]


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ("change=stay=-5%@2023-11-18", "page.change_overtaken"),
        ("change=stay=-5%@2023-11-20&series=admissions", "page.change_not_taken"),
    ],
)
def test_a_change_that_cannot_act_is_left_out_and_said(opened, more, code):
    page = opened(f"{WAVE}&change=patients=-4@2023-11-21&{more}")
    assert [note.code for note in page.notices] == [code]
    assert [change.kind for change in page.analysis.forecast.changes] == ["patients"]


def test_a_stay_belongs_to_one_place_and_series(opened):
    link = f"{WAVE}&stay.beds.Demoland=3"
    sources = (
        opened(link + more).analysis.forecast.stay.source
        for more in ("", "&place=Westfen", "&series=icu")
    )
    assert [source == "given" for source in sources] == [True, False, False]


def test_no_change_is_described_as_the_data_are(opened):
    assert opened(f"{EVERYDAY}&model=flat").analysis.is_everyday
    assert not opened(f"{WAVE}&model=flat").analysis.is_everyday


def test_keeping_a_scenario_says_that_it_takes_the_what_ifs(opened):
    assert (
        "move into the scenario"
        in planning.scenario_keeper(opened(f"{EVERYDAY}&what_if={SOON}:1.15")).help
    )
    assert not hasattr(planning.scenario_keeper(opened(EVERYDAY)), "help")


def test_a_wards_what_if_has_a_way_back_from_the_whole(opened):
    page = opened(
        f"source=demo-hospital&model=flat&change.Surgery=patients=-4@{date.today() + timedelta(3)}"
    )
    *_, supposed = headline.headline(page)
    assert supposed.children[-1].edit == {"place": "Surgery"}
