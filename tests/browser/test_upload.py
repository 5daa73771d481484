import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.driver import PHONE
from tests.commands import forecast_values
from tests.dashboard.reading.own.tables import BEDS, DAYS, HEADER, INPUTS, ROWS, as_csv

MARKUP = "<img src=x onerror=alert(1)><b>A</b>"
DROP = """text => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "newer.csv"));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    const box = document.getElementById("upload-paste");
    box.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""


def previewed(driver):
    driver.page.wait_for_selector("#upload[data-busy=false] #upload-save")
    return driver.text("#upload")


def saved(driver):
    driver.until("() => !location.search.includes('view=data')")
    return driver.settle()


def test_from_a_french_export_to_a_forecast_then_replace_and_delete(demo):
    page = demo.open("source=demo&view=data").page
    with page.expect_file_chooser() as chooser:
        page.click("#upload-choose")
    chooser.value.set_files(INPUTS / "excel-fr.csv")
    assert "from 3 Nov 2025 to 25 Jan 2026" in previewed(demo)
    assert page.input_value("select[data-column='Lits occupés']") == "beds"
    assert page.input_value("#upload-options-date_order") == "dmy"
    page.wait_for_selector("#upload-chart .main-svg")
    assert page.evaluate("() => document.getElementById('upload-chart').data[0].y") == BEDS
    assert Axe().run(page, context="#view").violations_count == 0

    page.click("#upload-save")
    assert list(saved(demo).link) == ["upload"]
    assert demo.finish().page.locator("#board tbody tr").count() == 1
    forecast = demo.click("#view-forecast").traces()["Forecast"]["y"]
    expected = forecast_values(INPUTS / "clean.csv", "--calendar", page.input_value("#calendar"))
    assert forecast[-28:] == pytest.approx(expected, abs=0.01)
    [upload] = demo.link["upload"]

    demo.enter("horizon", 14).enter("end", "2026-01-18").click("#view-data")
    assert "until you delete them" in demo.text("#upload-stored")
    newer = (INPUTS / "excel-fr.csv").read_text("cp1252") + "26/01/2026;99;16;12\n"
    page.evaluate(DROP, newer)
    previewed(demo)
    page.click("#upload-save")
    assert saved(demo).traces()["Forecast"]["x"][-1] == "2026-02-09"
    assert (demo.link["upload"], demo.link["horizon"]) == ([upload], ["14"])

    demo.click("#view-data")
    page.click("#upload-delete")
    page.click("#upload-delete-now")
    page.wait_for_selector("#upload-deleted")
    demo.settle()
    page.go_back()
    page.wait_for_selector("#notices :text('There are no counts under this view-only link')")
    assert not [url for url in demo.requested if upload in url]


def test_paste_and_correct_by_keyboard_on_a_phone(visit, demo_server):
    phone = visit(demo_server.url, PHONE).open("source=demo&view=data")
    page = phone.page
    rows = [[MARKUP, *row] for row in [*ROWS[:41], [DAYS[41], 500, 6, 4], *ROWS[41:]]]
    page.evaluate(PASTE, as_csv(["ward", *HEADER], *rows, separator="\t").decode())
    assert "500 in row 43" in previewed(phone)
    assert page.is_disabled("#upload-save")

    page.focus("select[aria-invalid]")
    page.keyboard.press("ArrowDown")
    page.wait_for_selector("#upload-chart .main-svg")
    assert "the last was kept" in previewed(phone)
    assert page.evaluate("() => document.activeElement.id") == "upload-options-repeats"

    phone.click("#view-forecast").click("#view-data")  # a look elsewhere keeps the file
    assert page.input_value("#upload-options-repeats") == "last"
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
    page.press("#upload-save", "Enter")
    assert MARKUP in saved(phone).finish().text("#morning")
    assert page.locator("#app img").count() == 0


def test_the_calendar_is_guessed_corrected_and_kept(visit, demo_server):
    driver = visit(demo_server.url, timezone_id="Europe/Madrid").open("source=demo&view=data")
    page, text = driver.page, (INPUTS / "clean.csv").read_text()
    page.evaluate(DROP, text)
    assert "Guessed from your browser" in previewed(driver)
    assert page.input_value("#upload-calendar") == "ES"
    page.select_option("#upload-calendar", "ES-CL")
    previewed(driver)
    page.click("#upload-save")
    assert saved(driver).page.input_value("#calendar") == "ES-CL"

    assert driver.choose("calendar", "ES-MD").link["calendar"] == ["ES-MD"]
    driver.click("#view-data").page.evaluate(DROP, text)
    previewed(driver)
    page.click("#upload-save")
    assert list(saved(driver).link) == ["upload"]
    assert page.input_value("#calendar") == "ES-MD"


def test_with_no_file_there_is_a_hospital_to_try(demo):
    demo.open("source=demo&view=data").click("#upload-try")
    assert demo.link == {"source": ["demo-hospital"]}


def test_a_role_is_changed_above_its_column(demo):
    page = demo.open("source=demo&view=data").page
    rows = [[day, count, 2 * count] for day, count in zip(DAYS, BEDS, strict=True)]
    page.evaluate(DROP, as_csv(["date", "beds", MARKUP], *rows).decode())
    previewed(demo)
    assert MARKUP in demo.text("#upload-table")
    assert MARKUP in demo.text("#upload-left-out")
    page.locator("#upload-table select").last.select_option("beds")
    demo.until("n => document.getElementById('upload-chart')?.data?.[0].y[0] === n", 2 * BEDS[0])
    assert page.input_value("select[data-column=beds]") == ""
    assert page.locator("#app img").count() == 0


def test_a_question_is_answered_with_a_button(visit, demo_server):
    phone = visit(demo_server.url, PHONE).open("source=demo&view=data")
    page = phone.page
    page.set_input_files("#upload-file", INPUTS / "traps" / "total-admissions-daily-rising.csv")
    assert "91 and 96" in previewed(phone)
    assert page.is_disabled("#upload-save")
    assert Axe().run(page, context="#view").violations_count == 0
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 390
    page.click("#upload-question button")
    page.wait_for_selector("#upload-chart .main-svg")
    assert page.evaluate("() => document.getElementById('upload-chart').data[0].y.at(-1)") == 96


def test_the_header_is_pointed_at_and_a_wrong_step_taken_back(demo):
    page = demo.open("source=demo&view=data").page
    page.evaluate(DROP, as_csv(["Report"], HEADER, *ROWS).decode())
    previewed(demo)
    page.click("#upload-header summary")
    assert Axe().run(page, context="#view").violations_count == 0
    page.check("#upload-top input[value='4']")
    page.wait_for_selector(f"select[data-column='{DAYS[1]}']")
    page.click("#upload-back")
    page.wait_for_selector("#upload-top input[value='2']:checked")
    assert page.evaluate("() => document.getElementById('upload-chart').data[0].y") == BEDS


def test_rows_that_are_kept_are_kept_again_in_a_replacement(demo):
    page = demo.open("source=demo&view=data").page
    rows = [[ward, *row] for row in ROWS for ward in ("North", "South")]
    text = as_csv(["ward", *HEADER], *rows).decode()
    page.evaluate(DROP, text)
    assert "2 places" in previewed(demo)
    page.click("#upload-where summary")
    page.select_option("#upload-where-column", "ward")
    page.select_option("#upload-where-value", "South")
    page.click("#upload-where-keep")
    page.wait_for_selector("#upload-summary:has-text('1 place')")
    page.click("#upload-save")
    saved(demo).click("#view-data").page.evaluate(DROP, text)
    assert "ward = South" in previewed(demo)
    page.click("#upload-mode-replace")
    page.wait_for_selector("#upload-summary:has-text('1 place')")
    page.click(".kept-rows button")
    page.wait_for_selector("#upload-summary:has-text('2 places')")


def test_a_typed_number_of_beds_turns_a_percentage_into_beds(demo):
    shares = [60 + 3 * (at % 7) for at in range(len(DAYS))]
    rows = "".join(f"{day},{share}%\n" for day, share in zip(DAYS, shares, strict=True))
    page = demo.open("source=demo&view=data").page
    page.evaluate(DROP, "date,Occupancy %\n" + rows)
    previewed(demo)
    page.fill("#upload-beds-capacity", "400")
    page.press("#upload-beds-capacity", "Enter")
    first = "() => document.getElementById('upload-chart')?.data?.[0].y[0] === 240"
    page.wait_for_function(first)
    assert page.input_value("#upload-beds-capacity") == "400"
    page.click("#upload-save")
    assert 240 <= saved(demo).click("#view-forecast").traces()["Forecast"]["y"][-1] <= 320
