"""Bands allow for changes as large as the place has seen."""

import numpy as np
import pytest

from models import MODELS, Observations, forecast
from models.core.model import Problem, Projection
from models.uncertainty.shifts import TYPICAL_SWING, usual_swing, widened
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


def test_bands_hold_again_when_growth_wanders():
    def held(**options):
        inside = []
        for data in (wandering(seed, 400) for seed in range(4)):
            for end in range(100, 380, 14):
                low, high = run(data, end, "drift", replicates=100, **options).band(95)
                inside.append(low[13] <= data.values[end + 14] <= high[13])
        return np.mean(inside)

    assert held(allow_shifts=False) < 0.85 <= held()


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("growth", [-0.01, 0.01])
def test_the_swing_is_the_change_in_a_fortnight_whatever_the_weekdays_and_gaps(growth, step):
    days = np.arange(200)
    counts = 1e6 * np.exp(growth * days) * np.where(days % 7 < 5, 1, 0.5)
    counts = np.where((days % step == 0) & (days >= 70), counts, np.nan)
    assert usual_swing(counts) == pytest.approx((0.14, 1), abs=1e-3)


def test_a_few_weeks_borrow_the_swing():
    assert usual_swing(np.full(20, 50.0)) == (TYPICAL_SWING, 0)
    assert usual_swing(np.full(34, 50.0)) == pytest.approx((TYPICAL_SWING / 2, 0.5))


def test_a_fast_rise_or_fall_is_less_sure_than_a_level_up_to_a_point():
    problem = Problem(Observations({"beds": np.full(60, 1e4)}), 0, (), {}, seed=0)
    level = Projection(np.full(14, 1e4), np.full((400, 14), 1e4))
    still, rising, falling, fast, absurd = (
        np.log(widened(problem, level, growth).paths[:, -1]).std()
        for growth in (0, 0.02, -0.02, 0.1, 5)
    )
    assert still < 1e-6 < rising == falling < fast == absurd


def test_calm_months_between_waves_do_not_close_the_band():
    days = np.arange(420)
    waves = np.exp(np.sin(days * np.pi / 60) * (days < 240))
    calm = wandering(0, 420, unrest=0)
    after_waves = Observations({"beds": calm.values * waves}, population=1e10)
    assert width(run(after_waves, 419, "drift")) > 4 * width(run(calm, 419, "drift"))


def test_a_wild_past_widens_the_paths_and_leaves_the_line():
    calm = wandering(0, unrest=0)
    swings = np.exp(0.5 * np.sin(np.arange(200) / 8) * (np.arange(200) < 151))
    wild = Observations({"beds": calm.values * swings}, population=1e10)
    after_calm, after_wild = run(calm, 199), run(wild, 199)
    np.testing.assert_allclose(after_wild.central, after_calm.central, rtol=1e-6)
    assert width(after_wild) > 5 * width(after_calm)
    assert width(after_calm) < 1.5 * width(run(calm, 199, allow_shifts=False))


@pytest.mark.parametrize("model", ["drift", "sh", "growth", "sir", "sird", "tracing"])
def test_too_little_past_is_said_and_leaves_the_bands_wide(model):
    data = sim.observations_for(MODELS[model], sim.hospital())
    short, long = run(data, 27, model), run(data, 70, model)
    assert "fit.bands_unchecked" in [note.code for note in short.notes]
    assert "fit.bands_unchecked" not in [note.code for note in long.notes]
    assert width(short) > width(run(data, 27, model, allow_shifts=False))


def test_the_straying_starts_at_the_last_count_and_not_at_the_windows_end():
    def paths(unknown, days):
        history = Observations({"beds": np.r_[np.full(30, 100.0), np.full(unknown, np.nan)]})
        level = Projection(np.full(days, 100.0), np.full((50, days), 100.0))
        return widened(Problem(history, 0, (), {}, seed=0), level, 0).paths

    np.testing.assert_allclose(paths(7, 14), paths(0, 21)[:, 7:])
