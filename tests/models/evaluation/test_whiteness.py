import numpy as np
import pytest

from models.evaluation.whiteness import whiteness


def noise(days, seed=0, rows=1000):
    return np.random.default_rng(seed).normal(0, 3, (rows, days))


@pytest.mark.parametrize("days", [14, 28, 60, 300])
@pytest.mark.parametrize("unknown", [(), (5, 6)], ids=["daily", "weekdays"])
def test_white_noise_raises_about_one_false_alarm_in_twenty(days, unknown):
    series = noise(days)
    series[:, np.isin(np.arange(days) % 7, unknown)] = np.nan
    alarms = np.mean([not whiteness(row).is_white for row in series])
    assert 0.02 <= alarms <= 0.08


def test_the_bounds_hold_nineteen_points_in_twenty():
    result = whiteness(noise(8001, rows=1)[0])
    assert result.mean_db == pytest.approx(10 * np.log10(9), abs=0.2)
    assert np.mean(result.power_db < result.low_db) == pytest.approx(0.025, abs=0.008)
    assert np.mean(result.power_db > result.high_db) == pytest.approx(0.025, abs=0.008)


def test_a_weekly_pattern_is_found_at_its_frequency():
    result = whiteness(noise(70)[0] + 5 * np.cos(2 * np.pi * np.arange(70) / 7))
    assert not result.is_white
    assert result.frequencies[result.power_db.argmax()] == pytest.approx(1 / 7)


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
