"""What a reader of the page alone must know: whose patients, which days, and which places."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from dashboard.analysis.trust import whole_trust
from dashboard.exports.json_report import json_report
from dashboard.locales import Translator
from dashboard.panel.measures import Measure
from dashboard.panel.panel import OWN
from dashboard.reading.apply.groups import with_groups
from dashboard.report.briefing.content import Picture
from dashboard.report.briefing.templates import as_html
from dashboard.sources.public import germany
from dashboard.topics import About
from models.core.notes import info, warning
from tests.briefings import composed, grids_of, parts_of
from tests.commands import bedcast
from tests.dashboard.everyday import DAYS, FIRST_DAY, analysed, hospital, stand_in

WARD = "place=Medicine"


@pytest.fixture
def _stand_in(monkeypatch):
    stand_in(monkeypatch)


def caveats(briefing):
    return " ".join(paragraph.text for paragraph in briefing.sections[-1].paragraphs)


@pytest.mark.usefixtures("_stand_in")
@pytest.mark.parametrize(("series", "disease"), [("icu", "covid"), ("icu_all", None)])
def test_a_source_of_one_disease_names_it(series, disease):
    counts = hospital().series["beds"]
    data = hospital(series={series: counts}, measures={series: Measure.of(series, 1, "covid")})
    analysis = analysed(data, WARD)
    assert composed(analysis, "nl").subject.startswith("COVID-19 · ") == bool(disease)
    report = json_report(analysis, Translator("en", FIRST_DAY), whole_trust(analysis).record)
    assert report["disease"] == disease


@pytest.mark.usefixtures("_stand_in")
@pytest.mark.parametrize(("gap", "is_told"), [(5, False), (DAYS - 10, True)])
def test_a_sources_warnings_are_told_if_they_touch_the_window(gap, is_told):
    data, first = hospital(source="germany"), FIRST_DAY + timedelta(5)
    data.series["beds"][:, [5, gap]] = np.nan
    marked = {"series": info("series.beds.name"), "by_place": [["Medicine", 2, first]]}
    complete = FIRST_DAY + timedelta(gap)
    repairs = (
        warning("repair.gaps", file="DIVI", count=2, place="Medicine", day=first, **marked),
        warning("repair.germany.few_units", units=3, first=FIRST_DAY, most=9, day=complete),
        info("repair.germany.capacity", About.CAPACITY),
    )
    repairs += (
        replace(repairs[0], values={**repairs[0].values, "series": info("series.icu.name")}),
    )
    text = caveats(composed(analysed(replace(data, repairs=repairs), WARD)))
    assert ("lacks 2 values" in text, "Few units" in text) == (is_told, is_told)
    assert text.count("lacks") == is_told
    assert "plus the free beds" in text


@pytest.mark.usefixtures("_stand_in")
def test_a_board_hears_of_doubts_but_not_of_how_columns_were_read():
    repairs = (
        warning("own.note.place_assumed", column="Unit code"),
        warning("doubt.overlapping_stays", About.DOUBT, column="Stay number"),
    )
    briefing = composed(analysed(hospital(repairs=repairs, source=OWN), WARD))
    said = as_html(briefing)
    assert ("Unit code" in said, said.count("Stay number")) == (False, 1)


@pytest.mark.usefixtures("_stand_in")
def test_an_earlier_window_and_an_archive_are_told_first():
    end = FIRST_DAY + timedelta(DAYS - 15)
    [alert] = composed(analysed(hospital(), f"{WARD}&end={end}")).alerts
    assert alert.startswith("This is not the newest forecast")
    [alert] = composed(analysed(hospital(archived=True), WARD)).alerts
    assert "archive" in alert


def test_a_last_count_that_the_model_left_out_is_told_under_the_headline():
    data = hospital()
    data.series["beds"][:, -1] *= 3
    analysis = analysed(data, WARD)
    briefing = composed(analysis)
    assert not analysis.selection.findings.rests_on_a_doubt
    [reason] = briefing.reasons
    assert reason not in caveats(briefing)


@pytest.mark.usefixtures("_stand_in")
def test_a_board_with_room_everywhere_shows_the_largest_places():
    wards = {f"Ward {number:02}": (10 * number, 500) for number in range(1, 13)}
    [grid] = grids_of(composed(analysed(hospital(wards))))
    assert grid.keys() & wards == set(list(wards)[2:])


@pytest.mark.usefixtures("_stand_in")
@pytest.mark.parametrize(("beds", "maps_and_grids"), [(500, (1, 0)), (50, (0, 1))])
def test_regions_get_the_board_only_if_one_may_be_tight(beds, maps_and_grids):
    wards = {state.name: (50, beds) for state in germany.PLACES[1:]}
    briefing = composed(analysed(hospital(wards, places=germany.PLACES)))
    assert (len(parts_of(briefing, Picture)), len(grids_of(briefing))) == maps_and_grids


def test_the_command_names_no_file_or_folder_of_the_machine(tmp_path):
    path, output = tmp_path / "patient-4711.csv", tmp_path / "b.html"
    days = (f"{FIRST_DAY + timedelta(day)},{40 + day % 3}\n" for day in range(40))
    path.write_text("date,beds\n" + "".join(days))
    (tmp_path / "private").mkdir()
    local = f"--data-d={tmp_path}//private/", "--offline"
    bedcast("briefing", path, *local, "--model", "flat", "--output", output)
    text = output.read_text(encoding="utf-8")
    assert "bedcast briefing FILE --model flat --output b.html --train 20" in text
    assert not any(word in text for word in ("patient-4711", "private", tmp_path.name))


@pytest.mark.usefixtures("_stand_in")
def test_a_board_sees_a_division_that_is_short_when_only_its_beds_are_known():
    wards = {"East / A": (100, 0), "East / B": (100, 0), "West / C": (50, 0)}
    data = hospital(wards)
    data = with_groups(replace(data, series={"beds": data.series["beds"]}))
    spare, _ = grids_of(composed(analysed(data, "capacity.beds.East=150&capacity.beds.West=200")))
    assert [*spare][-3:] == ["Total", "East", "West"]
    assert spare["East"][0].text.startswith("−")
