"""Ways to other data: the source menu, a first visit's ways in, and a country's other era."""

from datetime import date
from functools import lru_cache
from urllib.parse import parse_qs

from dash import html

from dashboard.analysis.examples import (
    ARCHIVES,
    BELGIUM_NOW,
    ERAS,
    OPENINGS,
    SIMULATED,
    example_of,
    other_era,
)
from dashboard.analysis.link import to_link
from dashboard.analysis.query import Query
from dashboard.sources.public import SOURCES
from dashboard.ui.components import VALUE, Choice, Edit, Node, action, aria, menu
from dashboard.ui.page import Page, held_keys
from models.core.notes import Refusal

_BELGIUM_NOW = "belgium-now"


def opening(query: Query) -> Edit:
    """The edit that leaves the present subject for this one, and keeps how it is shown."""
    return {"*": None, **_keys_of(query)}


@lru_cache(maxsize=256)  # every page lists the same sources and examples
def _keys_of(query: Query) -> dict[str, list[str]]:
    return parse_qs(to_link(query)[1:])


def source_menu(page: Page) -> Node:
    t, query = page.t, page.query

    def choice(name: str, group: str) -> Choice:
        label = t(f"source.{name}.name")
        label = t("ways.archive", source=label) if name in ARCHIVES else label
        return Choice(name, label, t(group), edit=opening(OPENINGS.get(name, Query(name))))

    live = [name for name in SOURCES if name not in (*SIMULATED, *ARCHIVES)]
    feeds = page.services.catalog.feeds.values()
    choices = [
        *(
            Choice(
                key, t("upload.in_menu", day=day), t("feed.group"), edit=opening(Query(upload=key))
            )
            for key, day in _owned(page)
        ),
        *(Choice(f.name, f.title, t("feed.group"), edit=opening(Query(f.name))) for f in feeds),
        *(choice(name, "ways.simulated") for name in SIMULATED),
        Choice(_BELGIUM_NOW, t("ways.belgium_now"), t("ways.live"), edit=opening(BELGIUM_NOW)),
        *(choice(name, "ways.live") for name in sorted(live)),
        *(choice(name, "ways.archives") for name in ARCHIVES),
    ]
    value = query.source or ""
    if query.upload:
        value = query.upload
        if all(each.value != value for each in choices):
            choices.append(Choice(value, t.note(page.panel.title)))
    elif (query.source, query.place) == (BELGIUM_NOW.source, BELGIUM_NOW.place):
        value = _BELGIUM_NOW
    return menu("source", t("page.source"), value, choices, {})


def _owned(page: Page) -> list[tuple[str, date]]:
    try:
        return page.services.uploads.listed(held_keys())
    except Refusal:  # public data do not wait for the database
        return []


def disease_menu(page: Page) -> Node:
    t, panel = page.t, page.panel
    if len(panel.diseases) < 2:
        return None
    choices = [Choice(code, t.note(name)) for code, name in panel.diseases.items()]
    return menu("disease", t("disease.label"), panel.disease or "", choices, {"disease": VALUE})


def is_first_visit(page: Page) -> bool:
    return page.query.view == "forecast" and example_of(page.query) == "everyday"


def ways_in(page: Page) -> Node:
    """To one's own file, and to each country's newest figures that can be had."""
    t = page.t
    if not is_first_visit(page):
        return None
    ways = [action("way-own", t("ways.own"), {"view": "data"})]
    for country, eras in ERAS.items():
        if query := next((era for era in eras if _can_be_had(page, era)), None):
            ways.append(action(f"way-{country.lower()}", t(f"place.{country}"), opening(query)))
    return html.Div(
        [html.Span(t("ways.label")), *ways], role="group", **aria(label=t("ways.label"))
    )


def to_other_era(page: Page) -> Node:
    """From Belgium's or France's archive to this winter, and back."""
    other = other_era(page.query, page.selection.place.name)
    if other is None or not _can_be_had(page, other):
        return None
    label = page.t("ways.to_archive" if other.source in ARCHIVES else "ways.to_winter")
    return action("other-era", label, opening(other), style="quiet")


def _can_be_had(page: Page, query: Query) -> bool:
    return page.services.catalog.can_have(query.source or "")
