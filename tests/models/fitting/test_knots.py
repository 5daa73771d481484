import numpy as np
import pytest

from benchmarks.knots import share_kept
from models import MODELS, Knot, Observations, WhatIf, forecast, suggest_knots
from models.fitting import evidence
from models.forecasting import knot_evidence
from tests.models import simulations as sim

DAYS = 60
WAVE = sim.sh_wave(DAYS, gamma=0.1, beta=1.5e-5)[0]
PAPERS = ["sh", "sir", "sird", "tracing", "growth", "drift"]
STRAIGHT = {"shape": "linear", "persistence": 1}


def corrected_aic(residuals, parameters):
    """AICc as the textbooks have it, with the noise's variance as one more parameter."""
    residuals = residuals[np.isfinite(residuals)]
    n, k = residuals.size, parameters + 1
    return n * np.log(np.mean(residuals**2)) + 2 * k + 2 * k * (k + 1) / (n - k - 1)


def test_a_knot_in_a_trend_pays_for_its_date_as_well_as_its_size():
    beds = sim.with_noise(WAVE, np.random.default_rng(0))
    plain, bent = (
        forecast("drift", beds, knots=knots, options=STRAIGHT).fit
        for knots in ([], [Knot(30, pinned=True)])
    )
    change = corrected_aic(bent.residuals, 6) - corrected_aic(plain.residuals, 4)
    assert bent.knots[0].delta_aic == pytest.approx(change, abs=1e-6)


@pytest.mark.parametrize("model", ["sh", "growth", "drift"])
def test_few_needless_knots_are_kept_and_most_real_ones(model):
    assert share_kept(model, range(40), factor=1) <= 0.2
    assert share_kept(model, range(20), factor=0.4) >= 0.7


def test_a_knot_is_told_from_a_wandering_rate():
    assert share_kept("sh", range(100), factor=1, kind="steady") <= 0.15
    assert share_kept("sh", range(60), factor=0.7, kind="steady") >= 0.6


def test_a_date_costs_what_picking_it_gains():
    alike, one_apart = np.full(7, -3.0), np.r_[np.zeros(6), -100]
    assert evidence.date_costs(np.array([alike, one_apart])) == pytest.approx([0, 2 * np.log(7)])


def test_patients_who_leave_early_are_no_evidence_of_a_knot():
    """Admissions never change, but from day 25 a few more are sent home each day."""
    beds, random = [1000.0], np.random.default_rng(0)
    admissions = random.normal(100, 2, 45)
    for day in range(1, 45):
        beds.append(beds[-1] * (0.9 if day < 25 else 0.87) + admissions[day])
    alone = {"beds": np.array(beds)}
    for series, is_kept in ((alone, True), (alone | {"admissions": admissions}, False)):
        assert forecast("sh", Observations(series), knots=[25]).fit.knots[0].kept == is_kept


def steady_rise(model, beds):
    series = {"beds": beds, "icu": beds, "discharges": 0.08 * beds, "deaths": 0.02 * beds}
    return sim.observations_for(MODELS[model], series, population=1e9)


@pytest.mark.parametrize("model", PAPERS)
def test_a_knot_and_a_what_if_act_on_the_same_day(model):
    """The counts answer first on the what-if's day, and a knot dates them to that day."""
    before, day = 500 * 1.03 ** np.arange(25), 31
    data = steady_rise(model, sim.with_noise(before, np.random.default_rng(0), 1e-4))
    usual, lowered = (
        forecast(model, data, horizon=20, what_ifs=what_ifs).central
        for what_ifs in ([], [WhatIf(day, 0.5)])
    )
    assert before.size + np.flatnonzero(~np.isclose(usual, lowered))[0] == day

    growth = np.where(np.arange(45) < day, 0.03, -0.035)
    beds = sim.with_noise(500 * np.exp(growth.cumsum()), np.random.default_rng(0), 1e-3)
    (knot,) = forecast(model, steady_rise(model, beds), knots=[day + 2]).fit.knots
    assert (knot.placed, knot.kept) == (day, True)


@pytest.mark.parametrize("model", PAPERS)
def test_the_evidence_singles_out_the_day_and_agrees_with_the_verdict(model):
    growth = np.where(np.arange(50) < 30, 0.03, -0.035)
    beds = sim.with_noise(500 * np.exp(growth.cumsum()), np.random.default_rng(0), 3e-3)
    data = steady_rise(model, beds)
    deltas = knot_evidence(model, data, 5, 45)
    assert abs(5 + np.nanargmin(deltas) - 30) <= 1
    assert np.flatnonzero(np.isnan(deltas)).tolist() == [0, 1, 2, 3, 37, 38, 39, 40]
    (pinned,) = forecast(model, data, start=5, end=45, knots=[Knot(20, pinned=True)]).fit.knots
    assert deltas[15] == pytest.approx(pinned.delta_aic, abs=1e-6)
    beside = knot_evidence(model, data, 5, 45, knots=[Knot(30, pinned=True)])
    assert np.isnan(beside[22:29]).all()
    assert np.nanmin(beside) > np.nanmin(deltas) + 10


def test_the_filter_whitens_as_the_noises_own_covariance_does():
    days, counts = np.array([0, 1, 2, 5, 6, 9]), np.full(6, 100.0)
    white, log_variances = evidence._whiten(days, counts, np.eye(6))
    rho, phi, ages = evidence.LEVEL_PERSISTENCE, evidence.RATE_PERSISTENCE, np.arange(-400, 10)
    carried = np.where(days[:, None] >= ages, rho ** (days[:, None] - ages), 0)
    mixes = zip(evidence.WANDER, evidence.MISCOUNT, white, log_variances, strict=True)
    for wander, miscount, rows, log_variance in mixes:
        inputs = np.eye(ages.size) + wander * phi ** np.abs(ages[:, None] - ages)
        covariance = carried @ inputs @ carried.T + miscount * np.eye(6)
        np.testing.assert_allclose(rows @ covariance @ rows.T, np.eye(6), atol=1e-9)
        assert log_variance == pytest.approx(np.linalg.slogdet(covariance)[1])


def test_steady_growth_seldom_gets_a_suggestion():
    def is_suggested(seed):
        beds = sim.drifting(DAYS, np.random.default_rng(seed))
        return bool(suggest_knots("drift", Observations({"beds": beds}), options=STRAIGHT))

    assert np.mean([is_suggested(seed) for seed in range(100)]) <= 0.05
