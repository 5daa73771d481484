"""Planning flags, link keys and JSON fields. Add to these samples, but never change them."""

from datetime import date, timedelta
from functools import reduce

import pytest

from tests.commands import bedcast, forecast_json
from tests.compatibility.doors import PUBLIC, Site, values

VIEW = "?source=demo&place=Eastwold&model=sh&start=2023-10-15&end=2023-11-18"
LINK = (
    f"{VIEW}&calendar=ES-CL&threshold=85&stay.beds.Eastwold=6.5&stay.icu.Eastwold=3"
    "&change=patients%3D-4%402023-11-20:2023-11-30&change=admissions=+10%25@2023-11-25"
    "&change=stay=-5%25@2023-12-01"
    "&scenario=2023-10-15~2023-11-18~~2023-11-25:0.7,patients%3D-2%402023-11-21~A=b"
)
FLAGS = (
    "demo --place Eastwold --model sh --train 2023-10-15:2023-11-18 --calendar ES-CL --stay 6.5"
    " --change patients=-4@2023-11-20:2023-11-30 --change admissions=+10%@2023-11-25"
    " --change stay=-5%@2023-12-01"
)
FIELDS = (
    "is_wave counted_weekday tight/threshold full/at full/probability stay/days stay/source"
    " busiest/first busiest/last busiest/date busiest/value busiest/low busiest/high busiest/share"
    " effect/at_busiest effect/largest effect/largest_date effect/probability_before"
    " effect/probability_after track_record/checked_days"
    " track_record/whole_week/forecasts track_record/whole_week/median_error"
    " track_record/whole_week/worst_error track_record/whole_week/coverage95"
    " track_record/christmas/forecasts track_record/christmas/median_error"
    " track_record/christmas/worst_error track_record/christmas/coverage95"
)
CHANGES = [
    {"kind": "patients", "amount": -4, "start": "2023-11-20", "end": "2023-11-30"},
    {"kind": "admissions", "amount": 0.1, "start": "2023-11-25", "end": None},
    {"kind": "stay", "amount": -0.05, "start": "2023-12-01", "end": None},
]


def test_a_link_means_what_it_meant():
    site = Site()
    report, page = site.forecast(LINK), site.page(LINK)
    assert report["changes"] == CHANGES
    assert (report["stay"]["days"], report["tight"]["threshold"]) == (6.5, 85)
    assert page.notices == ""
    assert page.control("Public holidays")["value"] == "ES-CL"
    scenario = site.forecast(
        f"{VIEW}&calendar=ES-CL&stay=6.5&what_if=2023-11-25:0.7&change=patients=-2@2023-11-21"
    )
    assert list(page.line("A=b (assumption)").values()) == values(scenario)


@pytest.mark.parametrize("key", ["stay", "stay.beds"])
def test_a_stay_with_no_place_is_that_of_the_links(key, monkeypatch):
    monkeypatch.setenv("BEDCAST_PUBLIC_URL", PUBLIC)
    assert "stay.beds.Eastwold=7" in Site().shared_link(f"{VIEW}&{key}=7")


def test_the_flags_mean_the_same(tmp_path):
    report = forecast_json(*FLAGS.split())
    assert report["changes"] == CHANGES
    assert report["stay"] == {"days": 6.5, "source": "given"}
    assert values(report) == pytest.approx(values(Site().forecast(LINK)), abs=0.01)
    assert bedcast("briefing", *FLAGS.split(), "--output", tmp_path / "b.html").code == 0


def test_an_export_says_that_it_is_an_assumption():
    response = Site().export("forecast.csv", LINK)
    assert "what-if" in response.headers["Content-Disposition"]
    assert all(words in response.text for words in ("4 admissions a day are postponed", "6.5 days"))


def test_json_fields(tmp_path):
    # An everyday census, from a Monday to the Sunday before a second Christmas.
    week, census = [621, 634, 646, 634, 621, 590, 584], tmp_path / "census.csv"
    rows = (f"{date(2025, 9, 1) + timedelta(day)},{week[day % 7]}" for day in range(476))
    census.write_text("\n".join(["date,beds", *rows]))
    report = forecast_json(census, "--capacity", 640, "--change", "stay=-1%@2027-01-04")
    for field in FIELDS.split():
        assert not isinstance(reduce(dict.__getitem__, field.split("/"), report), dict | list)
    lists = report["drivers"], report["tight"]["likely"], report["tight"]["possible"]
    assert all(isinstance(each, list) for each in lists)
