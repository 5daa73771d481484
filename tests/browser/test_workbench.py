"""The spectrum and the model's map, beside the chart that they explain."""

import pytest

from tests.commands import forecast_values

VIEW = "view=workbench&source=demo&model=sh&start=2023-10-15&end=2023-11-18"
TRACING = "view=workbench&source=demo&series=icu&model=tracing&start=2023-10-15&end=2023-11-18"


def beside(driver):
    return driver.traces("spectrum")["Residuals"], driver.traces("sh-contour")["Best fit"]


def point_at(driver, chart, right, down):
    x, y = driver.centre_of(f"#{chart} .nsewdrag")
    driver.page.mouse.move(x + right - 2, y + down)
    driver.page.mouse.move(x + right, y + down)
    driver.page.wait_for_selector("#future polyline", state="attached")
    return x + right, y + down


def future(driver):
    """The curve's levels, read back through plotly's own axis."""
    return driver.page.evaluate(
        """() => {
            const [low, high] = document.querySelector('#chart .js-plotly-plot').layout.yaxis.range;
            const points = [...document.querySelector('#future polyline').points];
            return points.map(({y}) => high - y * (high - low));
        }"""
    )


def test_the_spectrum_and_the_contour_follow_the_hand_before_release(demo):
    before = beside(demo.open(VIEW))
    surface = "() => document.querySelector('#sh-contour .js-plotly-plot').data[0].z[0][0]"
    corner = demo.page.evaluate(surface)
    demo.drag_to_day("#handle-end", "2023-11-10", release=False).settle_beside()
    held = beside(demo)
    assert held[0] != before[0]
    assert held[1] != before[1]
    assert demo.page.evaluate(surface) != corner
    demo.page.mouse.up()
    assert beside(demo.settle()) == held
    demo.page.go_back()
    assert beside(demo.settle()) == before


def test_a_table_in_the_maps_place_follows_too(demo):
    before = demo.open("view=workbench&source=demo&end=2023-11-18").text("#beside table")
    demo.drag_to_day("#handle-end", "2023-11-10", release=False).settle_beside()
    assert demo.text("#beside table") != before


@pytest.mark.parametrize(("link", "chart"), [(VIEW, "sh-contour"), (TRACING, "tracing-map")])
def test_moving_over_the_map_draws_the_future_that_a_click_keeps(demo, link, chart):
    page = demo.open(link).finish().page
    address, before = page.url, demo.traces()
    x, y = point_at(demo, chart, 20, 10)
    page.wait_for_timeout(150)  # plotly reports a hover at most every 50 ms
    demo.until("() => !bedcast.live.future.isBusy()")
    pointed, box = future(demo), page.locator("#future").bounding_box()
    assert (page.url, demo.traces()) == (address, before)
    assert 0 < box["y"] < box["y"] + box["height"] < page.viewport_size["height"]

    page.mouse.click(x, y)
    after = demo.settle().traces()
    (kept,) = set(after) - set(before) or {"Forecast"}
    assert pointed == pytest.approx(after[kept]["y"], abs=0.05)
    assert after[kept] != before["Forecast"]
    point_at(demo, chart, -20, 0)
    page.mouse.move(5, 5)
    page.wait_for_selector("#future", state="detached")


def test_the_managers_view_shows_the_options_that_a_link_sets(demo):
    demo.open("source=demo&model=sh&start=2023-10-15&end=2023-11-18&set.gamma_from=window")
    assert demo.page.input_value("#plan #option-gamma_from") == "window"
    flags = "--model", "sh", "--train", "2023-10-15:2023-11-18", "--set", "gamma_from=window"
    assert demo.traces()["Forecast"]["y"] == forecast_values("demo", *flags)
