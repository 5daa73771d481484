"""Bands are as wide as the model's earlier errors, whatever has been asked before."""

from dataclasses import replace

import numpy as np
import pytest

from models import MODELS, Observations, forecast, forecasting
from models.core.memo import Memo
from models.core.model import Problem, Projection
from models.uncertainty import earlier
from models.uncertainty.shifts import POWER, shift_size, widened
from tests.models import simulations as sim


def wandering(seed, days=200, unrest=0.006):
    random = np.random.default_rng(seed)
    rates = [0.0]
    for shock in random.normal(0, unrest, days - 1):
        rates.append(0.97 * rates[-1] + shock)
    beds = sim.with_noise(5000 * np.exp(np.cumsum(rates)), random, 0.005)
    return Observations({"beds": beds}, population=1e10)


def run(data, end, model="sh", **options):
    return forecast(model, data, start=end - 27, end=end, options=options)


def width(result, day=14):
    low, high = result.band(80)
    return np.log(high[day - 1] / low[day - 1])


@pytest.fixture
def earlier_fits(monkeypatch):
    """The origins of the earlier forecasts that get made, starting with none remembered."""
    origins, project = [], forecasting.project_alone

    def counted(model, problem, horizon):
        origins.append(problem.end)
        return project(model, problem, horizon)

    monkeypatch.setattr(earlier, "_remembered", Memo("earlier", 100))
    monkeypatch.setattr(forecasting, "project_alone", counted)
    return origins


def test_bands_hold_again_when_growth_wanders():
    def held(**options):
        inside = []
        for data in (wandering(seed, 400) for seed in range(4)):
            for end in range(100, 380, 14):
                low, high = run(data, end, "drift", replicates=100, **options).band(95)
                inside.append(low[13] <= data.values[end + 14] <= high[13])
        return np.mean(inside)

    assert held(allow_shifts=False) < 0.85 <= held()


@pytest.mark.parametrize(("own", "expected"), [(0, 0.25), (0.2, 0.15), (0.3, 0)])
def test_the_size_is_what_the_models_own_spread_leaves_unexplained(own, expected):
    leads = np.arange(1.0, 29)
    reach = (leads / 14) ** POWER
    record = earlier.Errors(0.25 * reach * (-1) ** leads, own * reach, leads, 0 * leads, 1)
    assert shift_size(record) == pytest.approx(expected, abs=0.01)


def test_a_wild_past_widens_the_paths_and_leaves_the_line():
    calm = wandering(0, unrest=0)
    swings = np.exp(0.5 * np.sin(np.arange(200) / 8) * (np.arange(200) < 151))
    wild = Observations({"beds": calm.values * swings}, population=1e10)
    after_calm, after_wild = run(calm, 199), run(wild, 199)
    np.testing.assert_allclose(after_wild.central, after_calm.central, rtol=1e-6)
    assert width(after_wild) > 5 * width(after_calm)
    assert width(after_calm) < 1.5 * width(run(calm, 199, allow_shifts=False))


def test_a_drag_costs_one_earlier_fit_a_fortnight(earlier_fits):
    data = wandering(1)
    run(data, 170)
    assert earlier_fits == list(range(69, 170, 14))
    earlier_fits.clear()
    for end in range(171, 185):
        run(data, end)
    forecast("sh", data, start=120, end=184, knots=[150], options={"try_beta": 1e-7})
    assert earlier_fits == [181]


def test_what_is_remembered_changes_no_result(earlier_fits, monkeypatch):
    data = wandering(2)
    fresh = run(data, 150).paths
    monkeypatch.setattr(earlier, "_remembered", Memo("earlier", 100))
    revised = replace(data, series={"beds": np.where(np.arange(200) == 90, 9, data.values)})
    run(revised, 150), run(data, 150, stay_days=3), run(data, 150, "sir"), run(data, 160)
    np.testing.assert_array_equal(run(data, 150).paths, fresh)


def test_only_so_many_are_remembered(earlier_fits, monkeypatch):
    monkeypatch.setattr(earlier, "_remembered", Memo("earlier", 3))
    run(wandering(3), 150, "drift")
    assert len(earlier._remembered) == 3 < len(earlier_fits)


@pytest.mark.parametrize("model", ["drift", "sh", "growth", "sir", "sird", "tracing"])
def test_too_little_past_is_said_and_leaves_the_bands_wide(model):
    data = sim.observations_for(MODELS[model], sim.hospital())
    short, long = run(data, 27, model), run(data, 70, model)
    assert "fit.bands_unchecked" in [note.code for note in short.notes]
    assert "fit.bands_unchecked" not in [note.code for note in long.notes]
    assert width(short) > width(run(data, 27, model, allow_shifts=False))


def test_the_straying_starts_at_the_last_count_and_not_at_the_windows_end():
    no_record = earlier.Errors(*np.empty((4, 0)), forecasts=0)

    def paths(unknown, days):
        history = Observations({"beds": np.r_[np.full(30, 100.0), np.full(unknown, np.nan)]})
        level = Projection(np.full(days, 100.0), np.full((50, days), 100.0))
        return widened(Problem(history, 0, (), {}, seed=0), level, no_record).paths

    np.testing.assert_allclose(paths(7, 14), paths(0, 21)[:, 7:])
