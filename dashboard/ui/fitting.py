"""The training window, knots and the model's options, as fields."""

import math
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from dash import html

from dashboard.analysis import weeks
from dashboard.analysis.analysis import suggested_knots
from dashboard.analysis.link import OPTION_PREFIX
from dashboard.analysis.query import DatedKnot
from dashboard.analysis.selection import select
from dashboard.ui.components import (
    VALUE,
    Choice,
    Node,
    action,
    card,
    field,
    folded,
    menu,
    replaced,
    row,
)
from dashboard.ui.masthead import NEW_MODEL
from dashboard.ui.page import Page
from models import MODELS
from models.core.notes import Refusal, info, warning
from models.core.options import Option
from models.core.series import EVENTS, WEEK
from models.forecasting import MAX_HORIZON, MAX_KNOTS

WEEKS_AHEAD = (1, 2, 3, 4, 6, 8, 13, 26, 52)


def window_fields(page: Page) -> Node:
    t, selection = page.t, page.selection
    first, last = (str(page.dataset.date_of(day)) for day in selection.known_span)
    start, end = str(selection.start_date), str(selection.end_date)
    edit = {"start": start, "end": end, "zoom": None}
    return row(
        field(
            "start", "date", t("page.start"), start, edit | {"start": VALUE}, min=first, max=last
        ),
        field("end", "date", t("page.end"), end, edit | {"end": VALUE}, min=first, max=last),
        _horizon_field(page),
        _step_menu(page),
    )


def _horizon_field(page: Page) -> Node:
    t, horizon, edit = page.t, page.query.horizon, {"horizon": VALUE, "zoom": None}
    if not page.selection.in_weeks or horizon < WEEK:
        return field("horizon", "number", t("page.horizon"), horizon, edit, min=1, max=MAX_HORIZON)
    offered = sorted({*WEEKS_AHEAD, horizon // WEEK})
    choices = [Choice(str(WEEK * count), str(count)) for count in offered]
    return menu("horizon-weeks", t("weeks.ahead"), str(horizon - horizon % WEEK), choices, edit)


def _step_menu(page: Page) -> Node:
    """For a flow that has weekly totals, and wherever the link has made the choice."""
    t, selection = page.t, page.selection
    has_choice = selection.series in EVENTS and selection.unit.is_count
    if not (has_choice or page.asked.by):
        return None
    if not selection.by_week and weeks.objection(page.dataset, selection.place, selection.series):
        return None
    choices = [Choice(step, t(f"weeks.by_{step}")) for step in weeks.STEPS]
    edit = {"by": VALUE, "zoom": None}
    return menu("by", t("weeks.by"), page.query.by or weeks.DAY, choices, edit)


def model_card(page: Page) -> Node:
    t, model = page.t, page.selection.model
    main = [_option_field(page, option) for option in model.options if option.prominent]
    expert = [_option_field(page, option) for option in model.options if not option.prominent]
    reset = action("reset-options", t("page.reset_options"), NEW_MODEL, style="quiet")
    return card(
        t("page.model_title", model=t(f"{model.name}.name")),
        row(*main, kind="options") if main else None,
        html.H3(t("knots.title")),
        *_knots(page),
        folded("options", t("page.options"), row(*expert, kind="options"), reset)
        if expert
        else None,
        reading=page.say(f"{model.name}.summary"),
        name="model-card",
    )


def with_suggested_knots(page: Page) -> Page:
    try:
        days = suggested_knots(page.selection)
    except Refusal as refusal:
        return replace(page, notices=(*page.notices, warning("knots.failed", reason=refusal.note)))
    if not days:
        return replace(page, notices=(*page.notices, info("knots.none_suggested")))
    knots = tuple(dict.fromkeys((*page.query.knots, *map(DatedKnot, days))))
    return replace(page, selection=select(replace(page.query, knots=knots), page.dataset))


def knot_model(page: Page) -> str | None:
    """The first model that takes knots and suits the data."""
    return next((name for name in page.selection.suited_models if MODELS[name].takes_knots), None)


def knot_model_button(page: Page, name: str) -> Node:
    if not (model := knot_model(page)):
        return None
    label = page.t("knots.switch", model=page.t(f"{model}.name"))
    return action(name, label, {**NEW_MODEL, "model": model})


def _knots(page: Page) -> list[Node]:
    t, selection, knots = page.t, page.selection, page.query.knots
    rows = [_knot_row(page, index) for index in range(len(knots))]
    if not selection.model.takes_knots:
        return [
            html.P(page.say("knots.not_taken"), className="reading"),
            *rows,
            row(knot_model_button(page, "knot-model")),
        ]
    days = sorted({selection.start_date, selection.end_date, *(knot.day for knot in knots)})
    gap, after = max(((b - a, a) for a, b in pairwise(days)), default=(timedelta(), days[0]))
    added = [*map(str, knots), str(after + gap / 2)]
    full = len(knots) >= MAX_KNOTS
    buttons = row(
        action("add-knot", t("knots.add"), {"knot": added}, disabled=full),
        action("suggest-knots", t("knots.suggest"), command="suggest", disabled=full),
    )
    return [html.P(page.say("knots.reading"), className="reading"), *rows, buttons]


def _knot_row(page: Page, index: int) -> Node:
    t, knots = page.t, page.query.knots
    knot, name = knots[index], f"knot-{index}"

    def changed(text: str | None) -> dict[str, object]:
        return {"knot": replaced(knots, index, text)}

    moved = changed(VALUE + ":pin" * knot.pinned)
    toggled = changed(str(replace(knot, pinned=not knot.pinned)))
    return row(
        field(f"{name}-date", "date", t("knots.date", number=index + 1), knot.day, moved),
        action(f"{name}-pin", t("knots.pin"), toggled, pressed=knot.pinned),
        action(f"{name}-remove", t("page.remove"), changed(None), style="quiet"),
        kind="item",
    )


def _option_field(page: Page, option: Option) -> Node:
    t, model = page.t, page.selection.model.name

    def words(part: str) -> str:
        return t.first_of(*(f"{owner}.option.{option.name}.{part}" for owner in (model, "common")))

    name, label = f"option-{option.name}", words("label")
    edit = {OPTION_PREFIX + option.name: VALUE}
    value = page.selection.options.get(option.name, option.default)
    if option.kind == "choice":
        choices = [Choice(choice, words(f"choice.{choice}") or choice) for choice in option.choices]
        if option.default is None:
            choices.insert(0, Choice("", t("page.automatic")))
        return menu(name, label, str(value or ""), choices, edit, help=words("help"))
    if option.kind == "switch":
        return field(name, "checkbox", label, bool(value), edit, help=words("help"))
    if option.kind == "day":
        day = page.dataset.date_of(value) if isinstance(value, int) else None
        return field(name, "date", label, day, edit, help=words("help"))
    return field(
        name,
        "range" if option.prominent and option.step else "number",
        label,
        f"{value:.10g}" if isinstance(value, float) else value,
        edit,
        help=words("help"),
        placeholder=t("page.automatic"),
        min=option.low if math.isfinite(option.low) else None,
        max=option.high if math.isfinite(option.high) else None,
        step=option.step or (1 if option.kind == "integer" else "any"),
    )
