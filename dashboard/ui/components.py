"""Our own components, drawn by the scripts in assets/, and small pieces that panels share.

Dash's dropdowns, sliders and date pickers cannot be named by a label, and they report the
server's updates as if the user had made them. These are native controls that fire only on a
user's action. Each carries an *edit*: link keys with their new values, where None removes a key,
a list repeats it, and `VALUE` stands for what the user entered.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from babel import dates, numbers
from dash import dcc, html
from dash.development.base_component import Component

from dashboard.locales import Translator, catalogue, locale_of
from dashboard.report.figures.style import Figure
from models.core.notes import Note

VALUE = "\ue000"  # not printable, so no name from a link or a file holds it
Edit = Mapping[str, object]
Node = Any  # whatever Dash takes as children


class _Script(Component):
    _namespace = "bedcast_components"

    def __init__(self, component: str, /, **props: Any) -> None:
        self._type = component
        self._prop_names = ["id", "children", *props]
        self._valid_wildcard_attributes = []
        # Dash's own constructor would try to import the namespace again for every property.
        vars(self).update({name: value for name, value in props.items() if value is not None})


def script(component: str, /, **props: Any) -> Node:
    return _Script(component, **props)


def plain(name: str, children: Node) -> Node:
    """Elements and our own controls, drawn by React alone: Dash's cost for each slows a drag."""
    return script("Plain", id=f"{name}-parts", parts=children)


@dataclass(frozen=True)
class Choice:
    """A choice's own `edit` replaces its menu's."""

    value: str
    label: str
    group: str | None = None
    disabled: bool = False
    edit: Edit | None = None


def menu(
    name: str, label: str, value: str, choices: Iterable[Choice], edit: Edit, **more: Any
) -> Node:
    listed = [
        {key: item for key, item in vars(c).items() if item or key == "value"} for c in choices
    ]
    return field(name, "select", label, value, edit, choices=listed, **more)


def field(
    name: str,
    kind: Literal["select", "date", "number", "range", "checkbox", "text"],
    label: str,
    value: object,
    edit: Edit,
    **more: Any,
) -> Node:
    """`more` may hold `help`, `placeholder`, `min`, `max`, `step` and `submit`, a button's text.

    An emptied field removes the entries that hold `VALUE`, unless it is `required` or has an edit
    for being `blank`. A checkbox's value is 1 or 0.
    """
    shown = value if isinstance(value, bool) else "" if value is None else str(value)
    return script("Field", id=name, kind=kind, label=label, value=shown, edit=edit, **more)


def action(name: str, label: str, edit: Edit | None = None, **more: Any) -> Node:
    """A button. `more` may hold `style`, `title`, `hint`, `disabled`, `pressed` and `current`.

    In place of an edit, `command` asks the server for something, and `local` the browser.
    `reveals` is the id of what shows the edit's effect, which is brought into view.
    """
    return script("Action", id=name, label=label, edit=edit, **more)


def table(
    caption: str, rows: Sequence[Sequence[str]], chosen: int | None = None, name: str | None = None
) -> Node:
    """Cells are text. The first row is the header, and the first cell of each other heads it."""
    return script("Table", id=name, caption=caption, header=rows[0], rows=rows[1:], chosen=chosen)


def chart(
    name: str,
    title: str,
    reading: str,
    figure: Figure,
    t: Translator,
    on_click: Edit | None = None,
    size: Literal["", "double", "wide"] = "",
    on_hover: Sequence[str] | None = None,
) -> Node:
    """A titled chart with its images and its table.

    A click applies `on_click`, with `VALUE` + "x" and `VALUE` + "y" as the point's coordinates.
    Under the pointer, they are tried as the two options in `on_hover`, on the main chart.
    """
    graph = dcc.Graph(id=name, figure=figure, config=graph_config(t.language), responsive=True)
    return script(
        "Chart",
        id=f"{name}-card",
        children=graph,
        title=title,
        reading=reading,
        words=chart_words(t),
        onClick=on_click,
        onHover=on_hover,
        size=size,
    )


def words(t: Translator, section: str) -> dict[str, str]:
    """For a script: a section of the catalogue, less the templates that need values."""
    found = ((code.rpartition("."), text) for code, text in catalogue(t.language).items())
    return {name: text for (area, _, name), text in found if area == section and "{" not in text}


def chart_words(t: Translator) -> dict[str, str]:
    return {"table": t("page.as_table"), "save": t("page.save_image"), "date": t("table.date")}


@cache
def graph_config(language: str) -> Any:
    locale = locale_of(language)

    def names(kind: Any, width: str, order: Iterable[int]) -> list[str]:
        return [kind(width, locale=locale)[index] for index in order]

    from_sunday = [6, *range(6)]
    formats = {
        "months": names(dates.get_month_names, "wide", range(1, 13)),
        "shortMonths": names(dates.get_month_names, "abbreviated", range(1, 13)),
        "days": names(dates.get_day_names, "wide", from_sunday),
        "shortDays": names(dates.get_day_names, "abbreviated", from_sunday),
        "decimal": numbers.get_decimal_symbol(locale),
        "thousands": numbers.get_group_symbol(locale),
    }
    return {
        "displayModeBar": False,
        "displaylogo": False,
        "showSendToCloud": False,
        "doubleClick": False,
        "showTips": False,
        "locale": language,
        "locales": {language: {"dictionary": {}, "format": formats}},
    }


def message(note: Note, t: Translator, *more: Node) -> Node:
    return html.Div([html.Span(t.note(note)), *more], className=f"message {note.level}")


def prose(
    notes: Iterable[Note],
    t: Translator,
    kind: str = "",
    folds: Collection[Note] = (),
    **more: str | None,
) -> Node:
    """Notes as one paragraph, in which warnings stand out. `more` may hold `id`.

    Those in `folds` wait behind a button, unless they warn.
    """
    sentences = [(n.level, t.note(n), n in folds and n.level == "info") for n in notes]
    toggle = [t("page.more"), t("page.less")] if folds else None
    return script("Prose", kind=kind, sentences=sentences, words=toggle, **more)


def card(title: str, *children: Node, reading: str = "", name: str, wide: bool = False) -> Node:
    lead = [html.P(reading, className="reading")] if reading else []
    kind = "card wide" if wide else "card"
    return html.Section([html.H2(title), *lead, *children], id=name, className=kind)


def row(*children: Node, kind: str = "") -> Node:
    return html.Div(
        [child for child in children if child is not None], className=f"row {kind}".strip()
    )


def folded(name: str, title: str, *children: Node) -> Node:
    return script("Folded", id=name, title=title, children=list(children))


def aria(**attributes: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in attributes.items()}


def replaced(items: Sequence[object], index: int, new: str | None) -> list[str]:
    """A repeated link key with one entry changed, or with None, removed."""
    texts = [str(item) for item in items]
    return texts[:index] + ([] if new is None else [new]) + texts[index + 1 :]
