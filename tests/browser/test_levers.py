"""A manager's changes, and the advice on what to postpone."""

from datetime import date, timedelta

from tests.browser.driver import PHONE
from tests.browser.test_accessibility import serious_findings
from tests.commands import forecast_json, forecast_values

HOSPITAL = "source=demo-hospital"


def ahead(days):
    return str(date.today() + timedelta(days=days))


def test_one_click_shows_what_postponing_four_a_day_does(demo):
    page, baseline = demo.open(HOSPITAL).finish().page, demo.traces()["Forecast"]["y"]
    button = demo.reveal("#add-patients").locator("#add-patients").bounding_box()
    assert button["y"] + button["height"] <= page.viewport_size["height"]
    traces, change = demo.click("#add-patients").traces(), f"patients=-4@{ahead(1)}"
    assert traces["Forecast without the what-if"]["y"] == baseline
    assert traces["What-if (assumption)"]["y"] == forecast_values(
        "demo-hospital", "--change", change
    )
    assert "fewer beds" in demo.text("#effect")
    assert serious_findings(page) == []

    demo.enter("stay", 10)
    longer = forecast_values("demo-hospital", "--change", change, "--stay", 10)
    assert demo.traces()["What-if (assumption)"]["y"] == longer
    assert longer[-1] < traces["What-if (assumption)"]["y"][-1] - 10
    assert page.evaluate("document.activeElement.id") == "stay"
    assert "suppose that 4 admissions" in demo.click("#view-today").finish().text("#board-card")
    assert "Rest of the total" not in demo.text("#board")


def test_a_change_is_placed_edited_dragged_and_kept(demo):
    demo.open(HOSPITAL).finish().click_day(ahead(5)).finish()
    assert demo.link == {"source": ["demo-hospital"], "change": [f"patients=-4@{ahead(5)}"]}
    demo.choose("change-0-kind", "admissions_up").enter("change-0-size", 7)
    demo.enter("change-0-end", ahead(9)).enter("change-0-end", ahead(2)).enter("change-0-size", "")
    assert demo.link["change"] == [f"admissions=+7%@{ahead(5)}:{ahead(9)}"]
    demo.press("#handle-change-0", "ArrowRight").drag_to_day("#handle-change-end-0", ahead(20))
    assert demo.link["change"] == [f"admissions=+7%@{ahead(6)}:{ahead(20)}"]
    assert demo.enter("change-0-end", "").link["change"] == [f"admissions=+7%@{ahead(6)}"]

    changed = demo.traces()["What-if (assumption)"]["y"]
    demo.enter("scenario-name", "Flu").page.reload()
    assert demo.settle().traces()["Flu (assumption)"]["y"] == changed
    assert demo.click("#scenario-0-open").traces()["What-if (assumption)"]["y"] == changed
    assert "change" not in demo.press("#handle-change-0", "Delete").link


def test_a_list_is_changed_locked_and_cleared_and_the_beds_follow(visit, winter_server):
    demo = visit(winter_server.url)
    page, before = demo.open(f"{HOSPITAL}&place=Surgery").finish().page, demo.traces()["Forecast"]
    bar = "#" + page.get_attribute("#list-bars .picked", "id")
    day, booked = bar.removeprefix("#list-"), int(page.get_attribute(bar, "aria-valuenow"))
    demo.press(bar, "ArrowUp", "ArrowUp", "ArrowDown").finish()
    assert demo.link["list.Surgery"] == [f"{day}:{booked + 1}"]
    assert "list.Surgery" not in demo.press(bar, "Enter").finish().link
    assert demo.click("#list-lock").finish().link["list.Surgery"] == [f"{day}:{booked}"]
    x, y = demo.centre_of(bar)
    assert demo.drag((x, y), (x, y + 120)).finish().link["list.Surgery"] == [f"{day}:0"]
    assert sum(demo.traces()["What-if (assumption)"]["y"]) < sum(before["y"])
    assert serious_findings(page) == []
    assert demo.click("#clear-plan").traces()["Forecast"] == before
    assert demo.click("#horizon-550").click("#add-growth").link["change"][0].startswith("growth")


def test_the_advice_is_applied_on_a_phone(visit, winter_server):
    moves = forecast_json("demo-hospital")["plan"]["moves"]
    phone = visit(winter_server.url, PHONE).open(f"{HOSPITAL}&lang=fr").finish()
    phone.page.locator("#apply-plan").evaluate("button => button.scrollIntoView()")
    link = phone.click("#apply-plan").link
    plot = phone.page.locator("#chart").bounding_box()
    assert 0 <= plot["y"] <= PHONE["viewport"]["height"] - plot["height"]
    assert all(move["from"] in link[f"list.{move['place']}"][0] for move in moves)
    assert "que vous avez fixées" in phone.text(".assumed")
    page = phone.open(f"{HOSPITAL}&change=admissions=+1%@{ahead(28)}&lang=fr").page
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
