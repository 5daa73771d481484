"""A model's options, from the text of a link or a flag."""

from dashboard.analysis.query import parse_date, parse_number
from dashboard.panel.panel import Panel
from dashboard.settings import parse_switch
from models.core.model import Model
from models.core.options import resolve_options


def parse_options(
    texts: tuple[tuple[str, str], ...], model: Model, panel: Panel
) -> dict[str, object]:
    kinds = {option.name: option.kind for option in model.options}
    options: dict[str, object] = {}
    for name, text in texts:
        try:
            match kinds.get(name):
                case "switch":
                    options[name] = parse_switch(text)
                case "number" | "integer":
                    options[name] = parse_number(text)
                case "day":
                    options[name] = panel.day_of(parse_date(text))
                case _:
                    options[name] = text
        except ValueError:
            if kinds[name] == "day":
                raise
            options[name] = text  # the option itself says what it wants instead
    resolve_options(model.options, options)
    return options
