"""Which members have a say, and how they are joined."""

import numpy as np
import pytest

from models import Observations, forecast
from models.auto.everyday import Everyday
from models.auto.fitted import FITTED
from models.auto.paths import damped, weekly_rise
from models.auto.pooled import Pooled
from models.auto.seasonal import Weekly
from models.auto.surge import Surge
from models.auto.team import WEEKS, Say, Team
from models.auto.wave import Wave

DAYS = np.arange(330)
CURVE = np.exp(1.5 * np.sin(DAYS / 25))
LAST = 299


def places(size, count=20):
    return np.random.default_rng(0).poisson(size * CURVE, (count, DAYS.size)).astype(float)


def observed(own, peers, **others):
    return Observations({"beds": own, **others}, peers={"beds": peers}).until(LAST)


def members(history):
    says = Team.of(history, FITTED).says
    assert sum(say.share for say in says) == pytest.approx(1)
    return [type(say.member) for say in says]


def test_a_small_place_is_a_wave_when_its_file_is():
    flat = np.random.default_rng(0).poisson(3, DAYS.size).astype(float)
    assert forecast("auto", flat[: LAST + 1]).fit.wave_share == 0
    assert forecast("auto", observed(flat, places(300))).fit.wave_share == 1


def test_the_places_and_past_epidemics_have_a_say_unless_admissions_tell_more():
    counts = places(300)
    assert members(observed(counts[0], counts)) == [Wave, Weekly, Pooled]
    assert members(observed(counts[0], counts[:1])) == [Wave, Weekly]
    assert members(observed(counts[0], counts, admissions=counts[1] / 10)) == [Wave]


def test_daily_admissions_learn_from_the_places_too():
    counts = places(300)
    history = Observations({"admissions": counts[0]}, "admissions", peers={"admissions": counts})
    assert members(history) == [Wave, Pooled]


def test_the_pooled_member_learns_the_places_common_course():
    counts = places(300)
    history = observed(counts[0], counts)
    pooled = Pooled.over(Wave.of(history, FITTED.wave), history)
    changes = np.log(np.median(pooled.outlook(28).counts, axis=0)[WEEKS - 1] / counts[0, LAST])
    np.testing.assert_allclose(changes, np.log(CURVE[LAST + WEEKS] / CURVE[LAST]), rtol=0.2)


@pytest.mark.parametrize(
    ("target", "step", "expected"),
    [("admissions", 1, [Wave]), ("admissions", 7, [Weekly]), ("beds", 7, [Weekly, Wave])],
)
def test_the_member_that_counts_as_the_data_do_comes_first(target, step, expected):
    counts = np.where(DAYS % step, np.nan, places(300)[0])
    assert members(Observations({target: counts}, target)) == expected


def test_a_say_in_whole_weeks_is_interpolated_and_then_fades():
    pull = Say(None, 0.5, WEEKS).pull(np.where(np.arange(1, 29) % 7, 99, 3.0), np.ones(88))
    np.testing.assert_allclose(pull[[0, 6, 10, 27, 87]], [1 / 7, 1, 1, 1, np.exp(-1)])


def test_only_a_count_far_above_the_record_and_its_rise_is_damped():
    counts = np.geomspace(1, 1e4, 1001)[:, None]
    after = damped(counts, record=200, rise=1)
    np.testing.assert_array_equal(after[counts <= 300], counts[counts <= 300])
    assert (np.diff(after[:, 0]) > 0).all()
    assert after.max() < 2000
    np.testing.assert_array_equal(damped(counts, record=200, rise=4), counts)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (2.0 ** np.arange(12) - 1, 2**6),
        (np.where(np.arange(22) % 7, np.nan, 3 ** (np.arange(22) / 7) - 1), 3),
        (np.r_[np.zeros(9), 244, 236, 244], 1),
        (np.r_[500, 2.0 ** np.arange(9)], 1),
    ],
    ids=["daily", "weekly", "one jump", "under the record"],
)
def test_a_rise_takes_more_than_one_new_record(values, expected):
    assert weekly_rise(values) == pytest.approx(expected)


