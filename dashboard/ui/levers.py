"""The panel beside the main chart: a manager's changes, the beds and the stay."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
from dash import html

from dashboard.analysis.busiest import is_seasonal
from dashboard.analysis.link import stay_key
from dashboard.analysis.plans import can_plan, soonest_day
from dashboard.analysis.query import DatedChange
from dashboard.analysis.selection import Selection
from dashboard.ui.components import (
    VALUE,
    Choice,
    Edit,
    Node,
    action,
    field,
    menu,
    replaced,
    row,
)
from dashboard.ui.fitting import near_options
from dashboard.ui.page import Page
from dashboard.ui.planning import capacity_card, has_what_ifs, scenario_keeper, what_if_controls
from models.core.model import ChangeKind
from models.core.stay import STAY_RANGE
from models.planning.levers import MAX_CHANGES, amount_range

# Each direction's kind, and a round size to start from.
DIRECTIONS: dict[str, tuple[ChangeKind, int]] = {
    "patients_down": ("patients", -1),
    "patients_up": ("patients", 1),
    "admissions_down": ("admissions", -10),
    "admissions_up": ("admissions", 10),
    "stay_down": ("stay", -5),
    "stay_up": ("stay", 5),
    "growth_down": ("growth", -2),
    "growth_up": ("growth", 2),
}
ONE_CLICK = ("patients_down", "stay_down", "admissions_up")
# From so many patients present, so many a day are worth trying.
_PER_DAY = ((2000, 40), (90, 4), (40, 2), (0, 1))


def first_try(selection: Selection, name: str) -> DatedChange:
    kind, size = DIRECTIONS[name]
    if kind == "patients":
        level = np.nanmax(selection.counts.values[: max(selection.end + 1, 0)][-28:], initial=0)
        size *= next(number for least, number in _PER_DAY if level >= least)
    soonest = soonest_day(selection)
    if (soonest - selection.end_date).days > selection.query.horizon:  # a test on the past
        soonest = selection.end_date + timedelta(days=1)
    return DatedChange(kind, size, soonest)


def has_panel(page: Page) -> bool:
    return bool(page.selection.beds.change_kinds or has_what_ifs(page) or _options(page))


def _options(page: Page) -> Node:
    """The workbench has them under its chart."""
    return near_options(page) if page.query.view == "forecast" else None


def controls(page: Page) -> list[Node]:
    t, selection = page.t, page.selection
    if not has_panel(page):
        return []
    has_bed_base = bool(page.analysis and page.analysis.is_everyday and is_seasonal(page.analysis))
    tries = [first_try(selection, name) for name in (*ONE_CLICK, *["growth_up"] * has_bed_base)]
    buttons = [
        _adding(page, f"add-{change.kind}", change, f"change.{change.direction}.add")
        for change in tries
        if change.kind in selection.beds.change_kinds
    ]
    return [
        html.H2(t("change.title")),
        _options(page),
        row(*buttons, kind="tries"),
        html.Div([_row(page, at) for at in range(len(page.query.changes))], id="changes"),
        what_if_controls(page),
        html.Div([capacity_card(page), _stay(page)], className="grounds"),
        _beds_wanted(page),
        scenario_keeper(page),
    ]


def _adding(page: Page, name: str, change: DatedChange, code: str) -> Node:
    changes = page.query.changes
    edit = {"change": [*map(str, changes), str(change)]}
    label = page.t(code, size=abs(change.size))
    return action(name, label, edit, disabled=len(changes) >= MAX_CHANGES)


def _row(page: Page, index: int) -> Node:
    t, changes, name = page.t, page.query.changes, f"change-{index}"
    item = changes[index]

    def edited(text: object) -> Edit:
        return {"change": replaced(changes, index, None if text is None else str(text))}

    def turned(to: str) -> DatedChange:
        """A size in patients means nothing as a share, so each starts from its own."""
        return replace(first_try(page.selection, to), start=item.start, end=item.end)

    choices = [
        Choice(to, t(f"change.{to}.name"), edit=edited(turned(to)))
        for to, (kind, _) in DIRECTIONS.items()
        if kind in page.selection.beds.change_kinds
    ]
    low, high = amount_range(item.kind)
    resized = f"{item.kind}={'-' if item.is_cut else '+'}{VALUE}{item.unit}@{item.when}"
    return row(
        menu(f"{name}-kind", t("change.what"), item.direction, choices, {}),
        field(
            f"{name}-size",
            "number",
            t("change.percent" if item.unit else "change.per_day"),
            f"{abs(item.size):.10g}",
            edited(resized),
            min=0,
            max=round((-low if item.is_cut else high) * (100 if item.unit else 1)),
            step="any",
            required=True,
        ),
        action(f"{name}-remove", "✕", edited(None), style="quiet", title=t("page.remove")),
        field(
            f"{name}-start",
            "date",
            t("what_if.date"),
            item.start,
            edited(f"{item.what}@{VALUE}:{item.end or ''}"),
            min=str(page.selection.end_date + timedelta(days=1)),
            max=item.end and str(item.end),
            required=True,
        ),
        field(
            f"{name}-end",
            "date",
            t("change.until"),
            item.end,
            edited(f"{item.what}@{item.start}:{VALUE}"),
            min=str(item.start),
            blank=edited(replace(item, end=None)),
        ),
        kind="change",
    )


def _beds_wanted(page: Page) -> Node:
    beds = page.selection.beds
    if not (page.analysis and beds.has_capacity and beds.change_kinds) or can_plan(page.analysis):
        return None
    return html.P(page.t("capacity.reading"), className="reading")


def _stay(page: Page) -> Node:
    t, selection = page.t, page.selection
    if not (page.analysis and selection.beds.has_stay and selection.beds.change_kinds):
        return None
    stay, given = page.analysis.forecast.stay, selection.stay_given_at([selection.place])
    return field(
        "stay",
        "number",
        t("change.stay"),
        None if given is None else f"{given:.10g}",
        {stay_key(selection.series, selection.place.name): VALUE},
        placeholder=t.value(round(stay.days, 1)),
        help=t(f"change.stay_source.{stay.source}"),
        min=STAY_RANGE.low,
        max=STAY_RANGE.high,
        step="any",
    )
