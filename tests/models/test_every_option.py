"""No control may do nothing. Options come from the registry, so a new one is covered at once."""

from contextlib import suppress
from dataclasses import asdict
from functools import cache

import numpy as np
import pytest

from models import MODELS, Observations, Refusal, forecast
from tests.models import simulations as sim

START, END = 100, 139


def two_waves():
    """A long history that ends in a rise, with a bend in it, and every series."""
    first, second = sim.hospital(END - 34), sim.hospital(35, seed=1)
    series = {name: np.r_[first[name], second[name]] for name in first}
    cases = 3 * series["admissions"] + 20
    tests = {"tests": np.full(END + 1, 9000.0), "positive_tests": cases}
    return series | tests | {"cases": cases, "all_deaths": 2 * series["deaths"]}


SERIES = two_waves()
STEADY = sim.drifting(END + 1, np.random.default_rng(0), growth=0.01)
DATA = [
    Observations(SERIES, "beds", 5e6),
    Observations(SERIES, "icu", 5e6),
    Observations({"beds": STEADY}, "beds", 5e6),
    Observations({"beds": sim.gaussian_wave(END + 1, peak=END - 10)}, "beds", 5e6),
]


def alternatives(option):
    """Values other than the default, the most ordinary first."""
    match option.kind:
        case "switch":
            values = [True, False]
        case "choice":
            values = option.choices
        case "day":
            values = [START]
        case _ if option.default:
            values = [option.default * 2, option.default / 2, option.low]
        case _:
            values = [np.sqrt(option.low * option.high) or option.high / 2, option.low]
    return [
        value
        for value in values
        if value != option.default and (option.choices or option.low <= value <= option.high)
    ]


def numbers(value):
    """Every array within, in order."""
    if isinstance(value, np.ndarray):
        return [value.tobytes()]
    parts = value.values() if isinstance(value, dict) else value
    is_nested = isinstance(value, dict | list | tuple)
    return [array for part in parts for array in numbers(part)] if is_nested else []


@cache
def drawn(model, data, *options):
    """What a user would see plotted. Notes and parameters do not count: they may merely echo."""
    result = forecast(model, DATA[data], start=START, end=END, options=dict(options))
    plots = [asdict(plot) for plot in (*result.overlays, *result.fit.exhibits(28))]
    return hash((*numbers([result.central, result.paths, plots]), result.growth))


def settings(model, option):
    """The defaults, then each other option changed: some act only together with another."""
    others = [other for other in MODELS[model].options if other is not option]
    return [(), *(((other.name, alternatives(other)[0]),) for other in others)]


def changes_something(model, option, values):
    for setting in settings(model, option):
        for data in range(len(DATA)):
            for value in values:
                with suppress(Refusal):
                    before = drawn(model, data, *setting)
                    if drawn(model, data, *setting, (option.name, value)) != before:
                        return True
    return False


def cases():
    """Each choice must tell, and for any other option some value must."""
    for name, model in MODELS.items():
        for option in model.options:
            if option.choices:
                for choice in alternatives(option):
                    yield pytest.param(name, option, [choice], id=f"{name}-{option.name}={choice}")
            else:
                yield pytest.param(name, option, alternatives(option), id=f"{name}-{option.name}")


@pytest.mark.parametrize(("model", "option", "values"), list(cases()))
def test_every_option_changes_something(model, option, values):
    assert changes_something(model, option, values)


@pytest.mark.parametrize("model", MODELS)
def test_the_same_request_is_drawn_the_same_so_a_change_is_the_options_doing(model):
    data = next(index for index, data in enumerate(DATA) if not MODELS[model].objection(data))
    assert drawn.__wrapped__(model, data) == drawn.__wrapped__(model, data)