def test_an_epidemics_first_weeks_keep_their_upper_band(monkeypatch):
    counts = np.round(5 * 1.25 ** np.arange(14))
    _, high = forecast("auto", counts, horizon=14).band(95)
    monkeypatch.setattr("models.auto.damped", lambda counts, record, rise: counts)
    np.testing.assert_allclose(high, forecast("auto", counts, horizon=14).band(95)[1])
    assert high[-1] > 10 * counts[-1]


def weekly_admissions(weeks):
    counts = np.full(7 * len(weeks) - 6, np.nan)
    counts[::7] = weeks
    return Observations({"admissions": counts}, "admissions", events="week")


@pytest.mark.parametrize("usual", [0, 2])
def test_one_weekly_count_after_quiet_months_is_no_trend(usual):
    history = weekly_admissions([*np.random.default_rng(0).poisson(usual, 22), 803])
    assert Surge in members(history)
    result = forecast("auto", history)
    assert result.central.max() < 803 < result.band(80)[1][6]
    assert "auto.no_trend" in [note.code for note in result.notes]


@pytest.mark.parametrize("factor", [1.5, 2, 3.7])
def test_one_weekly_count_sets_no_trend_however_small_its_leap(factor):
    history = weekly_admissions([*np.random.default_rng(0).poisson(300, 60), 300 * factor])
    assert forecast("auto", history).central.max() < 1.1 * 300 * factor


def test_a_slump_in_last_years_weeks_is_no_epidemic():
    course = 1 - 0.6 * np.exp(-(((np.arange(120) - 70) / 6) ** 2))
    slump, wave = (np.random.default_rng(0).poisson(2000 * each) for each in (course, 1 / course))
    assert members(weekly_admissions(slump))[-1] is Everyday
    assert members(weekly_admissions(wave)) == [Weekly]


def test_a_surge_carries_on_a_rise_that_two_weekly_counts_show():
    history = weekly_admissions([*np.random.default_rng(0).poisson(20, 60), 60, 180])
    surge = Surge.over(Everyday.of(history, FITTED.everyday), "admissions", FITTED.wave)
    assert np.median(surge.outlook(7).counts[:, -1]) > 250


def test_a_sparse_noisy_week_gets_a_band_within_ten_times_its_record():
    weeks = np.random.default_rng(0).poisson(np.tile([0.2, 0.4, 3, 6, 2, 0.3], 5)) * 120.0
    counts = np.where(np.arange(7 * 26 + 1) % 7, np.nan, np.repeat(weeks, 7)[: 7 * 26 + 1])
    result = forecast("auto", Observations({"admissions": counts}, "admissions", events="week"))
    assert result.band(95)[1].max() < 10 * np.nanmax(counts)


@pytest.mark.parametrize(("target", "step"), [("beds", 1), ("admissions", 1), ("beds", 7)])
def test_the_drivers_add_up_to_the_forecast_at_any_horizon(target, step):
    counts = np.where((LAST - DAYS) % step, np.nan, places(300))[:, : LAST + 1]
    team = Team.of(Observations({target: counts[0]}, target, peers={target: counts}), FITTED)
    short, long = team.outlook(10), team.outlook(40)
    np.testing.assert_allclose(short.counts, long.counts[:, :10])
    change = np.log1p(np.median(long.counts, axis=0)) - np.log1p(counts[0, -1])
    np.testing.assert_allclose(sum(long.drivers.values()), change, atol=0.005)


def test_a_calm_ward_that_is_too_large_to_hide_its_files_wave_keeps_its_everyday_forecast():
    calm = np.random.default_rng(0).poisson(200, DAYS.size).astype(float)
    assert forecast("auto", observed(calm, np.vstack([calm, places(300)]))).fit.wave_share == 0
