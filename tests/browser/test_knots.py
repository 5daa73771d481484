import numpy as np

from dashboard.analysis.workings import knot_evidence
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui.page import open_page
from tests.commands import forecast_json, forecast_values

VIEW = "view=workbench&source=belgium&model=sh&start=2020-09-01&end=2020-11-25"


def command(real_data, *flags):
    return (
        "belgium",
        "--data-dir",
        real_data,
        "--model",
        "sh",
        "--train",
        "2020-09-01:2020-11-25",
        *flags,
    )


def test_a_knot_is_added_dragged_pinned_and_removed(real, real_data):
    without = real.open(VIEW).traces()["Forecast"]["y"]
    real.click_day("2020-10-07")
    report = forecast_json(*command(real_data, "--knot", "2020-10-07"))
    assert report["knots"][0]["kept"]
    assert "Supported" in real.text(".verdict")
    assert real.traces()["Forecast"]["y"] == [day["value"] for day in report["forecast"]] != without

    real.drag_to_day("#handle-knot-0", "2020-10-20").click("#handle-knot-0")
    assert real.link["knot"] == ["2020-10-20:pin"]
    assert "Pinned" in real.text(".verdict")
    pinned = forecast_values(*command(real_data, "--knot", "2020-10-20:pin"))
    assert real.traces()["Forecast"]["y"] == pinned

    assert real.press("#handle-knot-0", "ArrowRight", "Enter").link["knot"] == ["2020-10-21"]
    assert real.press("#handle-knot-0", "Delete").traces()["Forecast"]["y"] == without


def test_suggested_knots_are_supported_and_land_in_the_link(real):
    real.open(VIEW).click("#suggest-knots")
    assert real.page.locator(".verdict.kept").count() == len(real.link["knot"]) > 0
    real.page.go_back()
    assert real.settle().page.locator(".verdict").count() == 0


def test_knots_have_fields_and_buttons(demo):
    demo.open("source=demo&model=drift&start=2023-10-15&end=2023-11-18&view=workbench")
    demo.click("#add-knot")
    assert demo.link["knot"] == ["2023-11-01"]
    assert demo.enter("knot-0-date", "2023-11-05").click("#knot-0-pin").link["knot"] == [
        "2023-11-05:pin"
    ]
    assert "knot" not in demo.click("#knot-0-remove").link


def test_a_double_click_adds_nothing(demo):
    demo.open("source=demo&model=drift&start=2023-10-15&end=2023-11-18")
    demo.page.mouse.dblclick(*demo.point_of("2023-11-01"))
    demo.page.wait_for_timeout(700)
    assert "knot" not in demo.settle().link


def test_a_knot_in_the_open_window_changes_the_default_forecast(demo):
    before = demo.open("source=demo&start=2023-11-05&end=2023-11-18").traces()["Forecast"]["y"]
    demo.click_day("2023-11-01").click("#knot-0-pin")
    assert "set.learn_from" not in demo.link
    assert "Pinned" in demo.text(".verdict")
    assert "marks a" in demo.text("#knot-notes")
    flags = "--train", "2023-10-25:2023-11-18", "--knot", "2023-11-01:pin"
    assert demo.traces()["Forecast"]["y"] == forecast_values("demo", *flags) != before


def test_a_knot_in_hand_shows_the_evidence_for_each_day(demo):
    link = "source=demo&start=2023-11-15&end=2024-01-18&set.learn_from=window"
    changes = knot_evidence(open_page(link, Services(Settings.from_environment())).selection)
    best = np.datetime64("2023-11-15") + int(np.nanargmin(changes))
    page = demo.open(f"{link}&knot=2023-11-25").page
    demo.drag_to_day("#handle-knot-0", str(best), release=False)
    page.wait_for_selector("#evidence .here")
    assert page.locator("#evidence rect").count() == np.isfinite(changes).sum()
    assert page.locator("#evidence .for").count() == (changes.round(2) < 0).sum() > 0
    assert abs(demo.centre_of("#evidence .here")[0] - demo.point_of(str(best))[0]) < 1
    assert f"ΔAIC {np.nanmin(changes):.1f}" in demo.text("#evidence p")
    page.mouse.up()
    assert demo.settle().page.locator("#evidence").count() == 0
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Tab")
    page.wait_for_selector("#evidence .here")
