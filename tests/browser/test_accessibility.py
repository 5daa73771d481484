import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.driver import DESKTOP, PHONE
from tests.servers import ROOT

BUSY_VIEW = (
    "source=demo&model=sh&start=2023-10-15&end=2023-11-18&knot=2023-11-01&what_if=2023-11-25:0.7"
    "&capacity.beds=2023-12-01:2000&scenario=2023-10-01~2023-11-11~~~Earlier&skip=2023-11-05"
)
# Today has its own tests, on a hospital.
DOORS = (
    "view-forecast",
    "tab-places",
    "view-workbench",
    "tab-compare",
    "tab-record",
    "view-data",
    "view-briefing",
)


def serious_findings(page):
    violations = Axe().run(page, options={"iframes": False}).response["violations"]
    serious = (v for v in violations if v["impact"] in ("serious", "critical"))
    return [(v["id"], [node["html"][:120] for node in v["nodes"][:3]]) for v in serious]


@pytest.mark.parametrize(
    ("device", "language"), [(DESKTOP, "en"), (PHONE, "nl")], ids=["desktop", "phone"]
)
def test_no_view_has_a_serious_finding_or_scrolls_sideways(visit, demo_server, device, language):
    driver = visit(demo_server.url, device).open(f"{BUSY_VIEW}&lang={language}")
    log = {}

    def check(name):
        driver.page.evaluate("document.querySelectorAll('details').forEach((d) => d.open = true)")
        log[name] = serious_findings(driver.page)
        width = driver.page.evaluate("document.documentElement.scrollWidth")
        assert width == device["viewport"]["width"], name

    driver.reveal("#end")
    for door in DOORS:
        driver.click(f"#{door}").finish()
        check(door)
    driver.click("#view-data").page.set_input_files(
        "#upload-file", ROOT / "tests/inputs/blanks.csv"
    )
    driver.page.wait_for_selector("#upload-chart .main-svg")
    check("preview")
    driver.page.goto(f"{driver.url}export/briefing.html?{BUSY_VIEW}&lang={language}")
    check("briefing file")
    assert {name: found for name, found in log.items() if found} == {}


@pytest.mark.parametrize(("view", "charts"), [("forecast", 1), ("workbench", 6)])
def test_tab_reaches_every_control_and_every_chart_has_a_table(demo, view, charts):
    page = demo.open(f"{BUSY_VIEW}&view={view}").finish().reveal("#end")
    controls = page.locator(
        ":is(button, select, input, summary, [role=slider]):not(:disabled):visible"
    )
    controls.evaluate_all("all => all.forEach((c) => c.onfocus = () => c.dataset.reached = 1)")
    for _ in range(2 * controls.count()):  # a date field has several stops
        page.keyboard.press("Tab")
    assert (
        controls.evaluate_all(
            "all => all.filter((c) => !c.dataset.reached).map((c) => c.outerHTML)"
        )
        == []
    )

    for button in page.locator(".as-table").all():
        button.press("Enter")
    assert (
        page.locator(".card:has(.js-plotly-plot):has(tbody td)").count()
        == page.locator(".js-plotly-plot").count()
        >= charts
    )
