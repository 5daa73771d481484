"""Comparison, track record and places."""

from tests.commands import forecast_json, forecast_values


def test_models_are_compared_on_the_dragged_window(demo):
    demo.open("source=demo&view=compare&compare=sh&start=2023-10-15&end=2023-11-18")
    demo.click("#compare-sir").drag_to_day("#handle-end", "2023-11-22")
    report = forecast_json("demo", "--model", "sir", "--train", "2023-10-15:2023-11-22")
    assert demo.traces()["Classic epidemic (SIR)"]["y"] == [
        day["value"] for day in report["forecast"]
    ]
    rows = demo.page.locator("#errors tbody tr").all_inner_texts()
    assert len(rows) == 2
    assert f"{report['metrics']['mape_test']:.0f}%" in rows[1]
    assert demo.page.is_disabled("#compare-tracing")


def test_the_record_can_be_cancelled_resumed_and_clicked(demo):
    subject = "demo", "--place", "Southholt", "--model", "sh"
    record = forecast_json(*subject)["track_record"]
    line = f"typically within {record['median_error']:.0f}%"
    assert line in demo.open("source=demo&place=Southholt&model=sh").finish().text("#trust")

    demo.click("#see-record").click("#stop").finish()
    assert "Stopped after" in demo.text(".progress")
    demo.click("#resume").finish()
    assert line in demo.text(".intro")
    scores = [
        float(cell) for cell in demo.page.locator("#ranking td:first-of-type").all_inner_texts()
    ]
    assert scores == sorted(scores)
    assert f"{record['relative_wis']:.2f}" in demo.text("#ranking .chosen")

    x, y, origin, shown = demo.page.evaluate(
        """() => {
            const plot = document.querySelector('#past .js-plotly-plot');
            const {xaxis, yaxis} = plot._fullLayout;
            plot.scrollIntoView();
            const box = plot.getBoundingClientRect(), trace = plot.data[2], at = 29 * 12 + 6;
            return [box.left + xaxis._offset + xaxis.d2p(trace.x[at]),
                    box.top + yaxis._offset + yaxis.d2p(trace.y[at]),
                    trace.customdata[at], trace.y.slice(29 * 12, 29 * 12 + 28)];
        }"""
    )
    assert demo.click_point("past", x, y).link["end"] == [origin]
    assert (
        demo.traces()["Forecast"]["y"]
        == shown
        == forecast_values(*subject, "--train", f":{origin}")
    )


def test_every_french_department_is_listed_and_opens(real):
    real.open("source=france&view=places&model=drift&start=2020-08-24&end=2020-09-20").finish()
    assert real.page.locator("#places tbody tr").count() >= 101
    real.page.click("#places thead th:nth-child(3) button")
    top = real.page.locator("#places tbody tr").first
    name, now = top.locator("th").inner_text(), top.locator("td").nth(1).inner_text()
    assert name == "Bouches-du-Rhône"
    top.click()
    assert real.settle().page.input_value("#place") == name
    assert real.text("#figure-now b") == now


def test_places_are_sorted_by_their_chance_of_overflow(demo):
    demo.open("source=demo&view=places&model=sh").finish()
    names = demo.page.locator("#places tbody th").all_inner_texts()
    reports = [forecast_json("demo", "--model", "sh", "--place", name) for name in names]
    chances = [report["capacity"]["probability"] for report in reports]
    assert len(chances) == 4
    assert chances == sorted(chances, reverse=True)
