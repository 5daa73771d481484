"""The map of places, by pointer and by keyboard."""

from tests.browser.driver import PHONE
from tests.browser.test_accessibility import serious_findings

BELGIUM = "source=belgium&view=places&end=2020-10-10"


def tile(name):
    return f'#places-map [data-place="{name}"]'


def test_one_level_is_shown_at_a_time_and_the_keyboard_opens_a_place(real):
    page = real.open(BELGIUM).finish().page
    assert page.locator("#places-map [data-place]").count() == 11
    assert page.locator('#places-map [tabindex="0"]').count() == 1
    assert "Flanders" not in real.text("#view")
    assert serious_findings(page) == []

    real.click("#level-region").finish().click("#colour-latest")
    assert (real.link["level"], real.link["colour"]) == (["region"], ["latest"])
    assert "per 100,000 people" in real.text("#map-panel h3")
    assert "Hainaut" not in real.text("#view")

    real.press(tile("Flanders"), "ArrowDown", "ArrowDown")
    assert real.text("#places-map .about").startswith("Wallonia: ")
    page.keyboard.press("Enter")
    assert real.settle().link["place"] == ["Wallonia"]
    assert "view" not in real.link
    assert [url for url in real.requested if not url.startswith(real.url)] == []


def test_a_phone_shows_the_whole_map_and_a_tap_opens_a_place(visit, real_server):
    phone = visit(real_server.url, PHONE).open(BELGIUM).finish()
    box = phone.page.locator("#places-map .tiles svg").bounding_box()
    assert 0 <= box["x"] < box["x"] + box["width"] <= PHONE["viewport"]["width"]
    phone.page.tap(tile("Namur"))
    assert phone.settle().link["place"] == ["Namur"]
