"""Planning flags, link keys and JSON fields. Add to these samples, but never change them."""

from datetime import date
from functools import reduce

import pytest

from dashboard.server import create_app
from dashboard.settings import Settings
from models import Change
from tests.commands import bedcast, forecast_json
from tests.compatibility.test_release_0_1 import opened
from tests.dashboard.everyday import hospital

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
    " effect/probability_after postponement/verdict postponement/target postponement/per_day"
    " postponement/start postponement/end postponement/change postponement/probability_after"
    " postponement/most_per_day postponement/safe_from track_record/checked_days"
    " track_record/whole_week/forecasts track_record/whole_week/median_error"
    " track_record/whole_week/worst_error track_record/whole_week/coverage95"
    " track_record/christmas/forecasts track_record/christmas/median_error"
    " track_record/christmas/worst_error track_record/christmas/coverage95"
)


def test_a_link_means_what_it_meant():
    page = opened(LINK)
    forecast, day = page.analysis.forecast, page.panel.day_of(date(2023, 11, 20))
    assert forecast.changes == (
        Change("patients", -4, day, day + 10),
        Change("admissions", 0.1, day + 5),
        Change("stay", -0.05, day + 11),
    )
    assert (forecast.stay.days, page.analysis.threshold) == (6.5, 85)
    assert page.panel.calendar == "ES-CL"
    ((name, saved),) = page.analysis.scenarios
    assert (name, saved.forecast.changes) == ("A=b", (Change("patients", -2, day + 1),))
    assert saved.selection.query.what_ifs[0].factor == 0.7


@pytest.mark.parametrize("key", ["stay", "stay.beds"])
def test_a_stay_with_no_place_is_that_of_the_links(key):
    assert "stay.beds.Eastwold=7" in opened(f"{VIEW}&{key}=7").permalink


def test_the_flags_mean_the_same(tmp_path):
    report = forecast_json(*FLAGS.split())
    assert report["changes"] == [
        {"kind": "patients", "amount": -4, "start": "2023-11-20", "end": "2023-11-30"},
        {"kind": "admissions", "amount": 0.1, "start": "2023-11-25", "end": None},
        {"kind": "stay", "amount": -0.05, "start": "2023-12-01", "end": None},
    ]
    assert report["stay"] == {"days": 6.5, "source": "given"}
    values = [day["value"] for day in report["forecast"]]
    assert values == pytest.approx(opened(LINK).analysis.forecast.central, abs=0.01)
    assert bedcast("briefing", *FLAGS.split(), "--output", tmp_path / "b.html").code == 0


def test_an_export_says_that_it_is_an_assumption():
    client = create_app(Settings.from_environment()).server.test_client()
    response = client.get(f"/export/forecast.csv{LINK}")
    assert "what-if" in response.headers["Content-Disposition"]
    assert all(words in response.text for words in ("4 admissions a day are postponed", "6.5 days"))


def test_json_fields(tmp_path):
    panel, census = hospital(), tmp_path / "census.csv"
    rows = (f"{panel.date_of(d)},{n:.0f}" for d, n in enumerate(panel.series["beds"][0]))
    census.write_text("\n".join(["date,beds", *rows]))
    report = forecast_json(census, "--capacity", 640, "--change", "stay=-1%@2027-01-04")
    for field in FIELDS.split():
        assert not isinstance(reduce(dict.__getitem__, field.split("/"), report), dict | list)
    lists = report["drivers"], report["tight"]["likely"], report["tight"]["possible"]
    assert all(isinstance(each, list) for each in lists)
