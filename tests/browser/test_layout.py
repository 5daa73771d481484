"""What fits the first screen, and tables on a phone, in every language and in a wide font."""

from itertools import pairwise

import pytest

from dashboard.analysis.query import MAX_NAME_LENGTH
from dashboard.locales import LANGUAGES
from tests.browser.driver import PHONE, WIDE_FONT
from tests.browser.test_accessibility import serious_findings

CROWDED = (
    "source=demo&model=sh&start=2023-10-15&end=2023-11-18&what_if=2023-11-25:0.7"
    f"&scenario=2023-10-01~2023-11-11~~~{'W' * MAX_NAME_LENGTH}"
    "&scenario=2023-11-17~2023-11-18~~~Refused"
)
SMALLEST_PHONE = {"width": 320, "height": 568}
LAPTOP = {"width": 1280, "height": 800}
FIRST_SCREEN = r"""() => {
    const isSeen = (part) => {
        const {width, height, top} = part.getBoundingClientRect();
        return width > 2 && height > 2 && top < innerHeight
            && part.checkVisibility({visibilityProperty: true, opacityProperty: true});
    };
    const kinds = 'button, a[href], input, select, summary, [role=slider], [role=button]';
    const controls = [...document.querySelectorAll(kinds)].filter(isSeen);
    const texts = controls.map((control) => control.selectedOptions?.[0].text ?? '');
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const {parentElement, data} = walker.currentNode;
        if (!parentElement.closest('option') && isSeen(parentElement)) texts.push(data);
    }
    const words = texts.join(' ').split(/\s+/).filter((w) => /\p{L}/u.test(w) && !/\d/.test(w));
    const {width, height} = document.querySelector('#chart .nsewdrag').getBoundingClientRect();
    const plot = width * height / (innerWidth * innerHeight);
    return {controls: controls.length, words: words.length, plot};
}"""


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
    phone.click("#tab-places").finish()
    assert overflow(page, "html, #places-card .table") == [0, 0]

    page.goto(f"{phone.url}export/briefing.html?{link}")
    assert overflow(page, "html, .table:not(.grid)") == [0, 0]
    page.set_viewport_size(SMALLEST_PHONE)  # here a table may scroll, but never the page
    assert overflow(page, "html") == [0]


def out_of_sight(page, *selectors):
    """Those that are missing, or have a match that is not wholly on the first screen."""
    is_seen = """all => all.length && all.map((part) => part.getBoundingClientRect())
        .every(({top, bottom, height}) => height && top >= 0 && bottom <= innerHeight)"""
    return [each for each in selectors if not page.locator(each).evaluate_all(is_seen)]


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_reader_has_what_they_need_on_the_first_screen(visit, demo_server, demo, language):
    answer, hospital = ("#headline", ".stage"), f"lang={language}"
    page = demo.open(hospital).finish().page
    assert out_of_sight(page, *answer, "nav", "#way-own", ".drawer", "#lists h2", "#trust h2") == []
    seen = page.evaluate(FIRST_SCREEN)
    assert seen["controls"] <= 30
    assert seen["words"] <= 170
    assert seen["plot"] >= 0.28
    assert serious_findings(page) == []

    demo.open(f"{CROWDED}&knot=2023-11-01&view=workbench&lang={language}")
    tools = "#model", "#end", "#add-knot", "#spectrum", "#sh-contour"
    assert out_of_sight(page, *answer, *tools, ".verdict") == []
    page.set_viewport_size(LAPTOP)
    assert out_of_sight(demo.settle().page, *answer, *tools) == []
    assert page.locator("#spectrum .nsewdrag").bounding_box()["height"] >= 130

    phone = visit(demo_server.url, PHONE).open(hospital)
    assert out_of_sight(phone.page, *answer, "#handle-overview", ".legend") == []
    assert out_of_sight(phone.click("#add-patients").page, ".stage", "#effect") == []
    assert phone.click("#see-record").page.evaluate("scrollY") == 0


@pytest.mark.parametrize("view", ["forecast", "workbench"])
def test_holiday_names_lie_whole_and_apart_inside_the_plot(demo, view):
    page = demo.open(f"source=demo-hospital&end=2025-12-21&lang=fr&view={view}").page
    edges = "all => all.map((part) => part.getBoundingClientRect().toJSON())"
    (plot,) = page.locator("#chart .nsewdrag").evaluate_all(edges)
    names = page.locator("#chart .textpoint text").evaluate_all(edges)
    assert len(names) == 3
    for name in names:
        assert plot["left"] <= name["left"] < name["right"] <= plot["right"]
        assert name["bottom"] <= plot["bottom"]
    for one, other in pairwise(sorted(names, key=lambda name: name["left"])):
        assert one["right"] <= other["left"] or abs(one["top"] - other["top"]) >= one["height"]
