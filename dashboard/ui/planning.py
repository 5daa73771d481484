"""Capacity, what-ifs on transmission, and saved scenarios."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
from dash import html

from dashboard.analysis.link import MAX_LENGTH, capacity_key, scenario_text, to_link
from dashboard.analysis.query import (
    MAX_CAPACITIES,
    MAX_NAME_LENGTH,
    MAX_SCENARIOS,
    MAX_WHAT_IFS,
    OF_A_PLACE,
    CapacityStep,
    DatedWhatIf,
    Query,
    Scenario,
)
from dashboard.report import tables
from dashboard.ui.components import (
    VALUE,
    Choice,
    Node,
    action,
    card,
    field,
    menu,
    message,
    replaced,
    row,
    table,
)
from dashboard.ui.history_cards import save_beds
from dashboard.ui.overtaken import update_scenario
from dashboard.ui.page import Page
from dashboard.ui.ways import opening
from models.core.notes import warning

PRESETS = {"strict": 0.5, "moderate": 0.7, "light": 0.9, "mixing": 1.15, "variant": 1.3}
DEFAULT_FACTOR = PRESETS["moderate"]


def capacity_card(page: Page) -> Node:
    t, selection = page.t, page.selection
    if not selection.beds.has_capacity:
        return None
    key, steps = capacity_key(selection.series, selection.place.name), selection.beds.capacity_steps
    dated = [step for step in steps if step.since]
    base = next((step.beds for step in reversed(steps) if not step.since), None)
    now = selection.beds.capacity([selection.end])[0]
    source = selection.beds.source
    beds = field(
        "capacity",
        "number",
        t("capacity.beds"),
        base,
        {key: [VALUE, *map(str, dated)]},
        placeholder=str(round(now)) if base is None and np.isfinite(now) else "",
        help=source and t(f"capacity.from_{source}"),
        min=0,
    )
    add = None
    if np.isfinite(now) and len(page.query.capacities) < MAX_CAPACITIES:
        latest = max([selection.end_date, *(step.since or date.min for step in dated)])
        same = round(selection.beds.capacity([page.panel.day_of(latest)])[0])
        added = CapacityStep(same, latest + timedelta(days=7))
        edit = {key: [*map(str, steps), str(added)]}
        add = action("add-step", t("capacity.add"), edit, style="quiet")
    rows = (_step_row(page, key, steps, index) for index, step in enumerate(steps) if step.since)
    return html.Div([beds, *rows, add, save_beds(page, "save-beds")], id="capacity-card")


def _step_row(page: Page, key: str, steps: tuple[CapacityStep, ...], index: int) -> Node:
    t, step, name = page.t, steps[index], f"step-{index}"

    def changed(text: str | None) -> dict[str, object]:
        return {key: replaced(steps, index, text)}

    return row(
        field(
            f"{name}-date", "date", t("capacity.from"), step.since, changed(f"{VALUE}:{step.beds}")
        ),
        field(
            f"{name}-beds",
            "number",
            t("capacity.beds"),
            step.beds,
            changed(f"{step.since}:{VALUE}"),
            min=0,
        ),
        action(f"{name}-remove", t("page.remove"), changed(None), style="quiet"),
        kind="item",
    )


def has_what_ifs(page: Page) -> bool:
    return page.offers_transmission or bool(page.query.what_ifs)


def what_if_controls(page: Page) -> Node:
    t, selection, what_ifs = page.t, page.selection, page.query.what_ifs
    if not has_what_ifs(page):
        return None
    latest = max([selection.end_date, *(item.day for item in what_ifs)])
    added = DatedWhatIf(latest + timedelta(days=min(7, page.query.horizon)), DEFAULT_FACTOR)
    edit = {"what_if": [*map(str, what_ifs), str(added)]}
    add = action("add-what-if", t("what_if.add"), edit, disabled=len(what_ifs) >= MAX_WHAT_IFS)
    return html.Div(
        [
            row(add, kind="tries")
            if page.offers_transmission
            else message(warning("what_if.no_wave"), t),
            *(_what_if_row(page, index) for index in range(len(what_ifs))),
            html.P(t("what_if.reading"), className="reading") if what_ifs else None,
        ],
        id="what-if-card",
    )


def _what_if_row(page: Page, index: int) -> Node:
    t, what_ifs, name = page.t, page.query.what_ifs, f"what-if-{index}"
    item = what_ifs[index]

    def changed(text: str | None) -> dict[str, object]:
        return {"what_if": replaced(what_ifs, index, text)}

    size, resized = f"{item.factor:g}", changed(f"{item.day}:{VALUE}")
    choices = [
        Choice(f"{factor:g}", t(f"what_if.preset.{preset}", share=abs(factor - 1)))
        for preset, factor in PRESETS.items()
    ]
    if item.factor not in PRESETS.values():
        choices.append(Choice(size, t("what_if.preset.own")))
    scale = {"min": 0, "max": max(item.factor, 2), "step": 0.05, "asChange": True}
    presets = menu(f"{name}-preset", t("what_if.what"), size, choices, resized)
    return row(
        presets if page.offers_transmission else None,
        action(f"{name}-remove", "✕", changed(None), style="quiet", title=t("page.remove")),
        field(f"{name}-date", "date", t("what_if.date"), item.day, changed(f"{VALUE}:{size}")),
        field(f"{name}-size", "range", t("what_if.size"), size, resized, **scale),
        kind="transmission",
    )


def scenario_keeper(page: Page) -> Node:
    t, query, selection = page.t, page.query, page.selection
    if page.analysis is None:
        return None
    if len(query.scenarios) >= MAX_SCENARIOS:
        return html.P(t("scenarios.full", most=MAX_SCENARIOS), className="reading")
    kept = (*query.scenarios, Scenario(VALUE, selection.kept()))
    if len(to_link(replace(query, scenarios=kept))) + 12 * MAX_NAME_LENGTH > MAX_LENGTH:
        return html.P(t("scenarios.too_long"), className="reading")
    return field(
        "scenario-name",
        "text",
        t("scenarios.name"),
        "",
        {"scenario": [*map(scenario_text, kept)], "what_if": None, "change": None},
        placeholder=t("scenarios.default_name", number=len(query.scenarios) + 1),
        max=MAX_NAME_LENGTH,
        submit=t("scenarios.save"),
        help=t("scenarios.clears") if query.assumptions else None,
    )


def scenario_card(page: Page) -> Node:
    """Only when there is something to compare."""
    t, query = page.t, page.query
    if not (page.analysis and (page.selection.is_supposed or query.scenarios)):
        return None
    title, rows = t("scenarios.title"), tables.scenario_rows(page.analysis, t)
    return card(
        title,
        table(title, rows, name="scenario-table"),
        html.P(page.say("scenarios.of_lines"), className="reading"),
        *(_scenario_row(page, index) for index in range(len(query.scenarios))),
        reading=t("scenarios.reading"),
        name="scenario-card",
    )


def _scenario_row(page: Page, index: int) -> Node:
    t, scenarios = page.t, page.query.scenarios
    saved = scenarios[index]
    others = {"scenario": replaced([*map(scenario_text, scenarios)], index, None)}
    restored = {**opening(_restored(page, saved.query)), "view": page.query.view}
    return row(
        html.P([html.Strong(saved.name), " ", tables.describe_scenario(saved, page.panel, t)]),
        update_scenario(page, index, "scenario"),
        action(f"scenario-{index}-open", t("scenarios.open"), restored, style="quiet"),
        action(f"scenario-{index}-remove", t("page.remove"), others, style="quiet"),
        kind="saved",
    )


def _restored(page: Page, saved: Query) -> Query:
    """The scenario's choices in place of the page's. Those for other places stay as they are."""
    query, here = page.query, page.selection.place.name
    named = (place for place in page.panel.places if place.name == saved.place)
    there = replace(page.selection, place=next(named, page.selection.place))

    def is_apart(place: str | None) -> bool:
        return place != saved.place and not there.is_in_line(place)

    own = Query(place=here, **{name: getattr(query, name) for name in OF_A_PLACE})
    parts = {each.place: each.changes for each in saved.elsewhere}
    left = [
        replace(
            each,
            changes=each.changes if is_apart(each.place) else parts.pop(each.place, ()),
            options=each.options if saved.model == page.selection.model.name else (),
        )
        for each in (*query.elsewhere, own)
        if each.place != saved.place
    ]
    left += [each for each in saved.elsewhere if each.place in parts]
    beds = (e for e in query.capacities if e.series != saved.series or not there.holds(e.place))
    stays = (e for e in query.stays if e.series != saved.series or is_apart(e.place))
    return replace(
        saved,
        source=query.source,
        upload=query.upload,
        scenarios=query.scenarios,
        notice=query.notice,
        elsewhere=tuple(left),
        capacities=(*beds, *saved.capacities),
        stays=(*stays, *saved.stays),
        lists=(*(each for each in query.lists if is_apart(each.place)), *saved.lists),
    )
