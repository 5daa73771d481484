import numpy as np
import pytest

from dashboard.locales import Translator, catalogue
from models import Observations, forecast
from models.auto.fitted import FITTED
from models.auto.wave import Wave
from models.auto.wave.signals import DRIVERS
from models.registry import DEFAULT_MODEL
from tests.models import simulations as sim

DAYS = np.arange(400)
WAVES = 300 * np.exp(np.sin(DAYS / 20))
# Late in a rise of WAVES.
RISING = 384


def auto(series, target="beds", peers=None, **request):
    series = series if isinstance(series, dict) else {target: series}
    return forecast("auto", Observations(series, target, peers=peers or {}), **request)


def codes(result):
    return [note.code for note in result.notes]


def noisy(curve, seed=0, spread=0.01):
    return sim.with_noise(curve, np.random.default_rng(seed), spread, persistence=0.8)


def width(result, day=14):
    low, high = result.band(80)
    return np.log(high[day - 1] / low[day - 1])


def test_it_is_the_default():
    assert DEFAULT_MODEL == "auto"


def test_the_window_start_changes_only_what_is_shown():
    whole, part = auto(noisy(WAVES)), auto(noisy(WAVES), start=390)
    np.testing.assert_array_equal(whole.paths, part.paths)
    np.testing.assert_array_equal(whole.fit.residuals[390:], part.fit.residuals)


@pytest.mark.parametrize(("rate", "code"), [(0.03, "auto.rise_lasts"), (-0.03, "auto.fall_lasts")])
def test_four_weeks_of_one_column_carry_a_trend_on(rate, code):
    curve = 200 * np.exp(rate * np.arange(35))
    result = auto(noisy(curve[:28]))
    np.testing.assert_allclose(result.central[:7], curve[28:], rtol=0.08)
    assert result.growth.daily == pytest.approx(
        np.log(result.central[6] / result.central[0]) / 6, abs=0.003
    )
    assert codes(result) == [code, "auto.short_history"]
    assert result.notes[0].values["change"] == pytest.approx(abs(np.expm1(7 * rate)), abs=0.03)


def test_noise_is_seldom_taken_for_a_trend():
    results = [auto(np.random.default_rng(seed).poisson(60, 120)) for seed in range(20)]
    assert sum(result.growth.daily is None for result in results) >= 18
    assert all(abs(result.central[13] - 60) < 12 for result in results)


def test_a_flow_keeps_its_weekday_pattern_from_any_last_day():
    expected = np.resize([300, 260, 250, 240, 230, 110, 40], 140)
    counts = np.random.default_rng(0).poisson(expected)
    for end in range(110, 117):
        result = auto(counts, "admissions", end=end, horizon=14)
        np.testing.assert_allclose(result.central, expected[end + 1 : end + 15], rtol=0.25)


def test_a_busy_day_is_not_carried_on_in_a_flow():
    counts = np.r_[np.random.default_rng(0).poisson(25, 41), 40]
    assert auto(counts, "admissions").central[0] < 31


def test_zeros_stay_at_zero():
    result = auto(np.zeros(84), horizon=365)
    assert result.central.max() < 0.01
    assert result.band(95)[1].max() < 2


def test_tiny_counts_get_small_bands_that_still_allow_a_change():
    low, high = auto(np.repeat([0, 0, 0, 1, 2, 3, 2], 12)).band(95)
    assert low[13] < 1 < 3 < high[13] < 10
    assert high.max() < 20


def test_unknown_last_days_only_move_the_origin():
    counts = noisy(WAVES)
    late = auto(np.r_[counts, np.nan, np.nan], horizon=10)
    np.testing.assert_array_equal(late.paths, auto(counts, horizon=12).paths[:, 2:])


@pytest.mark.parametrize(
    "hidden", [DAYS % 7 < 2, DAYS % 7 != RISING % 7], ids=["weekends", "weekly"]
)
def test_gaps_change_the_forecast_little(hidden):
    counts = noisy(WAVES)
    sparse = auto(np.where(hidden, np.nan, counts), end=RISING)
    np.testing.assert_allclose(sparse.central[:14], auto(counts, end=RISING).central[:14], rtol=0.1)
    assert (np.isnan(sparse.fit.residuals) == hidden[: RISING + 1])[7:].all()


def test_admissions_lead_occupancy_even_if_a_day_late():
    admissions = WAVES / 10 * np.where(DAYS > RISING - 5, 1.4, 1)
    admissions[RISING] = np.nan
    steady, surge = (
        auto({"beds": noisy(WAVES), "admissions": each}, end=RISING)
        for each in (WAVES / 10, admissions)
    )
    assert surge.central[13] > 1.05 * steady.central[13]
    assert "auto.inflow.raises" in codes(surge)
    assert "Admissions point higher" in Translator().note(surge.notes[1])


