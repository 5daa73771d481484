import numpy as np
import pytest

from models import Observations, Refusal, forecast
from models.core.notes import Day
from models.drift.wave import sir_wave
from tests.models import simulations as sim

SEPTEMBER = ("drift", "2020-08-28", "2020-09-17")
DAYS = np.arange(50)


def codes(result):
    return [note.code for note in result.notes]


def test_growth_is_not_the_drift(belgium):
    result = belgium("2020-09-18").forecast(*SEPTEMBER)
    found = result.fit.parameters
    assert [found["persistence"], found["drift"]] == pytest.approx([0.836, 1.013], abs=5e-4)
    assert result.growth.daily == pytest.approx(0.0513, abs=5e-5)
    assert result.growth.doubling_days == pytest.approx(13.5, abs=0.05)
    assert result.growth.reproduction_number == pytest.approx(1.228, abs=5e-4)
    assert found["s0"] == pytest.approx(441_210)


def test_growth_with_a_fixed_at_one(belgium):
    result = belgium("2020-09-18").forecast(*SEPTEMBER, persistence=1)
    assert result.growth.daily == pytest.approx(0.0812, abs=5e-5)


@pytest.mark.parametrize(
    ("persistence", "placed", "kept", "change"),
    [(1, "2020-04-05", True, -15.0), (None, "2020-04-07", False, 4.5)],
)
def test_the_papers_knot_is_kept_only_with_a_at_one(belgium, persistence, placed, kept, change):
    data = belgium()
    window = ("drift", "2020-03-15", "2020-06-24")
    (knot,) = data.forecast(*window, knots=["2020-04-08"], persistence=persistence).fit.knots
    assert (knot.placed, knot.kept) == (data.day(placed), kept)
    assert knot.delta_aic == pytest.approx(change, abs=0.05)


def test_the_papers_reproduction_number_gives_its_peak():
    wave = sir_wave(np.array([371.0]), np.array([0.27]), np.array([1.1994]), 441_210)
    assert wave.project(np.ones(200)).max() == pytest.approx(6837, abs=1)


@pytest.mark.parametrize("persistence", [0.7, 1])
def test_recovers_its_parameters(persistence):
    beds = sim.drifting(400, np.random.default_rng(0), 0.01, persistence, noise=0.005)
    result = forecast("drift", Observations({"beds": beds}, population=1e10))
    assert result.fit.parameters["persistence"] == pytest.approx(persistence, abs=0.08)
    assert result.fit.parameters["weekly_amplitude"] == pytest.approx(0.02, abs=0.002)
    assert np.nanmean(result.fit.growth) == pytest.approx(0.01, abs=0.001)


def test_the_forecast_keeps_the_growth_and_the_weekly_pattern():
    beds = sim.drifting(70, np.random.default_rng(0), weekly=0.05, noise=1e-5)
    data = Observations({"beds": beds}, population=1e10)
    result = forecast("drift", data, end=55, horizon=14, options={"persistence": 1})
    np.testing.assert_allclose(result.central, beds[56:], rtol=0.002)


def test_noisy_counts_do_not_pass_for_growth():
    def growth(seed):
        admissions = np.random.default_rng(seed).poisson(30, 28)
        return forecast(
            "drift", Observations({"admissions": admissions}, "admissions")
        ).growth.daily

    assert np.median(np.abs([growth(seed) for seed in range(20)])) < 0.015


@pytest.mark.parametrize(("sign", "code"), [(1, "drift.turns_up"), (-1, "drift.turns_down")])
def test_the_early_warning_names_the_day_that_the_trend_crosses_one(sign, code):
    beds = 5000 * np.exp(np.cumsum(sign * 0.001 * (DAYS - 69.5)))
    result = forecast("drift", beds, options={"persistence": 1})
    assert code in codes(result)
    assert result.fit.parameters["turning_day"] == 70
    assert isinstance(result.fit.parameters["turning_day"], Day)


def test_a_knot_finds_where_the_trend_bends():
    beds = 500 * np.exp(np.cumsum(0.08 - 0.004 * np.maximum(DAYS - 20, 0)))
    (knot,) = forecast("drift", beds, knots=[22], options={"persistence": 1}).fit.knots
    assert (knot.placed, knot.kept) == (20, True)


def test_an_unknown_population_is_stated_and_editable():
    beds = 20 * 1.04**DAYS
    assumed = forecast("drift", beds, horizon=120)
    given = forecast("drift", beds, horizon=120, options={"population": 3e6})
    assert "fit.population_assumed" in codes(assumed)
    assert "fit.population_assumed" not in codes(given)
    assert beds[-1] < assumed.central.max() < 3 * beds[-1] < given.central.max()


def test_immunity_shrinks_the_pool_and_the_wave_with_it():
    data = Observations({"beds": 20 * 1.06**DAYS}, population=2e7)
    nobody, half = (
        forecast("drift", data, horizon=365, options={"immune_share": share}) for share in (0, 0.5)
    )
    assert half.fit.parameters["s0"] == pytest.approx(2e7 * 0.35 * 0.11 * 0.5)
    assert half.central.max() == pytest.approx(nobody.central.max() / 2, rel=0.05)


def test_positivity_comes_from_the_last_week_of_tests():
    tests = {"tests": np.full(50, 1000.0), "positive_tests": np.where(DAYS < 43, 10.0, 40.0)}
    data = Observations({"beds": 20 * 1.04**DAYS} | tests, population=1e6)
    found = forecast("drift", data, options={"positivity_from_tests": True}).fit.parameters
    assert [found["positivity"], found["s0"]] == pytest.approx([0.04, 1e6 * 0.35 * 0.04])
    without = forecast("drift", data.values, options={"positivity_from_tests": True})
    assert "drift.no_tests" in codes(without)


def test_cases_give_beds_before_any_hospital_has_reported(belgium):
    data = belgium()
    beds, icu = (
        data.forecast("drift", "2020-03-01", "2020-03-14", target=target, fit_on_cases=True)
        for target in ("beds", "icu")
    )
    assert np.isnan(data.observations().values[: beds.end + 1]).all()
    low, high = beds.band(80)
    assert low[13] < data.table["beds"]["2020-03-28"] < high[13]
    np.testing.assert_allclose(icu.central, beds.central * 0.07 / 0.35, rtol=1e-6)


def test_fitting_on_cases_needs_cases():
    with pytest.raises(Refusal, match=r"drift\.needs_cases"):
        forecast("drift", 20 * 1.04**DAYS, options={"fit_on_cases": True})


@pytest.mark.parametrize("sign", [1, -1])
def test_the_extended_trend_turns_on_the_day_of_the_warning(sign):
    beds = 5000 * np.exp(np.cumsum(sign * 0.001 * (np.arange(90) - 69.5)))
    held, extended = (
        forecast("drift", beds, end=49, horizon=40, options={"persistence": 1, "extend_trend": on})
        for on in (False, True)
    )
    np.testing.assert_allclose(extended.central, beds[50:], rtol=1e-3)
    turn = extended.days[(sign * np.diff(extended.central) > 0).argmax() + 1]
    assert turn == extended.fit.parameters["turning_day"]
    assert "drift.not_extended" in set(codes(held)) - set(codes(extended))


def test_an_extended_trend_that_runs_away_is_held_and_says_so():
    data = Observations({"beds": 50 * np.exp(np.cumsum(0.001 * DAYS))}, population=1e6)
    result = forecast("drift", data, horizon=365, options={"extend_trend": True})
    assert "drift.runs_away" in codes(result)
    assert result.paths.max() < 1.1 * result.fit.parameters["s0"]
