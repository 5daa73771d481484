"""The top of the page: views, language, and what to forecast."""

from urllib.parse import parse_qs

from dash import html

from dashboard.analysis.examples import EXAMPLES, OPENINGS, example_of
from dashboard.analysis.link import OPTION_PREFIX, VIEWS, to_link
from dashboard.analysis.query import Query
from dashboard.data.sources import SOURCES
from dashboard.locales import LANGUAGES
from dashboard.report import answer
from dashboard.report.answer.phrases import series_name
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
from dashboard.ui.page import Page
from models import MODELS
from models.core.notes import info

# "*" clears every key but those that say how the page is shown.
NEW_SUBJECT: Edit = {"*": None}
NEW_MODEL: Edit = {OPTION_PREFIX + "*": None}


def masthead(page: Page) -> Node:
    t, query = page.t, page.query
    views = [
        action(f"view-{name}", t(f"view.{name}"), {"view": name}, current=name == query.view)
        for name in VIEWS
    ]
    languages = [Choice(code, name) for code, name in LANGUAGES.items()]
    present = t("page.stop_presenting" if query.presenting else "page.present")
    return [
        html.H1("Bedcast"),
        html.Nav(views, **aria(label=t("page.views"))),
        row(
            action("copy-link", t("page.copy_link"), local="copy", done=t("page.copied")),
            action("present", present, {"present": None if query.presenting else "1"}),
            menu("language", t("page.language"), t.language, languages, {"lang": VALUE}),
            kind="tools",
        ),
    ]


def pickers(page: Page) -> Node:
    t, selection = page.t, page.selection
    series = [
        Choice(name, t.note(series_name(name, page.dataset.unit_of(name, selection.place))))
        for name in page.dataset.forecast_series(selection.place)
    ]
    menus = [
        _source_menu(page),
        _place_menu(page),
        menu("series", t("page.series"), selection.series, series, {"series": VALUE}),
        calendar_menu(page),
        _model_menu(page),
        _example_menu(page),
    ]
    summary = t("page.change", model=t(f"{selection.model.name}.name"))
    return script("Folded", id="menus", title=summary, onPhoneOnly=True, children=row(*menus))


def provenance(page: Page) -> Node:
    """Whose data these are, where they end, and how fresh our copy is."""
    t, dataset, source = page.t, page.dataset, page.asked.source
    notes = [info("page.credit", credit=dataset.credit), answer.ending(page.selection)]
    refresh = None
    if source and not page.asked.upload:
        status = page.services.catalog.status(source)
        if status.note and source == page.query.source:
            notes.append(status.note)
        if status.can_refresh:
            refresh = action("refresh", t("page.refresh"), command="refresh", style="quiet")
    return [*(html.Span(t.note(note), className=note.level) for note in notes), refresh]


def notices(page: Page) -> Node:
    example = example_of(page.query)
    story = [info(f"example.{example}.story")] if example and not page.query.presenting else []
    notes = list(page.notices)
    if page.query.view == "data":  # it shows neither the example nor the menus
        return [message(note, page.t) for note in notes]
    if page.selection.dataset.lacks_calendar and not page.query.presenting:
        notes.append(info("calendar.lacking"))
    return [message(note, page.t) for note in (*notes, *story)]


def _source_menu(page: Page) -> Node:
    t, query = page.t, page.query
    choices = [
        Choice(name, t(f"source.{name}.name"), edit=opening(OPENINGS.get(name, Query(name))))
        for name in SOURCES
    ]
    if query.upload:
        choices.append(Choice("upload", t.note(page.dataset.title)))
    value = "upload" if query.upload else query.source or ""
    return menu("source", t("page.source"), value, choices, {})


def opening(query: Query) -> Edit:
    """The edit that leaves the present subject for this one."""
    return {**NEW_SUBJECT, **parse_qs(to_link(query)[1:])}


def _place_menu(page: Page) -> Node:
    t, dataset = page.t, page.dataset
    grouped = len(dataset.places) > 8
    choices = [
        Choice(
            place.name,
            t.value(answer.place_name(place)),
            t(f"level.{place.level}") if grouped else None,
        )
        for place in dataset.places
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
            edit={**opening(query), "view": None},
        )
        for name, query in EXAMPLES.items()
    ]
    return menu("example", t("page.examples"), example_of(page.query) or "", choices, {})
