"""No slip, missed report, merger or gap may wreck a forecast or its bands."""

import numpy as np
import pytest

from models import Observations, forecast
from models.auto.steps import Levelled
from tests.models.auto.censuses import CALENDAR, auto, day, hospital, notes

END = day("2024-10-09")
COUNTS = hospital(500)[: END + 1]
CLEAN = auto(COUNTS, horizon=14)


def spoilt(days, change):
    counts = COUNTS.copy()
    counts[days] = change(counts[days])
    return auto(counts, horizon=14)


def assert_unharmed(result, factor=1.0, rtol=0.04):
    np.testing.assert_allclose(result.central, factor * CLEAN.central, rtol=rtol)
    for edge, usual in zip(result.band(95), CLEAN.band(95), strict=True):
        np.testing.assert_allclose(edge, factor * usual, rtol=2 * rtol)


SLIPS = {"zero": lambda x: 0, "digit too many": lambda x: 10 * x, "digit lost": lambda x: x // 10}


@pytest.mark.parametrize("slip", SLIPS)
@pytest.mark.parametrize("days", [[0], [-300], [-9, -8], [-3], [-2], [-1]], ids=str)
def test_slips_are_left_out_and_named(slip, days):
    result = spoilt(days, SLIPS[slip])
    assert_unharmed(result)
    [found] = result.findings
    assert (found.first, found.last) == (days[0] % COUNTS.size, days[-1] % COUNTS.size)


@pytest.mark.parametrize("days", [slice(-5, None), slice(-100, -10), slice(200)], ids=str)
def test_zeros_for_no_report_are_missing_days(days):
    zeros, missing = spoilt(days, lambda x: 0), spoilt(days, lambda x: np.nan)
    np.testing.assert_array_equal(zeros.paths, missing.paths)
    assert_unharmed(zeros, rtol=0.05)


def test_zeros_every_weekend_in_a_whole_hospital_are_no_report():
    weekends = np.arange(COUNTS.size) % 7 >= 5
    assert spoilt(weekends, lambda x: 0).central.min() > 0.8 * CLEAN.central.min()


def test_a_ward_that_has_stood_empty_for_weeks_stays_empty_but_may_reopen():
    result = spoilt(slice(-40, None), lambda x: 0)
    assert result.band(50)[1].max() < 3
    assert result.band(95)[1].min() > 300


@pytest.mark.parametrize("factor", [0.5, 1.6, 3])
@pytest.mark.parametrize("days_ago", [15, 40, 200])
def test_a_merger_or_a_closure_sets_a_new_level(factor, days_ago):
    result = spoilt(slice(-days_ago, None), lambda x: np.round(factor * x))
    assert_unharmed(result, factor, rtol=0.07)
    assert not result.is_wave
    step = notes(result).get("step_up" if factor > 1 else "step_down")
    assert (step and step["day"]) == (COUNTS.size - days_ago if days_ago < 90 else None)
    earlier = slice(-days_ago - 28, -days_ago)
    np.testing.assert_allclose(result.fit.fitted[earlier], COUNTS[earlier], rtol=0.12)


@pytest.mark.parametrize("factor", [0.7, 1.6])
def test_a_step_of_a_few_days_is_believed_but_may_be_undone(factor):
    result = spoilt(slice(-4, None), lambda x: np.round(factor * x))
    np.testing.assert_allclose(result.central, factor * CLEAN.central, rtol=0.07)
    low, high = result.band(95)
    assert ((low < CLEAN.central) & (CLEAN.central < high)).all()


@pytest.mark.parametrize("factor", [1.5, 2.5])
def test_a_merger_on_new_years_day_is_not_expected_to_pass(factor):
    for seed in range(4):
        counts = hospital(500, seed)
        counts[day("2024-01-01") :] *= factor
        result = auto(counts, day("2024-01-20"), horizon=14)
        assert result.central.mean() == pytest.approx(counts[result.end + 1 :][:14].mean(), rel=0.1)


@pytest.mark.parametrize("share", [0, 0.6])
def test_a_closure_that_came_last_summer_is_named(share):
    counts = COUNTS.copy()
    counts[day("2023-08-01") : day("2023-09-01")] *= share
    assert notes(auto(counts, day("2024-07-20")))["last_years_break"]["day"] == day("2023-08-01")
    assert "last_years_break" not in notes(auto(counts, day("2024-05-20")))


def test_admissions_not_yet_counted_do_not_widen_the_bands():
    counts = np.random.default_rng(0).poisson(120, 200)
    whole, unfilled = (
        forecast("auto", Observations({"admissions": np.r_[counts, last]}, "admissions"))
        for last in (120, 0)
    )
    np.testing.assert_allclose(unfilled.band(95), whole.band(95), rtol=0.05)


def test_a_second_count_that_agrees_makes_a_new_level_more_likely():
    once, twice = (spoilt(slice(-days, None), lambda x: 1.6 * x) for days in (1, 2))
    shares = [(result.paths[:, 6] > 1.35 * CLEAN.central[6]).mean() for result in (once, twice)]
    assert 0.025 < shares[0] < 0.2 < shares[1] < 0.5


def test_a_level_that_changed_during_a_long_gap_is_taken_up():
    counts = COUNTS.copy()
    counts[-130:-15], counts[-15:] = np.nan, np.round(1.5 * counts[-15:])
    assert_unharmed(auto(counts, horizon=14), 1.5, rtol=0.08)


def test_a_clean_census_loses_nothing_not_even_christmas():
    assert not CLEAN.findings
    assert not {"step_up", "step_down"} & notes(CLEAN).keys()
    for end in range(day("2023-12-22"), day("2024-01-10")):
        assert not auto(COUNTS, end, horizon=1).findings


def test_the_january_rebound_is_no_step():
    for seed in range(5):
        counts = hospital(seed=seed, winter=0.08)
        assert not Levelled.of(Observations({"beds": counts}, calendar=CALENDAR)).steps


def test_another_places_slip_does_not_spread():
    places = np.array([COUNTS, hospital(500, 1)[: END + 1], hospital(500, 2)[: END + 1]])
    before = auto(COUNTS, peers=places, horizon=14)
    places[1, -1], places[2, -3] = 10 * places[1, -1], 0
    np.testing.assert_allclose(
        auto(COUNTS, peers=places, horizon=14).central, before.central, rtol=0.01
    )


@pytest.mark.parametrize(("gap", "expected"), [(0, 100), (5, 200)])
def test_two_falls_are_one_step_only_on_days_in_a_row(gap, expected):
    counts = np.r_[np.full(40, 400.0), 200, np.full(gap, np.nan), np.full(20, 100.0)]
    cleaned = Levelled.of(Observations({"beds": counts}))
    assert cleaned.counts[40] / cleaned.scale[40] == pytest.approx(expected)
