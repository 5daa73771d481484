"""The top of the page: views, language, and what to forecast."""

from dataclasses import replace

from dash import html

from dashboard.analysis.caveats import is_of_source
from dashboard.analysis.examples import EXAMPLES, example_of
from dashboard.analysis.link import OPTION_PREFIX, VIEWS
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
from dashboard.ui.ways import disease_menu, opening_example, source_menu, to_other_era
from models import MODELS
from models.core.notes import Note, info

NEW_MODEL: Edit = {OPTION_PREFIX + "*": None}


def masthead(page: Page) -> Node:
    t, query = page.t, page.query
    views = [
        action(f"view-{name}", t(f"view.{name}"), {"view": name}, current=name == query.view)
        for name in VIEWS
        if name == page.overview or name not in ("today", "places")
    ]
    languages = [Choice(code, name) for code, name in LANGUAGES.items()]
    present = t("page.stop_presenting" if query.presenting else "page.present")
    return [
        html.H1("Bedcast"),
        html.Nav(views, **aria(label=t("page.views"))),
        row(
            copy_link(page, "copy-link", t("page.copy_link")),
            action("present", present, {"present": None if query.presenting else "1"}),
            menu("language", t("page.language"), t.language, languages, {"lang": VALUE}),
            kind="tools",
        ),
    ]


def pickers(page: Page) -> Node:
    t, selection = page.t, page.selection
    series = [
        Choice(name, t.note(series_name(name, page.panel.unit_of(name, selection.place))))
        for name in page.panel.forecast_series(selection.place)
    ]
    diseases = disease_menu(page)
    menus = [
        source_menu(page),
        diseases,
        _place_menu(page),
        None
        if diseases is not None and len(series) == 1  # its room goes to the diseases
        else menu("series", t("page.series"), selection.series, series, {"series": VALUE}),
        calendar_menu(page),
        _model_menu(page),
        _example_menu(page),
    ]
    summary = t("page.change", model=t(f"{selection.model.name}.name"))
    return script("Folded", id="menus", title=summary, onPhoneOnly=True, children=row(*menus))


def provenance(page: Page) -> Node:
    """Whose data these are, where they end, and how fresh our copy is."""
    t, panel, source = page.t, page.panel, page.asked.source
    notes = [info("page.credit", credit=panel.credit), answer.ending(page.selection)]
    notes += reminder(page)
    refresh = None
    if source and not page.asked.upload:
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
    if example and not page.query.presenting:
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
    edit = {**NEW_MODEL, "model": VALUE}
    return menu("model", t("page.model"), selection.model.name, choices, edit)


def _example_menu(page: Page) -> Node:
    t = page.t
    choices = [Choice("", t("page.choose_example"), disabled=True)] + [
        Choice(
            name,
            t(f"example.{name}.title"),
            edit=opening_example(query),
        )
        for name, query in EXAMPLES.items()
    ]
    return menu("example", t("page.examples"), example_of(page.query) or "", choices, {})
