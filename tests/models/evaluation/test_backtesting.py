import numpy as np
import pytest

import models
from models.evaluation import scoring
from models.evaluation.backtesting import Backtest, Trial

LEVELS = np.array(models.QUANTILE_LEVELS)
WAVE = np.random.default_rng(0).poisson(300 + 200 * np.sin(np.arange(160) / 20)).astype(float)


def constant_trial(origin, value, failure=None):
    return Trial(origin, np.full(1, value), np.full((23, 1), value), failure)


def test_wis_is_the_weighted_sum_of_interval_scores():
    quantiles, observed = np.expm1(np.linspace(1, 3, 23)), np.expm1(2.7)
    logs, total = np.log1p(quantiles), abs(2.7 - 2) / 2
    for level, low, high in zip(LEVELS[:11], logs[:11], logs[:11:-1], strict=True):
        total += level * (high - low) + max(low - 2.7, 0) + max(2.7 - high, 0)
    assert scoring.wis(np.array([observed]), quantiles[None]) == pytest.approx(total / 11.5)


def test_scores_of_known_forecasts():
    observed = np.array([0, 99, 99, np.nan])
    own = tuple(constant_trial(day, 199.0) for day in range(4))
    flat = tuple(constant_trial(day, 399.0) for day in range(4))
    scores = Backtest(observed, own, flat).scores(1)
    assert (scores.scored, scores.failed, scores.coverage[95]) == (2, 0, 0)
    assert (scores.bias, scores.relative_wis) == pytest.approx((100, 0.5))
    assert scores.mape == pytest.approx(100 * 100 / 99)


def test_a_failed_fit_is_counted_and_scores_as_no_change():
    own = constant_trial(0, 99.0), constant_trial(1, np.nan, models.Note("fit.failed"))
    flat = constant_trial(0, 199.0), constant_trial(1, 199.0)
    scores = Backtest(np.full(3, 99.0), own, flat).scores(1)
    assert (scores.scored, scores.failed, scores.relative_wis) == (1, 1, pytest.approx(0.5))


def test_failures_keep_their_cause_and_flat_scores_one():
    test = models.backtest("flat", WAVE, [0, 60, 90, 500], horizon=14)
    assert [trial.origin for trial in test.failures] == [0, 500]
    assert test.failures[1].failure.code == "input.no_count"
    assert test.scores(14).relative_wis == 1


def test_an_origin_with_no_count_moves_back_to_the_last_one():
    weekdays = np.where(np.arange(160) % 7 < 5, WAVE, np.nan)
    test = models.backtest("flat", weekdays, [60, 61, 62, 63])
    assert [trial.origin for trial in test.trials] == [60, 63]


def test_a_bad_option_is_a_refusal_not_a_run_of_failures():
    with pytest.raises(models.Refusal, match="option_unknown"):
        models.backtest("sh", WAVE, [60], options={"colour": 1})


@pytest.mark.parametrize(
    ("call", "argument"),
    [
        (lambda: models.backtest("flat", WAVE, [60], horizon=7.5), "horizon"),
        (lambda: models.forecast("flat", WAVE, end=50.0), "end"),
        (lambda: models.forecast("flat", WAVE).band(85), "percent"),
        (lambda: models.Observations({"beds": WAVE}, population=-5), "population"),
    ],
)
def test_the_library_names_a_bad_argument(call, argument):
    with pytest.raises(models.Refusal, match=argument):
        call()
