"""The bed board, and the everyday answer that leads to it."""

from tests.browser.driver import PHONE
from tests.browser.test_accessibility import serious_findings
from tests.commands import forecast_values
from tests.servers import upload

HOSPITAL = "source=demo-hospital"


def patients(driver):
    return driver.page.locator("#board tbody tr").evaluate_all(
        """rows => rows.map((row) => [...row.querySelectorAll('td b')]
            .map((b) => Number(b.textContent.replace('−', '-'))))"""
    )


def test_the_first_screen_has_the_answer_the_chart_and_the_way_to_the_wards(demo):
    page = demo.open(f"{HOSPITAL}&threshold=60").finish().page
    assert demo.text("#headline").startswith("Busiest day")
    assert "What drives it" in demo.text("#reasons")
    assert page.locator("#growth, #figure-peak").count() == 0
    chart = page.locator(".stage").bounding_box()
    assert chart["y"] + chart["height"] <= page.viewport_size["height"]
    assert serious_findings(page) == []

    ward = demo.text("#tight-0").split(":")[0]
    assert ward in demo.click("#tight-0").text(".eyebrow")
    assert demo.click("#horizon-90").text("#headline").startswith("Busiest week")
    assert page.locator("#months tbody tr").count() >= 3
    demo.click("#see-board").finish()
    assert page.locator("#view .card").first.get_attribute("id") == "board-card"


def test_the_board_adds_up_follows_the_threshold_and_opens_a_ward(demo):
    page = demo.open(f"{HOSPITAL}&view=places").finish().page
    total, *parts = patients(demo)
    own = forecast_values("demo-hospital")
    assert len(total) == 14
    assert all(abs(shown - value) <= 0.5 for shown, value in zip(total, own, strict=False))
    assert [sum(day) for day in zip(*parts, strict=True)] == total
    assert serious_findings(page) == []

    assert demo.enter("threshold", 50).link["threshold"] == ["50"]
    assert page.locator("#board .total td.level-2").count() == 14
    demo.enter("threshold", 150)
    assert page.locator("#board .total td.level-2").count() == 0

    page.click("#board-later")
    assert abs(patients(demo)[0][0] - own[14]) <= 0.5
    ward = page.locator("#board tbody tr").nth(1)
    name = ward.locator("button").inner_text()
    ward.locator("td").first.click()
    assert name in demo.settle().text(".eyebrow")


def test_beds_can_be_entered_on_a_phone_and_names_stay_text(visit, demo_server, tmp_path):
    name, census = "<b>East</b>", tmp_path / "census.csv"
    days = [f"2025-{month}-{day:02}" for month in ("09", "10") for day in range(1, 31)]
    rows = (f"{d},{name},{40 + at % 3}\n{d},West,{20 + at % 5}" for at, d in enumerate(days))
    census.write_text("\n".join(["date,ward,beds", *rows]))
    link = f"upload={upload(demo_server.url, census)}&view=places&lang=fr"
    phone = visit(demo_server.url, PHONE).open(link).finish()
    page, row = phone.page, phone.page.locator("#board tbody tr", has_text=name)
    assert row.locator("td").count() == 7
    assert "%" not in row.inner_text()

    row.locator("input").fill("30")
    row.locator("input").press("Enter")
    assert phone.finish().link[f"capacity.beds.{name}"] == ["30"]
    assert row.locator("td.level-2").count() == 7
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    assert serious_findings(page) == []


def test_a_projector_does_not_point_to_controls_that_it_hides(demo):
    assert "Try the controls" in demo.open(HOSPITAL).text("#notices")
    assert demo.click("#present").text("#notices") == ""
