import numpy as np
import pytest
from scipy.special import chdtrc

from benchmarks.knots import share_not_white
from models import forecast
from models.evaluation.whiteness import chi_square_tail, whiteness, whiteness_of


def noise(days, seed=0, rows=1000):
    return np.random.default_rng(seed).normal(0, 3, (rows, days))


@pytest.mark.parametrize("days", [14, 28, 60, 300])
@pytest.mark.parametrize("unknown", [(), (5, 6)], ids=["daily", "weekdays"])
def test_white_noise_raises_about_one_false_alarm_in_twenty(days, unknown):
    series = noise(days)
    series[:, np.isin(np.arange(days) % 7, unknown)] = np.nan
    alarms = np.mean([not whiteness(row).is_white for row in series])
    assert 0.02 <= alarms <= 0.08


def test_a_fitted_trend_and_weekly_cosine_raise_no_more_alarms():
    days = np.arange(35)
    angle = 2 * np.pi * days / 7
    design = np.c_[np.vander(days / 35, 4), np.cos(angle), np.sin(angle)]
    series = noise(35, rows=500)
    left = series - series @ design @ np.linalg.pinv(design)
    assert np.mean([not whiteness(row).is_white for row in left]) > 0.1
    assert 0.02 <= np.mean([not whiteness(row, effects=design).is_white for row in left]) <= 0.08


def test_noise_that_grows_with_the_count_raises_no_more_alarms():
    counts = np.geomspace(20, 5000, 60)
    series = 0.01 * counts * noise(60, rows=300)
    assert np.mean([not whiteness(row).is_white for row in series]) > 0.25
    assert np.mean([not whiteness(row, counts).is_white for row in series]) <= 0.08


@pytest.mark.parametrize("model", ["sh", "growth", "drift"])
def test_a_right_model_passes_and_a_missed_swing_does_not(model):
    assert share_not_white(model, range(40)) <= 0.15
    assert share_not_white(model, range(10), "swing") >= 0.7


def test_the_bounds_hold_nineteen_points_in_twenty():
    result = whiteness(noise(8001, rows=1)[0])
    assert result.mean_db == pytest.approx(10 * np.log10(9), abs=0.2)
    assert np.mean(result.power_db < result.low_db) == pytest.approx(0.025, abs=0.008)
    assert np.mean(result.power_db > result.high_db) == pytest.approx(0.025, abs=0.008)


def test_a_weekly_pattern_is_found_at_its_frequency():
    result = whiteness(noise(70)[0] + 5 * np.cos(2 * np.pi * np.arange(70) / 7))
    assert not result.is_white
    assert result.frequencies[result.power_db.argmax()] == pytest.approx(1 / 7)


def test_an_echo_a_week_later_is_found_though_neighbouring_days_are_unrelated():
    shocks = noise(207, rows=100)
    echoing = shocks[:, 7:] + 0.8 * shocks[:, :-7]
    assert np.mean([not whiteness(row).is_white for row in echoing]) > 0.95


@pytest.mark.parametrize("freedom", range(1, 13))
def test_the_chi_square_tail_is_scipys(freedom):
    statistics = [0, *np.geomspace(1e-6, 1e6, 50)]
    found = [chi_square_tail(statistic, freedom) for statistic in statistics]
    np.testing.assert_allclose(found, chdtrc(freedom, statistics), rtol=1e-11, atol=1e-300)


def test_a_wandering_error_is_not_white():
    assert not whiteness(noise(60)[0].cumsum()).is_white


def test_weekly_counts_are_tested_week_against_week():
    residuals = np.full(7 * 30, np.nan)
    residuals[::7] = noise(30)[0].cumsum()
    result = whiteness(residuals)
    assert not result.is_white
    assert result.frequencies.max() == pytest.approx(1 / 14)


@pytest.mark.parametrize("residuals", [[], [1, 2, 3], [0.1] * 40, [np.nan] * 40])
def test_too_few_or_constant_residuals_give_no_verdict(residuals):
    assert whiteness(residuals) is None


def test_weekdays_that_auto_learned_from_the_window_raise_no_alarms():
    assert share_not_white("auto", range(120)) <= 0.1


def test_a_weekly_pattern_that_is_new_to_auto_is_found():
    days = np.arange(800)
    weekly = 0.05 * np.cos(2 * np.pi * days / 7) * (days >= 760)
    beds = 500 * np.exp(weekly + np.random.default_rng(0).normal(0, 0.01, days.size))
    assert not whiteness_of(forecast("auto", beds, start=760).fit).is_white
