import numpy as np
import pytest

from models.evaluation import scoring
from models.planning import outlook

DAYS = np.arange(28.0)


def test_the_chance_comes_from_paths_not_from_days():
    paths = 10 + 5 * np.eye(10)  # each path passes once, each on another day
    risk = outlook.capacity_risk(paths, 12)
    assert np.median(paths, axis=0).max() < 12
    assert (risk.probability, risk.first_days, risk.days_over, risk.enough) == (1, (1, 4, 8), 1, 15)


def test_full_is_not_over_and_a_step_counts_from_its_day():
    paths = np.array([[10.2, 12, 14], [10, 10, 10]])
    assert outlook.capacity_risk(paths, 14).first_days is None
    assert outlook.capacity_risk(paths, [10, 11, 20]).first_days == (1, 1, 1)
    assert outlook.capacity_risk(paths, [10, 20, 20]).probability == 0


def test_enough_beds_suffice_nine_times_in_ten():
    paths = np.random.default_rng(1).gamma(20, 5, (1000, 14))
    enough = outlook.capacity_risk(paths, 0).enough
    assert outlook.capacity_risk(paths, enough).probability <= 0.1
    assert outlook.capacity_risk(paths, enough - 2).probability > 0.1


def test_a_peak_inside_the_horizon_and_a_rise_with_a_weekend_dip():
    wave = outlook.peak(np.array([100 - (DAYS - 12) ** 2 / 10]))
    assert (wave.day, wave.height, wave.still_rising) == (12, 100, False)
    assert outlook.peak(np.array([100 + DAYS - 9 * (DAYS % 7 > 4)])).still_rising


def test_paths_that_disagree_give_the_peak_no_day():
    assert outlook.peak(10 + np.eye(28)).day is None


def test_errors_skip_zeros_and_unknown_days():
    observed, predicted = np.array([0, np.nan, 10, 20]), np.array([3, 5, 11, 14.0])
    assert scoring.mape(observed, predicted) == pytest.approx(20)
    assert scoring.mape(observed[:2], predicted[:2]) is None
    assert scoring.coverage(observed, predicted - 3, predicted + 3) == pytest.approx(200 / 3)
