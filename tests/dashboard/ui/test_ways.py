import json

import pytest

from dashboard.analysis.examples import other_era
from dashboard.analysis.link import from_link, to_link
from dashboard.report import answer
from dashboard.report.answer.phrases import place_name
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import masthead, ways
from dashboard.ui.page import open_page
from tests.commands import bedcast, forecast_json
from tests.dashboard.reading.own.tables import read
from tests.dashboard.sources.weekly_samples import as_csv, saturday, usa_row, usa_rows


@pytest.fixture
def folder(tmp_path):
    (data := tmp_path / "data").mkdir()
    last = [usa_row(saturday(20), "TX", 420, 0.57), usa_row(saturday(20), "CA")]
    (data / "usa.csv").write_text(as_csv(usa_rows(20) + last))
    return data


@pytest.fixture
def services(folder):
    return Services(Settings.from_environment(data_dir=folder, offline=True))


def test_a_first_visit_offers_only_the_data_that_can_be_had(services):
    def offered(link, services):
        return [way.id for way in ways.ways_in(open_page(link, services)).children[1:]]

    assert offered("", services) == ["way-own"]
    online = Services(Settings.from_environment(offline=False))  # nothing is fetched until chosen
    assert offered("", online) == ["way-own", "way-belgium", "way-france"]
    assert ways.ways_in(open_page("source=demo", online)) is None


def test_a_users_ward_keeps_its_name_and_the_simulated_one_is_translated(services):
    rows = (f"2025-09-{day:02},{ward},30" for day in range(1, 31) for ward in ("Surgery", "Italy"))
    panel = read("\n".join(["date,ward,beds", *rows]).encode())
    assert {place_name(place) for place in panel.tree.parts} == {"Italy", "Surgery"}
    page = open_page("place=Surgery&lang=fr", services)
    assert "· Chirurgie" in page.t.note(answer.subject(page.selection))


@pytest.mark.parametrize(
    ("link", "place", "other"),
    [
        ("source=belgium", "Liège", "europe"),
        ("source=europe", "Belgium", "belgium"),
        ("source=europe", "Spain", None),
        ("source=france", "Paris", "france-emergency"),
        ("source=france-emergency", "France", "france"),
    ],
)
def test_belgium_and_france_offer_their_other_era(link, place, other):
    assert getattr(other_era(from_link(link)[0], place), "source", None) == other


def test_a_links_disease_is_shown_and_saved(services):
    page = open_page("source=usa&disease=rsv&series=admissions", services)
    assert page.t.note(answer.subject(page.selection)).startswith("RSV · Admissions")
    assert page.selection.counts.values[page.selection.end] == 2100
    assert "disease=flu" in open_page("source=usa", services).permalink
    assert "disease=rsv" in to_link(page.query)


def test_a_disease_that_the_data_lack_is_left_out(services):
    page = open_page("source=demo-hospital&disease=flu", services)
    assert page.query.source == "demo-hospital"
    assert "no choice of disease" in page.t.note(*page.notices)


def test_only_the_place_with_few_reports_is_warned_of_them(services):
    def told(place):
        notices = masthead.notices(open_page(f"source=usa&place={place}", services))
        return json.dumps([notice.children[0].children for notice in notices])

    assert "fewer hospitals than usual reported for Texas" in told("TX")
    assert told("CA") == "[]"


def test_the_flag_chooses_the_disease_of_a_source_or_its_file(folder):
    flags = "--place", "TX", "--series", "icu", "--model", "flat", "--disease", "covid"
    for data in (("usa", "--data-dir", folder), (folder / "usa.csv",)):
        assert forecast_json(*data, *flags)["forecast"][-1]["value"] == 140
    refused = bedcast("data", "demo", "--disease", "flu")
    assert refused.code == 2
    assert "no choice of disease" in refused.err
