"""The choice of public holidays, on the page and in an upload's preview."""

from functools import cache

from dashboard.locales import Translator
from dashboard.panel.calendars import NONE, calendar_name, countries, regions
from dashboard.panel.places import fold
from dashboard.ui.components import VALUE, Choice, Node, menu
from dashboard.ui.page import Page


def calendar_menu(page: Page) -> Node:
    t, selection = page.t, page.selection
    code = selection.panel.calendar_code(selection.place)
    choices = calendar_choices(code, t)
    if selection.panel.lacks_calendar:
        choices.insert(0, Choice("", t("calendar.unset")))
    elif page.query.calendar and page.held.place_calendars:
        choices.insert(0, Choice("", t("calendar.by_place")))
    value = code or ("" if selection.panel.lacks_calendar else NONE)
    return menu("calendar", t("calendar.label"), value, choices, {"calendar": VALUE})


def calendar_choices(code: str | None, t: Translator) -> list[Choice]:
    """Every country, with the regions of the chosen one beneath it."""
    choices = [Choice(NONE, t("calendar.none"))]
    for country in _countries(t.language):
        choices.append(country)
        if code and code[:2] == country.value:
            choices += _named(frozenset(regions(country.value)), t.language)
    return choices


@cache
def _countries(language: str) -> list[Choice]:
    return _named(countries(), language)


def _named(codes: frozenset[str], language: str) -> list[Choice]:
    choices = (Choice(code, calendar_name(code, language)) for code in codes)
    return sorted(choices, key=lambda choice: fold(choice.label))
