"""Tables on a phone, in every language and in a wide font."""

import pytest

from dashboard.analysis.query import MAX_NAME_LENGTH
from dashboard.locales import LANGUAGES
from tests.browser.driver import PHONE, WIDE_FONT

CROWDED = (
    "source=demo&model=sh&start=2023-10-15&end=2023-11-18&what_if=2023-11-25:0.7"
    f"&scenario=2023-10-01~2023-11-11~~~{'W' * MAX_NAME_LENGTH}"
    "&scenario=2023-11-17~2023-11-18~~~Refused"
)
SMALLEST_PHONE = {"width": 320, "height": 568}


def overflow(page, selector):
    """For each match, the pixels that lie beyond its right edge."""
    return page.locator(selector).evaluate_all(
        "all => all.map((box) => box.scrollWidth - box.clientWidth)"
    )


def test_the_page_is_tested_in_the_wide_font(demo):
    load = "name => new FontFace('x', `local('${name}')`).load().then(() => true, () => false)"
    if not demo.page.evaluate(load, WIDE_FONT):
        pytest.skip(f"layout tests need the font {WIDE_FONT}")
    for path in ("", "export/briefing.html"):
        demo.page.goto(f"{demo.url}{path}?source=demo&model=flat")
        family = demo.page.locator("h2").first.evaluate("h => getComputedStyle(h).fontFamily")
        assert family.startswith(f'"{WIDE_FONT}"')


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_managers_tables_show_every_column_on_a_phone(visit, demo_server, language):
    link = f"{CROWDED}&lang={language}"
    phone = visit(demo_server.url, PHONE).open(link)
    page = phone.page
    assert overflow(page, "html, #scenario-card .table") == [0, 0]
    phone.click("#view-places").finish()
    assert overflow(page, "html, #places-card .table") == [0, 0]

    page.goto(f"{phone.url}export/briefing.html?{link}")
    assert overflow(page, "html, .table") == [0, 0, 0]
    page.set_viewport_size(SMALLEST_PHONE)  # here a table may scroll, but never the page
    assert overflow(page, "html") == [0]
