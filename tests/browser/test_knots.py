from tests.commands import forecast_json, forecast_values

VIEW = "source=belgium&model=sh&start=2020-09-01&end=2020-11-25"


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
    real.click_day("2020-10-30")
    report = forecast_json(*command(real_data, "--knot", "2020-10-30"))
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
    demo.open("source=demo&model=drift&start=2023-10-15&end=2023-11-18").click("#add-knot")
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


def test_the_default_model_has_another_judge_the_knot(real):
    forecast = real.open("source=belgium&start=2020-03-20&end=2020-04-28").traces()["Forecast"]
    assert real.click_day("2020-04-05").traces()["Forecast"] == forecast
    verdict = real.text(".verdict")
    assert "ΔAIC" in verdict
    assert real.click("#use-knot-model").text(".verdict") == verdict