def test_series_and_places_that_stopped_reporting_are_ignored():
    counts, ended = noisy(WAVES), np.where(DAYS < 200, WAVES, np.nan)
    result = auto({"beds": counts, "admissions": ended}, peers={"beds": np.array([ended, ended])})
    np.testing.assert_array_equal(result.paths, auto(counts).paths)


def test_other_places_help_a_small_one():
    places = np.random.default_rng(0).poisson(WAVES / 30, (40, DAYS.size))

    def error(peers):
        ends = range(60, 380, 16)
        medians = [auto(places[0], peers=peers, end=end).central[13] for end in ends]
        return np.abs(np.log(medians / (WAVES[np.add(ends, 14)] / 30))).mean()

    assert error({"beds": places}) < 0.85 * error({})


def test_it_learns_that_a_series_moves_in_smooth_waves():
    def error(history):
        ends = range(300, 380, 8)
        medians = [auto(WAVES[end - history : end + 1]).central[13] for end in ends]
        return np.abs(np.log(medians / WAVES[np.add(ends, 14)])).mean()

    assert error(300) < 0.5 * error(50)


def test_past_errors_come_from_forecasts_that_had_not_seen_the_outcome():
    def changes(counts):
        return Wave.of(Observations({"beds": counts}), FITTED.wave).lessons.changes

    counts = noisy(WAVES)
    first, second = changes(counts), changes(np.where(DAYS > 300, 3 * counts, counts))
    np.testing.assert_array_equal(first[:, :301], second[:, :301])
    assert (first[:, 301:] != second[:, 301:]).all()


def test_bands_follow_past_errors_and_hold_what_they_say():
    assert width(auto(noisy(WAVES, spread=0.1))) > 2 * width(auto(noisy(WAVES)))
    held = []
    for seed in range(80):
        walk = 500 * np.exp(np.random.default_rng(seed).normal(0, 0.03, 214).cumsum())
        low, high = auto(walk, end=199, horizon=14).band(80)
        held.append((low <= walk[200:]) & (walk[200:] <= high))
    assert 0.72 < np.mean(held) < 0.9


def test_a_last_count_that_jolts_is_flagged_and_the_band_allows_for_a_slip():
    counts = noisy(np.full(100, 400))
    result = auto(np.r_[counts, 200])
    low, high = result.band(95)
    assert "finding.jump" in codes(result)
    assert not {"auto.jolt", "finding.jump"} & {*codes(auto(counts))}
    assert low[3] < 200 < 400 < high[3]


def test_paths_hold_together_and_quantiles_do_not_depend_on_the_seed():
    result, other = (auto(noisy(WAVES), seed=seed) for seed in (0, 1))
    assert np.corrcoef(np.log(result.paths[:, 13:15]).T)[0, 1] > 0.9
    assert (result.paths != other.paths).any()
    np.testing.assert_allclose(result.quantiles, other.quantiles, rtol=1e-9)
    np.testing.assert_allclose(result.central, result.quantiles[11])


def test_a_year_ahead_a_steep_rise_has_stopped():
    result = auto(10 * 1.05 ** np.arange(60), horizon=365)
    assert result.central.max() < 5 * result.central[0]
    assert "auto.long_range" in codes(result)


@pytest.mark.parametrize("size", [1.6, 1 / 1.6])
def test_what_came_next_a_year_ago_pulls_the_same_way(size):
    counts = noisy(300 * np.exp(np.sin(np.arange(420) / 20)))
    moved = counts * np.interp(np.arange(420), [56, 70, 120, 134], [1, size, size, 1])
    pull = auto(moved).central[20] / auto(counts).central[20]
    assert np.log(pull) / np.log(size) > 0.02


def test_far_ahead_the_forecast_returns_to_the_usual_level():
    result = auto(noisy(300 * np.exp(np.sin(np.arange(786) / 20))), horizon=365)
    assert result.central[6] > 600
    assert 270 < result.central[-1] < 400


def test_the_drivers_add_up_to_the_forecast():
    series = {
        name: noisy(WAVES / size, size)
        for name, size in (("beds", 1), ("icu", 5), ("admissions", 9))
    }
    result = auto(series, peers={"beds": np.array([series["beds"], noisy(WAVES, 3)])})
    (table,) = result.fit.exhibits(28)
    factors = [1 + row[2].values["change"] for row in table.rows]
    assert len(factors) == 6
    assert np.prod(factors) * (series["beds"][-1] + 1) - 1 == pytest.approx(result.central[13])
    assert all(Translator().note(cell) for row in table.rows for cell in row)


def test_every_driver_has_its_wording():
    of_waves = [("auto", driver) for driver in set(DRIVERS.values()) - {"trend"}]
    for member, driver in (*of_waves, *(("auto.weekly", d) for d in ("places", "level", "year"))):
        codes = f"{driver}.raises", f"{driver}.lowers", f"driver.{driver}"
        assert {f"{member}.{code}" for code in codes} <= catalogue("en").keys()
