"""A model's options, from the text of a link or a flag."""

from contextlib import suppress

from dashboard.analysis.query import parse_date, parse_number
from dashboard.panel.panel import Panel
from dashboard.settings import parse_switch
from models.core.model import Model
from models.core.options import resolve_options

_PARSERS = {"switch": parse_switch, "number": parse_number, "integer": parse_number}


def parse_options(
    texts: tuple[tuple[str, str], ...], model: Model, panel: Panel
) -> dict[str, object]:
    kinds = {option.name: option.kind for option in model.options}
    options: dict[str, object] = {}
    for name, text in texts:
        options[name] = panel.day_of(parse_date(text)) if kinds.get(name) == "day" else text
        with suppress(ValueError):  # the option itself says what it wants instead
            if parse := _PARSERS.get(kinds.get(name, "")):
                options[name] = parse(text)
    resolve_options(model.options, options)
    return options
