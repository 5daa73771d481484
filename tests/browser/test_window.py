"""The training window, moved by mouse, touch, keyboard and date fields."""

import pytest

from tests.browser.driver import PHONE
from tests.commands import forecast_values

VIEW = "source=demo&model=drift&start=2023-10-15&end=2023-11-18"


def expected(train, model="drift"):
    return forecast_values("demo", "--model", model, "--train", train)


def window(driver):
    return f"{driver.link['start'][0]}:{driver.link['end'][0]}"


@pytest.mark.parametrize(
    ("handle", "day", "train"),
    [
        ("#handle-end", "2023-11-24", "2023-10-15:2023-11-24"),
        ("#handle-start", "2023-10-22", "2023-10-22:2023-11-18"),
        ("#handle-window", "2023-10-27", "2023-10-10:2023-11-13"),
    ],
)
def test_dragging_refits_to_the_dates_under_the_pointer(demo, handle, day, train):
    demo.open(VIEW).drag_to_day(handle, day)
    assert window(demo) == train
    assert demo.traces()["Forecast"]["y"] == expected(train)


def test_the_forecast_follows_the_hand_before_release(demo):
    before = demo.open(VIEW).text("#answer")
    demo.drag_to_day("#handle-end", "2023-11-10", release=False)
    assert demo.traces()["Forecast"]["y"] == expected("2023-10-15:2023-11-10")
    assert demo.text("#answer") != before
    held = demo.text("#answer")
    demo.page.mouse.up()
    assert demo.settle().text("#answer") == held
    demo.page.go_back()
    assert demo.settle().text("#answer") == before
    assert demo.traces()["Forecast"]["y"] == expected("2023-10-15:2023-11-18")


def test_the_default_model_learns_from_all_days_until_its_start_is_dragged(demo):
    whole = demo.open("source=demo&start=2023-10-15&end=2023-11-18").traces()["Forecast"]["y"]
    assert demo.centre_of("#handle-start")[0] < demo.point_of("2023-10-01")[0]
    demo.drag_to_day("#handle-end", "2023-11-14").drag_to_day("#handle-end", "2023-11-18")
    assert "set.learn_from" not in demo.link

    demo.drag_to_day("#handle-start", "2023-10-22")
    flags = "--train", "2023-10-22:2023-11-18", "--set", "learn_from=window"
    assert demo.traces()["Forecast"]["y"] == forecast_values("demo", *flags) != whole
    assert abs(demo.centre_of("#handle-start")[0] - demo.point_of("2023-10-22")[0]) < 1
    assert demo.click("#learn-from-all").traces()["Forecast"]["y"] == whole
    assert demo.page.is_visible("#handle-window.open")
    assert demo.enter("start", "2023-10-20").link["set.learn_from"] == ["window"]


def test_a_model_that_cannot_be_limited_has_no_start_and_takes_no_knot(demo):
    page = demo.open("source=demo&model=flat&start=2023-10-15&end=2023-11-18").page
    page.mouse.click(*demo.point_of("2023-11-01"))
    page.wait_for_timeout(400)
    assert "knot" not in demo.link
    assert page.locator("#handle-start, #start").count() == 0


def test_the_shaded_area_drags_too_and_adds_no_knot(demo):
    demo.open(VIEW).drag(demo.point_of("2023-11-01"), demo.point_of("2023-11-04"))
    assert window(demo) == "2023-10-18:2023-11-21"
    assert "knot" not in demo.link


def test_a_finger_drags_an_edge(visit, demo_server):
    phone = visit(demo_server.url, PHONE).open(VIEW)
    x, y = phone.centre_of("#handle-end")
    target = phone.point_of("2023-11-08")[0]
    touch = phone.page.context.new_cdp_session(phone.page)
    for kind, xs in (("Start", [x]), ("Move", [(x + target) / 2]), ("Move", [target]), ("End", [])):
        points = [{"x": at, "y": y} for at in xs]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert window(phone.settle()) == "2023-10-15:2023-11-08"
    assert phone.traces()["Forecast"]["y"] == expected("2023-10-15:2023-11-08")
    assert phone.page.evaluate("document.documentElement.scrollWidth") == 390


def test_key_presses_add_up_and_are_one_step_back(demo):
    demo.open(VIEW).press("#handle-end", "ArrowRight", "ArrowRight", "Shift+ArrowLeft")
    assert demo.traces()["Forecast"]["y"] == expected("2023-10-15:2023-11-13")
    demo.page.go_back()
    assert demo.settle().page.input_value("#end") == "2023-11-18"
    assert demo.traces()["Forecast"]["y"] == expected("2023-10-15:2023-11-18")


def test_date_fields_and_the_horizon(demo):
    demo.open(VIEW).enter("end", "2023-12-01").enter("horizon", 10)
    assert demo.traces()["Forecast"]["y"] == expected("2023-10-15:2023-12-01")[:10]
    assert "Over the 10 days that followed" in demo.text("#held-out")


def test_the_overview_strip_travels_to_another_year(demo):
    box = demo.open(VIEW).page.locator("#handle-overview").bounding_box()
    demo.page.mouse.click(box["x"] + box["width"] * 0.75, box["y"] + 10)
    assert demo.settle().link["end"][0].startswith("2024-07")
    assert demo.traces()["Forecast"]["y"] == expected(window(demo))
    assert demo.page.is_visible("#handle-start")


@pytest.mark.parametrize(
    ("end", "cause"),
    [("2023-10-17", "needs at least"), ("2023-10-01", "after its end"), ("2031-01-01", "outside")],
)
def test_a_bad_window_keeps_the_last_chart_and_says_why(demo, end, cause):
    shown = demo.open(VIEW).traces()["Forecast"]
    demo.enter("end", end)
    assert cause in demo.text("#answer")
    assert demo.page.is_visible("#handles.stale")
    assert demo.traces()["Forecast"] == shown
    demo.page.reload()
    assert cause in demo.settle().text("#answer")
    assert demo.traces()["Counted"]["y"]
    assert demo.click("#reset-window").traces()["Forecast"]["y"] == expected(":")


def test_zoom_and_log_scale_are_in_the_link(demo):
    demo.open(VIEW).click("#zoom-all").click("#log")
    demo.page.reload()
    assert demo.settle().traces()["Counted"]["x"][0] == "2023-01-02"
    assert (
        demo.page.evaluate("document.querySelector('#chart .js-plotly-plot').layout.yaxis.type")
        == "log"
    )
