import csv
import json
from datetime import date

import numpy as np
import pytest

from dashboard.sources.public.places import hub_location
from models.core.notes import Refusal
from tests.dashboard.sources.samples import peak, repairs, say, value_on
from tests.dashboard.sources.weekly_samples import as_csv, read, saturday, usa_row, usa_rows, weekly


def texas(*shares, first=0):
    """700 admissions a week at 100%, of which each share is reported."""
    return as_csv(
        [
            usa_row(saturday(week), "TX", round(700 * (x / 100 if x > 1 else x)), x)
            for week, x in enumerate(shares, first)
        ]
    )


def test_the_real_peaks(real):
    assert peak(real("usa"), "US", "admissions") == (54_275, "2025-02-08")
    assert peak(real("usa"), "tx", "admissions") == (4_692, "2025-02-01")
    assert real("usa", "flu") is real("usa")


def test_only_states_and_territories_are_peers(real):
    panel = real("usa")
    peers = panel.observations(panel.find_place("Region 6"), "admissions").peers["admissions"]
    assert len(peers) == 56
    assert np.nansum(peers[:, panel.day_of(date(2025, 2, 8))]) == pytest.approx(54_275)


def test_every_hub_location_has_its_code(real_data):
    with (real_data / "usa/locations.csv").open() as stream:
        for row in csv.DictReader(stream):
            names = row["abbreviation"], row["location_name"], row["location"]
            assert {hub_location(name) for name in names} == {row["location"]}
    assert hub_location("Region 1") is None


def test_voluntary_reporting_is_left_out_of_a_file_with_no_shares(real):
    weeks = ("2024-04-27", "2024-05-04", "2024-11-02", "2024-11-09")
    covid = [value_on(real("usa", "covid"), "USA", "admissions", week) for week in weeks]
    assert covid == [5800, None, None, 7870]
    assert real("usa", "rsv").first_day == real("usa", "all").first_day == date(2024, 11, 9)
    assert "does not say how many hospitals" in repairs(real("usa"))["repair.usa.no_shares"]


def test_the_services_own_reply_has_every_series(real_data):
    rows = json.loads((real_data / "usa/all-columns-sample.json").read_text())
    panel = read("usa", as_csv(rows))
    first = {name: weekly(panel, "California", name)[0] for name in panel.series}
    assert first == pytest.approx(
        {
            "admissions": 1470,
            "beds": 1239.29,
            "icu": 178.29,
            "occupancy": 78.2,
            "capacity": 1239.29 + 62024.14 - 48518.29,
            "icu_all": 6980.71,
            "icu_all_capacity": 9990.29,
            "icu_capacity": 178.29 + 9990.29 - 6980.71,
        }
    )
    assert list(panel.diseases) == ["flu", "covid"]  # 4% of hospitals reported RSV


@pytest.mark.parametrize(("disease", "times"), [(None, 1), ("covid", 2), ("rsv", 3), ("all", 6)])
def test_each_disease_has_the_usual_series(disease, times):
    panel = read("usa", as_csv(usa_rows(2)), disease=disease)
    assert [place.name for place in panel.places if place.is_part] == ["California", "Texas"]
    assert weekly(panel, "US") == [700 * times] * 2  # as published, and no sum of rows
    assert weekly(panel, "Region 6", "icu") == [70 * times] * 2
    assert weekly(panel, "TX", "icu_capacity") == [70 * times + 2100] * 2


@pytest.mark.parametrize("scale", [1, 100])
def test_fewer_hospitals_are_not_fewer_admissions(scale):
    panel = read("usa", texas(*(x * scale for x in (0.9, 0.9, 0.85, 0.6, 0.3, 0.9, 0.6))))
    assert weekly(panel, "TX") == [630, 630, 595, 630, None, 630, 630]
    assert weekly(panel, "TX", "beds")[3:5] == [315, None]
    assert weekly(panel, "TX", "icu_all_capacity")[3:5] == [6300, None]
    assert "2024-12-21" in repairs(panel)["repair.usa.newest_raised"]
    assert "repair.usa.newest_withheld" not in repairs(panel)


def test_small_hospitals_that_are_missing_count_by_their_beds():
    def corrected(**beds):
        last = usa_row(saturday(1), "TX", 630, 0.6) | beds  # 90% of the patients and the beds
        return weekly(read("usa", as_csv([usa_row(saturday(0), "TX", 700, 0.9), last])), "TX")[1]

    assert corrected() == 700
    assert corrected(numinptbeds=70_000) == corrected(numinptbedsperchosprep=0.8) == 945


def test_a_newest_week_with_few_hospitals_is_withheld_with_a_warning():
    panel = read("usa", texas(0.9, 90, 0.2))
    assert panel.last_day == saturday(1)
    assert "too few hospitals reported for Texas" in repairs(panel)["repair.usa.newest_withheld"]


def test_under_one_percent_is_not_taken_for_most_hospitals():
    last = usa_row(saturday(1), "TX", 5, 0.75) | {"totalconfflunewadmhosprep": 3}
    rows = [usa_row(saturday(0), "TX", share=95), last, usa_row(saturday(2), "TX", share=95)]
    assert weekly(read("usa", as_csv(rows)), "TX") == [700, None, 700]


def test_a_state_that_went_on_reporting_keeps_its_summer_of_2024():
    assert weekly(read("usa", texas(0.9, 0.9, 0.9, first=-20)), "TX") == [630] * 3


def test_a_correction_never_depends_on_later_weeks():
    shares = (0.7, 0.7, 0.55, *[1] * 9)
    early, late = (weekly(read("usa", texas(*shares[:weeks])), "TX") for weeks in (3, 12))
    assert early == late[:3] == [490] * 3


def test_a_file_cut_at_the_services_default_is_refused():
    with pytest.raises(Refusal) as refusal:
        read("usa", as_csv(usa_rows(91, [f"Region {n}" for n in range(1, 11)] + ["US"])[:1000]))
    assert "only a part" in say(refusal.value.note)


def test_a_new_place_costs_only_its_own_rows():
    panel = read("usa", as_csv(usa_rows(2, ["TX", "Atlantis"])))
    assert weekly(panel, "TX") == [700, 700]
    assert "“Atlantis” at row 3" in repairs(panel)["repair.unlisted"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"weekendingdate": "2024-11-15"}, "row 3: “2024-11-15” is not a Saturday"),
        ({"totalconfflunewadm": "many"}, "“many” in the column “totalconfflunewadm”"),
    ],
)
def test_a_bad_cell_is_named(change, cause):
    first, second = usa_rows(2, ["TX"])
    with pytest.raises(Refusal) as refusal:
        read("usa", as_csv([first, second | change]))
    assert cause in say(refusal.value.note)
