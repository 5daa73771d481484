"""The top of the page: the rooms, the language, and what to forecast."""

from dataclasses import replace

from dash import html

from dashboard.analysis.caveats import is_of_source
from dashboard.analysis.examples import EXAMPLES, example_of
from dashboard.analysis.link import OPTION_PREFIX
from dashboard.locales import LANGUAGES
from dashboard.panel.calendars import region_wanted
from dashboard.report import answer
from dashboard.report.answer.phrases import place_name, series_name
from dashboard.ui import feed, overtaken
from dashboard.ui.calendar_menu import calendar_menu
from dashboard.ui.components import (
    VALUE,
    Choice,
    Edit,
    Node,
    action,
    aria,
    menu,
    message,
    row,
    script,
)
from dashboard.ui.history_cards import copy_link, reminder
from dashboard.ui.page import Page
from dashboard.ui.ways import (
    disease_menu,
    is_first_visit,
    opening,
    source_menu,
    to_other_era,
    ways_in,
)
from models import MODELS
from models.core.notes import Note, info

# Each room's views, the first of which is its door.
ROOMS = {
    "today": ("today",),
    "forecast": ("forecast", "places"),
    "workbench": ("workbench", "compare", "record"),
}


def _room(page: Page) -> str:
    view = page.query.view
    return next((room for room, views in ROOMS.items() if view in views), view)


def _exists(page: Page, view: str) -> bool:
    """The data decide between Today and a list of places."""
    return view == page.overview or view not in ("today", "places")


def masthead(page: Page) -> Node:
    t, query = page.t, page.query

    def door(name: str) -> Node:
        return action(
            f"view-{name}", t(f"view.{name}"), {"view": name}, current=name == _room(page)
        )

    languages = [Choice(code, name) for code, name in LANGUAGES.items()]
    present = t("page.stop_presenting" if query.presenting else "page.present")
    return [
        html.H1("Bedcast"),
        html.Nav([door(r) for r in ROOMS if _exists(page, r)], **aria(label=t("page.views"))),
        row(
            door("data"),
            door("briefing"),
            copy_link(page, "copy-link", t("page.copy_link")),
            action("present", present, {"present": None if query.presenting else "1"}),
            menu("language", t("page.language"), t.language, languages, {"lang": VALUE}),
            kind="tools",
        ),
    ]


def ways(page: Page) -> Node:
    """Beside the menus: a first visit's ways to real data, or the room's other views."""
    t, room = page.t, _room(page)
    views = [view for view in ROOMS.get(room, ()) if _exists(page, view)]
    if len(views) < 2:
        return ways_in(page) or []
    tabs = [
        action(f"tab-{view}", t(f"tab.{view}"), {"view": view}, current=view == page.query.view)
        for view in views
    ]
    return html.Nav(tabs, className="segments", **aria(label=t(f"view.{room}")))


def pickers(page: Page) -> Node:
    """An analyst's menus show outside the Workbench only if they are in use, or need an answer."""
    t, selection, query = page.t, page.selection, page.query
    diseases, is_analyst = disease_menu(page), _room(page) == "workbench"
    names = {
        name: series_name(name, page.panel.unit_of(name, selection.place))
        for name in page.panel.forecast_series(selection.place)
    }
    if diseases is None:  # or nothing would say whose beds these are
        names[selection.series] = answer.shown_series(selection)
    series = [Choice(name, t.note(label)) for name, label in names.items()]
    has_calendar = is_analyst or query.calendar or query.upload or selection.panel.lacks_calendar
    menus = [
        source_menu(page),
        diseases,
        _place_menu(page),
        menu("series", t("page.series"), selection.series, series, {"series": VALUE}),
        calendar_menu(page) if has_calendar else None,
        _model_menu(page) if is_analyst or query.model else None,
        _example_menu(page) if is_analyst else None,
    ]
    subject = t.note(answer.subject(selection))
    return script("Folded", id="menus", title=subject, onPhoneOnly=True, children=row(*menus))


def provenance(page: Page) -> Node:
    """Whose data these are, where they end, and how fresh our copy is."""
    t, panel, source = page.t, page.panel, page.asked_source
    notes = [info("page.credit", credit=panel.credit), answer.ending(page.selection)]
    notes += reminder(page)
    refresh = None
    if source:
        status = page.services.catalog.status(source)
        if status.note and source == page.query.source:
            notes.append(status.note)
        if status.can_refresh:
            refresh = action("refresh", t("page.refresh"), command="refresh", style="quiet")
    spans = [html.Span(t.note(note), className=note.level) for note in notes]
    return [*spans, refresh, to_other_era(page), feed.marker(page)]


def notices(page: Page) -> Node:
    example = example_of(page.query)
    notes = list(page.notices)
    if page.query.view == "data":  # it shows neither the example nor the menus
        return [message(note, page.t) for note in notes]
    notes += feed.warnings(page) + _about_this_place(page)
    if page.selection.panel.lacks_calendar and not page.query.presenting:
        notes.append(info("calendar.lacking"))
    notes += [] if page.query.presenting else region_wanted(page.selection.panel.calendar)
    told = [message(note, page.t) for note in notes] + overtaken.what_ifs(page)
    if example and not (page.query.presenting or is_first_visit(page)):
        told.append(html.P(page.t(f"example.{example}.story"), className="story"))
    return told


def _about_this_place(page: Page) -> list[Note]:
    """A source's warnings that name the place, such as that few of its hospitals reported."""
    place = page.selection.place
    return [
        replace(note, values={**note.values, "places": [place_name(place)]})
        for note in page.panel.repairs
        if note.level == "warning"
        and is_of_source(note, page.selection)
        and isinstance(places := note.values.get("places"), list)
        and place.name in places
    ]


def _place_menu(page: Page) -> Node:
    t, panel = page.t, page.panel
    grouped = len(panel.places) > 8
    choices = [
        Choice(
            place.name,
            t.value(place_name(place)),
            t(f"level.{place.level}") if grouped else None,
        )
        for place in panel.places
    ]
    return menu("place", t("page.place"), page.selection.place.name, choices, {"place": VALUE})


def _model_menu(page: Page) -> Node:
    t, selection = page.t, page.selection
    choices = []
    for name, model in MODELS.items():
        label, objection = t(f"{name}.name"), selection.objection(model)
        if objection:
            label = t("page.model_unavailable", model=label, reason=objection)
        choices.append(Choice(name, label, disabled=objection is not None))
    edit: Edit = {
        OPTION_PREFIX + "*": None,
        "model": VALUE,
    }  # no place's options suit another model
    return menu("model", t("page.model"), selection.model.name, choices, edit)


def _example_menu(page: Page) -> Node:
    t = page.t
    choices = [Choice("", t("page.choose_example"), disabled=True)] + [
        Choice(name, t(f"example.{name}.title"), edit={**opening(query), "view": "workbench"})
        for name, query in EXAMPLES.items()
    ]
    return menu("example", t("page.examples"), example_of(page.query) or "", choices, {})
