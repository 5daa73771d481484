"""Capacity, what-ifs, scenarios, the briefing and images."""

import re

from tests.commands import forecast_json, forecast_values

VIEW = "source=demo&model=sh&start=2023-10-15&end=2023-11-18"
FLAGS = "demo", "--model", "sh", "--train", "2023-10-15:2023-11-18"


def test_a_capacity_is_typed_stepped_and_dragged(demo):
    demo.open(VIEW).enter("capacity", 1500)
    chance = forecast_json(*FLAGS, "--capacity", 1500)["capacity"]["probability"]
    assert f"more than 1,500 beds by 16 Dec 2023 is about {5 * round(chance * 20)}%" in demo.text(
        "#headline"
    )

    demo.click("#add-step").enter("step-1-beds", 1900)
    line = dict(zip(*demo.traces()["Capacity"].values(), strict=True))
    assert (line["2023-11-24"], line["2023-11-25"]) == (1500, 1900)

    origin = demo.centre_of("#handle-capacity-0")
    top = demo.page.evaluate(
        "document.querySelector('#chart .js-plotly-plot').layout.yaxis.range[1]"
    )
    demo.drag(origin, (origin[0], demo.point_of("2023-11-01", height=0.75)[1]))
    dragged = int(demo.link["capacity.beds.Demoland"][0])
    assert abs(dragged - top / 4) < top / 100
    assert demo.traces()["Capacity"]["y"][0] == dragged

    assert demo.choose("place", "Westfen").page.input_value("#capacity") == ""
    assert (
        demo.choose("place", "Demoland").enter("capacity", -5).traces()["Capacity"]["y"][0]
        == dragged
    )


def test_a_slow_click_after_typing_is_not_lost_nor_the_focus_after_a_key(demo):
    demo.open(VIEW).finish().reveal("#capacity").fill("#capacity", "900")
    demo.page.click("#add-what-if", delay=400)
    assert {"what_if", "capacity.beds.Demoland"} <= set(demo.settle().link)
    demo.page.keyboard.press("Tab")
    demo.press("#what-if-0-remove", "Enter").until(
        "() => document.activeElement.id === 'what-if-card'"
    )
    assert "what_if" not in demo.link


def test_a_what_if_is_placed_sized_and_kept_as_a_scenario(demo):
    baseline = demo.open(VIEW).traces()["Forecast"]["y"]
    demo.click_day("2023-11-28").drag_to_day("#handle-what-if-0", "2023-11-24")
    traces = demo.choose("what-if-0-preset", "0.5").traces()
    halved = forecast_values(*FLAGS, "--what-if", "2023-11-24:0.5")
    assert traces["What-if (assumption)"]["y"] == halved
    assert traces["Forecast without the what-if"]["y"] == baseline
    assert halved[:5] == baseline[:5]
    assert "falls by 50% from 24 Nov 2023" in demo.text(".assumed")

    demo.enter("scenario-name", "<b>Lockdown</b>")
    demo.page.reload()
    traces = demo.settle().traces()
    assert traces["Forecast"]["y"] == baseline
    assert traces["&lt;b&gt;Lockdown&lt;/b&gt; (assumption)"]["y"] == halved
    assert "<b>Lockdown</b>" in demo.text("#scenario-table")
    assert "<b>Lockdown</b>" in demo.text(".legend")


def test_the_tracing_sliders_move_the_forecast(demo):
    before = demo.open(
        "source=demo&series=icu&model=tracing&start=2023-10-15&end=2023-11-18&horizon=45"
    )
    before = before.traces()["Forecast"]["y"]
    after = demo.press("#option-isolation", "End").traces()["Forecast"]["y"]
    assert demo.link["set.isolation"] == ["1"]
    assert after[-1] < before[-1]


def test_images_tables_presenting_and_a_printed_briefing(demo):
    scenarios = "".join(
        f"&scenario=2023-10-15~2023-11-18~~2023-11-25:0.{n}~Plan {n}" for n in range(5, 9)
    )
    last = demo.open(VIEW + scenarios).traces()["Forecast"]["y"][-1]
    with demo.page.expect_download() as svg:
        demo.click("#chart-card .svg")
    assert all(
        words in svg.value.path().read_text() for words in ("Demoland", "Plan 5", "Simulated data")
    )
    with demo.click("#view-workbench").page.expect_download() as png:
        demo.page.click("#growth-card .png")
    assert png.value.path().read_bytes().startswith(b"\x89PNG")
    assert f"{last:,}" in demo.click("#chart-card .as-table").text("#chart-card .table")

    assert not demo.click("#present").page.is_visible("#pickers")
    assert demo.press("#present", "Escape").page.is_visible("#pickers")

    headline = demo.text("#headline")
    with demo.click("#view-briefing").page.expect_download() as download:
        demo.page.click("#download-briefing-html")
    paper = demo.page.context.new_page()
    demo.page.context.set_offline(True)
    paper.set_content(download.value.path().read_text(encoding="utf-8"))
    assert paper.inner_text("h1") == headline
    assert len(re.findall(rb"/Type\s*/Page\b", paper.pdf(prefer_css_page_size=True))) in (1, 2)
