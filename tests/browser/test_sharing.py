"""An upload's weekly round: sharing it, adding to it, and what that overtakes."""

from axe_playwright_python.sync_playwright import Axe

from tests.browser.driver import PHONE
from tests.browser.test_upload import DROP, previewed, saved
from tests.dashboard.reading.own.tables import BEDS, DAYS, as_csv

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}


def rows(first, stop, more=0):
    days = zip(DAYS[first:stop], BEDS[first:stop], strict=True)
    return as_csv(["date", "beds"], *([day, count + more] for day, count in days)).decode()


def uploaded(driver):
    driver.open("source=demo&view=data").page.evaluate(DROP, rows(0, 70))
    previewed(driver)
    driver.page.click("#upload-save")
    return saved(driver).link["upload"][0]


def copied(driver, button):
    driver.page.click(button)
    driver.page.wait_for_selector(f"{button}:has-text('Copied')")
    return driver.page.evaluate("() => navigator.clipboard.readText()").partition("?")[2]


def given(driver, route):
    driver.page.click(f"#upload-{route}")
    if route == "renew":
        driver.page.click("#upload-renew-now")
    return driver.page.input_value(f"#upload-{route}-address")


def test_an_owners_link_leaves_the_address_bar_and_can_be_renewed(visit, demo_server):
    owner, colleague = (visit(demo_server.url, **CLIPBOARD) for _ in range(2))
    upload, link = uploaded(owner), given(owner.click("#view-data"), "own_link")
    colleague.page.goto(link)
    assert colleague.settle().page.url == f"{demo_server.url}?upload={upload}"
    assert not [url for url in colleague.requested if link[-32:] in url.partition("#")[0]]
    colleague.open("source=demo").page.select_option("#source", upload)
    colleague.settle().click("#view-forecast").enter("capacity", 140).page.click("#save-beds")
    colleague.page.wait_for_selector("#save-beds", state="detached")
    assert {*colleague.link} == {"upload", "view"}
    assert given(owner, "renew") != link
    assert "You have a view-only link" in colleague.click("#view-data").text("#view")
    assert owner.click("#view-forecast").page.input_value("#capacity") == "140"


def test_a_copied_link_only_views_and_can_be_revoked(visit, demo_server):
    owner, viewer = (visit(demo_server.url, **CLIPBOARD) for _ in range(2))
    upload = uploaded(owner)
    link = copied(owner.click("#view-forecast").enter("horizon", 14), "#copy-link")
    assert link == f"upload={upload}&view=forecast&horizon=14"
    assert viewer.open(link).text("#headline") == owner.text("#headline")
    assert copied(viewer, "#copy-link") == link
    assert "You have a view-only link" in viewer.click("#view-data").text("#view")
    assert viewer.page.locator("#upload-delete, #upload-revoke").count() == 0

    owner.click("#view-data").page.click("#upload-revoke")
    owner.page.click("#upload-revoke-now")
    owner.page.wait_for_selector("#upload-revoke-done")
    assert "its owner revoked it" in viewer.open(link).text("#notices")
    assert viewer.open(copied(owner.settle(), "#copy-upload-link")).text("#headline")


def test_a_week_is_added_on_a_phone_while_a_colleague_adds_a_day(visit, demo_server):
    phone, colleague = visit(demo_server.url, PHONE), visit(demo_server.url)
    upload, page = uploaded(phone), phone.page
    phone.open(f"upload={upload}&view=data&change=patients=-4@{DAYS[73]}:{DAYS[83]}")
    page.evaluate(DROP, rows(68, 77, more=1))
    assert "Adds 7 days" in previewed(phone)
    assert page.is_checked("#upload-mode-add")
    assert f"{BEDS[69]}\t{BEDS[69] + 1}" in phone.text("#upload-changes")
    assert Axe().run(page, context="#view").violations_count == 0
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
    page.click("#upload-mode-replace")
    page.wait_for_selector("#upload-alarm:has-text('loses counts')")
    page.click("#upload-mode-add")
    page.wait_for_selector("#upload-alarm", state="detached")

    colleague.page.context.add_cookies(page.context.cookies())
    colleague.open(f"upload={upload}&view=data").page.evaluate(DROP, rows(77, 78))
    previewed(colleague)
    colleague.page.click("#upload-save")
    saved(colleague)
    page.click("#upload-save")
    page.wait_for_selector("#upload[data-busy=false] #upload-problem:has-text('in the meantime')")
    page.click("#upload-save")
    assert "The counts now run to 19 Jan 2026" in saved(phone).text("#notices")
    phone.click("#overtaken-0-again")
    assert phone.link["change"] == [f"patients=-4@{DAYS[78]}:{DAYS[83]}"]
    assert "overtaken" not in phone.link

    phone.click("#view-data").page.click("#upload-take_back")
    page.click("#upload-take_back-now")
    page.wait_for_selector("#upload-take_back:has-text('last change')")
    page.select_option("#upload-restore-version", "1")
    page.click("#upload-restore")
    page.click("#upload-restore-now")
    page.wait_for_selector("#upload-stored > p:has-text('from 3 Nov 2025 to 11 Jan 2026.')")
