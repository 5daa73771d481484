"""The training window, knots and the model's options, as fields."""

import math
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from dash import html

from dashboard.analysis import weeks
from dashboard.analysis.link import OPTION_PREFIX
from dashboard.analysis.query import DatedKnot
from dashboard.analysis.selection import select
from dashboard.analysis.workings import suggested_knots
from dashboard.panel.measures import PERIODS
from dashboard.report import answer
from dashboard.ui.components import (
    VALUE,
    Choice,
    Edit,
    Node,
    action,
    card,
    field,
    menu,
    replaced,
    row,
)
from dashboard.ui.page import Page
from models.core.notes import Refusal, info, warning
from models.core.options import LEARN_FROM, Option
from models.core.series import WEEK
from models.forecasting import MAX_HORIZON, MAX_KNOTS

WEEKS_AHEAD = (1, 2, 3, 4, 6, 8, 13, 26, 52)
_LEARN_FROM = OPTION_PREFIX + LEARN_FROM.name


def window_fields(page: Page) -> Node:
    t, selection = page.t, page.selection
    first, last = (str(page.panel.date_of(day)) for day in selection.counts.known_span)
    start, end = str(selection.start_date), str(selection.end_date)
    edit, limits = {"start": start, "end": end, "zoom": None}, {"min": first, "max": last}
    is_comparing = page.query.view == "compare"  # some of its models need a start
    is_open = not is_comparing and selection.is_open
    started = edit | {"start": VALUE} | ({} if is_comparing else limiting(page))
    ended = edit | {"end": VALUE} | ({} if page.query.start and not is_open else {"start": None})
    from_field = field(
        "start", "date", t("page.start"), first if is_open else start, started, **limits
    )
    back = action("learn-from-all", page.say("page.learn_from_all"), {_LEARN_FROM: None})
    return row(
        None if is_open and not limiting(page) else from_field,
        field("end", "date", t("page.end"), end, ended, **limits),
        _horizon_field(page),
        _step_menu(page),
        back if selection.options.get(LEARN_FROM.name) == "window" else None,
    )


def limiting(page: Page) -> dict[str, str]:
    """The edit that holds a model to its window, if it would otherwise learn from all days."""
    return {_LEARN_FROM: "window"} if LEARN_FROM in page.selection.model.options else {}


def _horizon_field(page: Page) -> Node:
    t, horizon, edit = page.t, page.query.horizon, {"horizon": VALUE, "zoom": None}
    if not page.selection.in_weeks or horizon < WEEK:
        return field("horizon", "number", t("page.horizon"), horizon, edit, min=1, max=MAX_HORIZON)
    offered = sorted({*WEEKS_AHEAD, horizon // WEEK})
    choices = [Choice(str(WEEK * count), str(count)) for count in offered]
    return menu("horizon-weeks", t("weeks.ahead"), str(horizon - horizon % WEEK), choices, edit)


def _step_menu(page: Page) -> Node:
    """For a daily flow that has weekly totals, and wherever the link has made the choice."""
    t, selection = page.t, page.selection
    if not (selection.measure.is_flow or page.asked.by):
        return None
    other = "day" if selection.by_week else "week"
    if weeks.objection(page.panel, selection.place, selection.series, other):
        return None
    choices = [Choice(step, t(f"weeks.by_{step}")) for step in PERIODS]
    edit = {"by": VALUE, "zoom": None}
    return menu("by", t("weeks.by"), page.query.by or "day", choices, edit)


def standard_options(page: Page) -> Edit:
    """Resets this place's options. Those left at other places stay."""
    return {OPTION_PREFIX + name: None for name, _ in page.query.options}


def model_card(page: Page) -> Node:
    t, model = page.t, page.selection.model
    expert = [option for option in model.options if option not in _near_options(page)]
    fields = [_option_field(page, option) for option in expert]
    reset = action("reset-options", t("page.reset_options"), standard_options(page), style="quiet")
    return card(
        t("page.model_title", model=t(f"{model.name}.name")),
        html.P(page.say("knots.reading"), className="reading") if model.takes_knots else None,
        row(*fields, kind="options") if fields else None,
        row(reset) if model.options else None,
        reading=page.say(f"{model.name}.summary"),
        name="model-card",
    )


def near_options(page: Page) -> Node:
    """The model's options that stand next to the chart that they move."""
    fields = [_option_field(page, option) for option in _near_options(page)]
    return row(*fields, kind="options") if fields else None


def _near_options(page: Page) -> list[Option]:
    """The manager's view has no card for the others, so it also shows any that the link sets."""
    given = page.selection.options if page.query.view == "forecast" else {}
    return [
        option
        for option in page.selection.model.options
        if option.prominent or (option.name in given and option != LEARN_FROM)
    ]


def with_suggested_knots(page: Page) -> Page:
    try:
        days = suggested_knots(page.selection)
    except Refusal as refusal:
        return replace(page, notices=(*page.notices, warning("knots.failed", reason=refusal.note)))
    if not days:
        return replace(page, notices=(*page.notices, info("knots.none_suggested")))
    knots = tuple(dict.fromkeys((*page.query.knots, *map(DatedKnot, days))))
    return replace(page, selection=select(replace(page.query, knots=knots), page.panel))


def knot_buttons(page: Page) -> Node:
    t, selection, knots = page.t, page.selection, page.query.knots
    if not selection.model.takes_knots:
        return None
    days = sorted({selection.start_date, selection.end_date, *(knot.day for knot in knots)})
    gap, after = max(((b - a, a) for a, b in pairwise(days)), default=(timedelta(), days[0]))
    added = [*map(str, knots), str(after + gap / 2)]
    full = len(knots) >= MAX_KNOTS
    return row(
        action("add-knot", t("knots.add"), {"knot": added}, disabled=full),
        action("suggest-knots", t("knots.suggest"), command="suggest", disabled=full),
    )


def knot_rows(page: Page) -> list[Node]:
    return [_knot_row(page, index) for index in range(len(page.query.knots))]


def _knot_row(page: Page, index: int) -> Node:
    """A knot's date and buttons, with its verdict."""
    t, knots = page.t, page.query.knots
    knot, name = knots[index], f"knot-{index}"

    def changed(text: str | None) -> dict[str, object]:
        return {"knot": replaced(knots, index, text)}

    moved = changed(VALUE + ":pin" * knot.pinned)
    toggled = changed(str(replace(knot, pinned=not knot.pinned)))
    result = page.analysis.workings.knots[index] if page.analysis else None
    verdict = t.note(answer.describe_knot(result)) if result else ""
    pin = action(f"{name}-pin", t("knots.pin"), toggled, pressed=knot.pinned)
    return row(
        field(f"{name}-date", "date", t("knots.date", number=index + 1), knot.day, moved),
        html.P(verdict, className="verdict kept" if result and result.kept else "verdict"),
        pin if page.selection.model.takes_knots else None,
        action(f"{name}-remove", t("page.remove"), changed(None), style="quiet"),
        kind="knot",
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
        day = page.panel.date_of(value) if isinstance(value, int) else None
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
