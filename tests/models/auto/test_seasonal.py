"""Weekly epidemics, simulated by code that shares nothing with the model."""

from datetime import date

import numpy as np
import pytest

from models import Calendar, Observations, forecast
from models.auto.blend import is_weekly_epidemic
from tests.models.auto import censuses

CALENDAR = Calendar(date(2019, 8, 3))
WEEKS = np.arange(5 * 52)
# Each winter's peak, by its week and height. The last is in January 2024.
PEAKS = {25: 1.0, 80: 0.7, 127: 1.2, 183: 0.9, 234: 1.0}
FLU = 0.01 + sum(height / np.cosh((WEEKS - week) / 4) ** 2 for week, height in PEAKS.items())
RISING, FALLING, SUMMER = 228, 238, 205


def counted(size=2000, places=1, seed=0):
    random = np.random.default_rng(seed)
    wander = np.exp(random.normal(0, 0.04, (places, FLU.size)))
    return random.poisson(size * FLU * wander).astype(float)


def observed(weekly, peers=None, target="admissions"):
    def by_day(rows):
        days = np.full((len(rows), 7 * rows.shape[1] - 6), np.nan)
        days[:, ::7] = rows / (7 if target == "admissions" else 1)
        return days

    others = {} if peers is None else {target: by_day(peers)}
    return Observations({target: by_day(weekly[None])[0]}, target, None, others, CALENDAR)


def auto(weekly, week, peers=None, **request):
    return forecast("auto", observed(weekly, peers), end=7 * week, **request)


def totals(result):
    return 7 * result.central[6::7]


def codes(result):
    return [note.code for note in result.notes]


def test_an_epidemic_is_told_from_everyday_weekly_counts():
    assert is_weekly_epidemic(observed(counted()[0]))
    assert is_weekly_epidemic(observed(counted()[0], target="beds"))
    admitted = np.random.default_rng(0).poisson(700 * censuses.admissions(1092).reshape(-1, 7))
    assert not is_weekly_epidemic(observed(admitted.sum(axis=1) / 7))
    assert not is_weekly_epidemic(observed(censuses.hospital()[::7], target="beds"))
    assert not is_weekly_epidemic(Observations({"beds": np.repeat(counted()[0], 7)}))


@pytest.mark.parametrize("week", [RISING, FALLING])
def test_a_rise_and_a_fall_halve_the_error_of_no_change(week):
    counts = counted()[0]
    truth = np.log(counts[week + 1 : week + 5])
    errors = np.abs(np.log(totals(auto(counts, week))) - truth)
    assert errors.mean() < np.abs(np.log(counts[week]) - truth).mean() / 2


def test_a_winter_is_expected_after_a_summer():
    ahead = totals(auto(counted()[0], SUMMER, horizon=364))
    assert 20 <= ahead.argmax() <= 35
    assert ahead.max() > 10 * ahead[0]


def test_the_unit_does_not_matter():
    counts = counted()[0]
    np.testing.assert_allclose(auto(counts * 50, RISING).paths, 50 * auto(counts, RISING).paths)


def test_a_small_place_follows_the_others():
    quiet, others = counted(size=30)[0], counted(places=12, seed=1)
    fallen = others.copy()
    fallen[:, RISING - 2 : RISING + 1] = others[:, [RISING - 3]] * [0.8, 0.6, 0.4]
    rising, falling = (totals(auto(quiet, RISING, peers))[1] for peers in (others, fallen))
    assert rising > 1.3 * falling


@pytest.mark.parametrize("factor", [8, 1 / 10])
def test_a_mistyped_last_week_is_left_out(factor):
    counts = counted()[0]
    result = auto(np.where(WEEKS == FALLING, factor * counts, counts), FALLING)
    assert "finding.jump" in codes(result)
    np.testing.assert_allclose(totals(result)[:3], totals(auto(counts, FALLING - 1))[1:], rtol=0.05)


@pytest.mark.parametrize("factor", [3, 1 / 2])
def test_a_last_week_that_may_be_wrong_is_doubted_and_said(factor):
    counts = counted()[0]
    wrong = np.where(WEEKS == FALLING, factor * counts, counts)
    result = auto(wrong, FALLING)
    assert "auto.weekly.jolt" in codes(result)
    assert "auto.weekly.jolt" not in codes(auto(counts, FALLING))
    low, high = 7 * np.array(result.band(95))[:, 13]
    truth = counts[FALLING + 2]
    assert low < min(truth, factor * truth)
    assert high > max(truth, factor * truth)


def test_a_zero_in_a_busy_week_is_a_missing_report():
    counts = counted()[0]
    result = auto(np.where(WEEKS == FALLING, 0, counts), FALLING)
    assert "finding.no_report" in codes(result)
    np.testing.assert_allclose(totals(result)[:3], totals(auto(counts, FALLING - 1))[1:], rtol=0.05)


def test_a_month_of_zeros_is_believed():
    result = auto(np.where(WEEKS >= FALLING, 0, counted()[0]), FALLING + 5)
    assert "finding.no_report" not in codes(result)
    assert totals(result).max() < 20


def test_a_longer_horizon_leaves_the_earlier_weeks_as_they_were():
    short, long = (auto(counted()[0], RISING, horizon=days) for days in (14, 70))
    np.testing.assert_allclose(short.paths, long.paths[:, :14])


def test_a_first_season_says_that_it_has_no_earlier_one():
    assert "auto.weekly.no_earlier_year" in codes(auto(counted()[0], 22))
    assert "auto.weekly.no_earlier_year" not in codes(auto(counted()[0], RISING))


@pytest.mark.parametrize("size", [8, 2000])
def test_the_95_percent_band_holds(size):
    held = []
    for week in range(110, 250, 3):
        counts = counted(size, seed=week)[0]
        low, high = np.round(7 * np.array(auto(counts, week).band(95))[:, 6::7])
        held += list((low <= counts[week + 1 : week + 5]) & (counts[week + 1 : week + 5] <= high))
    assert np.mean(held) >= 0.9


def test_a_trend_is_given_by_the_latest_weeks_patients_and_not_those_before_the_rise():
    onset = np.array([2, 3, 2, 4, 3, 5, 8, 12, 20, 35, 58, 100.0])
    assert auto(onset, 11).growth.daily > 0
    ended = np.array([900, 1000, 900, 700, 500, 300, 150, 80, 40, 20, 9, 4.0])
    assert "fit.small_counts" in codes(auto(ended, 11))


def test_an_epidemic_is_still_one_after_two_years_without_counts():
    counts = counted()[0]
    counts[RISING - 106 : RISING - 1] = np.nan
    assert is_weekly_epidemic(observed(counts[: RISING + 1]))


def test_earlier_waves_are_not_spoken_of_where_there_were_none():
    counts = counted()[0]

    def is_spoken_of(weeks):
        return any(".level." in code for week in weeks for code in codes(auto(counts, week)))

    assert not is_spoken_of(range(12, 50))
    assert is_spoken_of(range(SUMMER, FALLING))


def test_nothing_is_said_to_raise_a_forecast_of_nobody():
    counts = counted(size=30)[0]
    for week in np.flatnonzero(counts[60:] == 0)[:20] + 60:
        assert not [code for code in codes(auto(counts, week)) if code.endswith(".raises")]
