"""The bed board, and the everyday answer that leads to it."""

from datetime import date, timedelta

from tests.browser.driver import PHONE
from tests.browser.test_accessibility import serious_findings
from tests.commands import forecast_values
from tests.servers import upload

HOSPITAL = "source=demo-hospital"


def spare_beds(driver):
    return driver.page.locator("#board tbody tr").evaluate_all(
        """rows => rows.map((row) => [...row.querySelectorAll('.figure')]
            .map((each) => Number(each.textContent.replace('−', '-'))))"""
    )


def test_the_outlook_says_more_on_request_and_looks_further_ahead(demo):
    page = demo.open(HOSPITAL).page
    assert demo.text("#headline").startswith("Busiest day")
    assert demo.text("#lead") == "More"
    assert "8 chances in 10" in demo.click("#lead button").text("#lead")
    assert "What drives it" in demo.text("#reasons")
    assert page.locator("#growth, #figure-peak, #model").count() == 0
    assert demo.click("#horizon-90").text("#headline").startswith("Busiest week")
    assert page.locator("#months tbody tr").count() >= 3


def test_today_adds_up_tells_more_on_request_and_keeps_what_was_set(demo):
    change = f"stay=+0%@{date.today() + timedelta(days=3)}"
    page = demo.open(f"{HOSPITAL}&view=places&change={change}").finish().page
    total, paediatrics, medical, _, _, _, surgical, *_ = spare_beds(demo)
    beds, own = int(demo.text("#board td.beds")), forecast_values("demo-hospital")
    assert len(total) == 14
    assert all(abs(beds - spare - value) <= 0.5 for spare, value in zip(total, own, strict=False))
    assert [sum(day) for day in zip(paediatrics, medical, surgical, strict=True)] == total
    assert f"{abs(total[0])} s" in demo.text("#tonight")
    demo.press("#board td.day", "ArrowRight")
    assert f"Patients\n{beds - total[1]}" in demo.text("#board-detail")
    assert serious_findings(page) == []
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 1

    marked = page.locator("#board .picked td:is(.tight, .short)")
    assert demo.enter("threshold", 50).link["threshold"] == ["50"]
    assert marked.count() == 14
    page.click("#board-later")
    assert abs(beds - spare_beds(demo)[0][0] - own[14]) <= 0.5
    demo.click("#board button:text-is('Geriatrics')").finish()
    assert demo.text("#tonight-flows").startswith("Geriatrics")
    assert "Geriatrics" in demo.text("#plan-card h2")
    assert (demo.link["view"], demo.link["change.General hospital"]) == (["today"], [change])


def test_today_does_not_wait_for_plotly(demo):
    held = []
    demo.page.route("**/*plotly*", lambda route: held.append(route))
    assert "General hospital" in demo.open(f"{HOSPITAL}&view=today").finish().text("#board")
    assert demo.page.evaluate("window.Plotly === undefined")
    for route in held:
        route.continue_()


def test_beds_can_be_entered_on_a_phone_and_names_stay_text(visit, demo_server, tmp_path):
    name, census = "<b>East</b>", tmp_path / "census.csv"
    days = [f"2025-{month}-{day:02}" for month in ("09", "10") for day in range(1, 31)]
    rows = (f"{d},{name},{40 + at % 3}\n{d},West,{20 + at % 5}" for at, d in enumerate(days))
    census.write_text("\n".join(["date,ward,beds", *rows]))
    link = f"upload={upload(demo_server.url, census)}&lang=fr"
    phone = visit(demo_server.url, PHONE).open(link).finish()
    page, row = phone.page, phone.page.locator("#board tbody tr", has_text=name)
    assert row.locator("td.patients").count() == 4

    row.locator("input").fill("30")
    row.locator("input").press("Enter")
    assert phone.finish().link[f"capacity.beds.{name}"] == ["30"]
    assert row.locator("td.short").count() == 4
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    assert serious_findings(page) == []
    phone.click("#view-forecast").enter("capacity", 90).enter("capacity", "")
    assert phone.link["view"] == ["forecast"]
