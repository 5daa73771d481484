"""Bands must hold what each model's own equations go on to produce."""

import numpy as np
import pytest

from models import Observations, forecast
from tests.models import simulations as sim

WINDOW, HORIZON = 45, 14
RUNS = {"drift": 200, "flat": 200}  # more for the cheap models
DAYS = WINDOW + HORIZON


def counted(curve, persistence):
    return lambda random: {"beds": sim.with_noise(curve, random, persistence=persistence)}


def sird(random):
    infected, recovered, dead = SIRD_WAVE
    noisy = sim.with_noise(infected, random)
    return {"beds": noisy, "total_discharges": recovered, "total_deaths": dead}


def growth(random):
    return {"beds": sim.gaussian_wave(DAYS) * np.exp(random.normal(0, 0.02, DAYS).cumsum())}


SIRD_WAVE = sim.sird_wave(DAYS)
SH_WAVE = sim.sh_wave(DAYS, gamma=0.1, beta=1.5e-5)[0]
TRACING_WAVE = sim.tracing_wave(DAYS)
CASES = {
    "sh": ("sh", counted(SH_WAVE, 0)),
    "sh with streaky noise": ("sh", counted(SH_WAVE, 0.8)),
    "sir": ("sir", sird),
    "sird": ("sird", sird),
    "tracing": ("tracing", lambda random: {"icu": sim.with_noise(TRACING_WAVE, random)}),
    "drift": ("drift", lambda random: {"beds": sim.drifting(DAYS, random, persistence=0.9)}),
    "drift as a random walk": ("drift", lambda random: {"beds": sim.drifting(DAYS, random)}),
    "growth": ("growth", growth),
    "flat": ("flat", lambda random: {"beds": sim.drifting(DAYS, random, growth=0, weekly=0)}),
}


def coverage(model, simulate, **options):
    """The share of forecast days inside the 50% and 95% bands."""
    inside = []
    for seed in range(RUNS.get(model, 50)):
        series = simulate(np.random.default_rng(seed))
        population = 1e10 if model == "drift" else 5e7
        data = Observations(series, next(iter(series)), population)
        result = forecast(model, data, end=WINDOW - 1, horizon=HORIZON, options=options)
        truth = data.values[WINDOW:]
        inside.append(
            [(low <= truth) & (truth <= high) for low, high in map(result.band, (50, 95))]
        )
    return np.mean(inside, axis=(0, 2))


@pytest.mark.parametrize("case", CASES)
def test_bands_cover_data_simulated_from_the_model(case):
    model, simulate = CASES[case]
    half, most = coverage(model, simulate, **({} if model == "flat" else {"allow_shifts": False}))
    assert 0.38 <= half <= 0.7
    assert most >= 0.88


def test_a_fit_that_ends_far_from_the_data_says_so_and_its_band_spans_both():
    beds = np.r_[SH_WAVE, SH_WAVE[-1] * 1.08 ** np.arange(1, 11)]
    result = forecast("sh", beds)
    assert "fit.ends_far" in [note.code for note in result.notes]
    low, high = result.band(95)
    assert low[0] < result.central[0] < beds[-1] < high[0]
