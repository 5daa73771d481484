"""Everything that a model declares or says can be put into words."""

import ast
import string
from pathlib import Path

import pytest

import models
from dashboard.locales import Translator, catalogue
from models import MODELS, forecast
from models.core.exhibits import Curves, Surface, Table
from tests.models import simulations as sim

WORDING = catalogue("en")


def missing(model, keys):
    return [key for key in keys if not {f"{model}.{key}", f"common.{key}"} & WORDING.keys()]


@pytest.mark.parametrize("model", MODELS)
def test_names_and_options(model):
    keys = ["name", "summary"]
    for option in MODELS[model].options:
        parts = ["label", "help", *(f"choice.{choice}" for choice in option.choices)]
        keys += [f"option.{option.name}.{part}" for part in parts]
    assert not missing(model, keys)


@pytest.mark.parametrize("model", MODELS)
def test_parameters_and_exhibits(model):
    fit = forecast(model, sim.observations_for(MODELS[model], sim.hospital()), end=60).fit
    assert not missing(model, [f"parameter.{name}" for name in fit.parameters])
    for exhibit in fit.exhibits(28):
        match exhibit:
            case Curves():
                parts = ["y"] if exhibit.by_day else ["x", "y"]
                texts = [line.label for line in exhibit.lines]
            case Surface():
                parts, texts = ["x", "y", "z"], [line.label for line in exhibit.marks]
            case Table():
                parts = [f"column.{column}" for column in exhibit.columns]
                texts = [cell for row in exhibit.rows for cell in row]
        assert {f"{exhibit.code}.{part}" for part in ("title", "reading", *parts)} <= WORDING.keys()
        assert all(Translator().value(text) for text in texts)


def notes_in_source():
    """Each literal code given to a note or refusal, with the names of its keyword values."""
    for path in Path(models.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            maker = getattr(getattr(node, "func", None), "id", None)
            is_note = maker in ("Note", "info", "warning", "Refusal")
            if is_note and isinstance(node.args[0], ast.Constant):
                names = {keyword.arg for keyword in node.keywords}
                yield node.args[0].value, None if maker == "Note" or None in names else names


def test_every_note_has_wording_and_the_values_that_it_names():
    notes = list(notes_in_source())
    assert len(notes) > 50
    assert not [code for code, _ in notes if code not in WORDING]
    for code, given in notes:
        needed = {name for _, name, _, _ in string.Formatter().parse(WORDING[code]) if name}
        assert given is None or needed <= given, code
