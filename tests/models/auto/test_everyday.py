from dataclasses import replace

import numpy as np
import pytest

from dashboard.locales import LANGUAGES, Translator
from models import Calendar, Observations, capacity_risk, forecast
from models.auto.everyday.days import BLOCKS, design
from tests.models.auto.censuses import (
    CALENDAR,
    FIRST,
    admissions,
    auto,
    day,
    error,
    expected,
    hospital,
    notes,
    ward,
)

COUNTS, TRUTH = hospital(), expected()
EVE = day("2024-12-20")


def only_since(first, counts=COUNTS):
    return np.where(np.arange(counts.size) >= first, counts, np.nan)


def test_a_census_is_no_wave_and_has_no_growth_rate():
    result = auto(COUNTS, EVE)
    assert (result.fit.wave_share, result.is_wave, result.growth.daily) == (0, False, None)


@pytest.mark.parametrize("end", ["2024-12-15", "2024-12-20", "2024-12-24", "2024-12-29"])
def test_the_christmas_dip_and_the_january_rebound_are_foreseen(end):
    result, ahead = auto(COUNTS, day(end), horizon=21), slice(day(end) + 1, day(end) + 22)
    carried_on = np.resize(COUNTS[day(end) - 6 : day(end) + 1], 21)
    assert error(result, TRUTH) < min(0.05, 0.4 * np.abs(carried_on / TRUTH[ahead] - 1).mean())


def test_the_dip_is_put_in_words_with_its_size_and_dates():
    result = auto(COUNTS, EVE)
    said, ordinary = notes(result)["driver_note.christmas"], expected(lull=0)
    deepest = 1 - (TRUTH / ordinary)[EVE : EVE + 21].min()
    assert result.notes[0].code == "auto.driver_note.christmas"
    assert said["share"] == pytest.approx(deepest, abs=0.06)
    assert day("2024-12-25") <= said["day"] <= day("2025-01-02") < said["over"] <= day("2025-01-16")
    assert "driver_note.christmas_ends" in notes(auto(COUNTS, day("2025-01-03")))
    assert "driver_note.christmas" not in notes(auto(COUNTS, day("2024-10-01")))
    for language in LANGUAGES:
        assert all(Translator(language, FIRST).note(note) for note in result.notes)


def test_the_week_is_put_in_words():
    said = notes(auto(COUNTS, day("2024-10-01")))["driver_note.week"]
    week = TRUTH[day("2024-10-07") :][:7]
    assert (said["quiet"].code, said["busy"].code) == ("auto.weekday.6", "auto.weekday.4")
    assert said["share"] == pytest.approx(1 - week.min() / week.max(), abs=0.02)


def test_a_first_christmas_leans_on_other_hospitals():
    result = auto(only_since(EVE - 56), EVE, horizon=14)
    assert result.central[3:10].mean() < 0.92 * COUNTS[EVE - 27 : EVE + 1].mean()


def test_a_hospital_with_no_lull_unlearns_the_usual_one():
    steady = np.full(1900, 300.0)
    assert error(auto(ward(steady), EVE, horizon=14), 5 * steady) < 0.02


def test_a_country_without_christmas_gets_no_dip():
    calendar = Calendar(FIRST, {when: "" for when in CALENDAR.holidays if when.month == 5})
    result = auto(only_since(EVE - 56, ward(np.full(1900, 300.0))), EVE, calendar, horizon=14)
    assert result.central.min() > 0.97 * 1500


def test_weekends_show_what_a_first_holiday_will_do():
    end = day("2024-08-12")  # Thursday the 15th is the first holiday on a working day
    counts = only_since(day("2024-05-20"))
    known, unknown = (auto(counts, end, each, horizon=7) for each in (CALENDAR, Calendar(FIRST)))
    assert error(known, TRUTH) < 0.6 * error(unknown, TRUTH)
    assert notes(known)["driver_note.holiday"]["day"] == day("2024-08-15")


@pytest.mark.parametrize("pattern", [{"lull": 0}, {"lull": 1}], ids=["no lull", "deep lull"])
def test_a_new_ward_learns_its_christmas_from_the_other_places(pattern):
    places = np.array([hospital(900, seed, **pattern) for seed in range(5)])
    places[0] = only_since(EVE - 56, places[0])
    helped, alone = (auto(places[0], EVE, peers=peers, horizon=14) for peers in (places, None))
    truth = expected(900, **pattern)
    assert error(helped, truth) < 0.6 * error(alone, truth)


@pytest.mark.parametrize("end", range(day("2024-09-02"), day("2024-09-09")))
def test_the_weekly_pattern_holds_from_any_last_day_even_without_dates(end):
    for calendar in (CALENDAR, None):
        ratios = auto(COUNTS, end, calendar, horizon=14).central / TRUTH[end + 1 : end + 15]
        assert np.abs(np.diff(ratios)).mean() < 0.01  # the pattern itself moves 5% a day


def test_a_surgical_ward_that_empties_each_weekend_keeps_its_pattern():
    arrivals = np.resize([14.0, 14, 14, 12, 2, 0, 0], 140)
    counts, truth = ward(arrivals, stay=1.3), ward(arrivals, stay=1.3, copies=200).mean(axis=0)
    result = auto(counts, 111, horizon=14)
    assert np.abs(result.central - truth[112:126]).mean() < 1.5
    assert not result.findings


def test_a_busy_spell_passes():
    arrivals = 300 * admissions(1900)
    end = day("2024-10-10")
    arrivals[end - 2 : end + 1] *= 1.25
    result = auto(ward(arrivals), end)
    assert result.central[0] > 1.05 * TRUTH[end + 1]
    assert result.central[13] == pytest.approx(TRUTH[end + 14], rel=0.035)
    assert "driver_note.level_high" in notes(result)


@pytest.mark.parametrize("winter", [0.08, 0.3], ids=["general", "children"])
def test_a_year_ahead_follows_the_season(winter):
    result = auto(hospital(winter=winter), day("2024-09-01"), horizon=365)
    assert error(result, expected(winter=winter)) < 0.02 + winter / 10
    assert "long_season" in notes(result)
    assert notes(result)["driver_note.season_up"]["share"] > winter


def test_a_long_forecast_from_a_few_months_is_called_rough_and_has_winter_in_its_hemisphere():
    counts, end = only_since(day("2024-03-01"), ward(np.full(1900, 300.0))), day("2024-05-01")
    north, south = (
        auto(counts, end, replace(CALENDAR, southern=each), horizon=365) for each in (False, True)
    )
    assert "long_no_season" in notes(north)
    assert north.central[90:110].mean() < north.central[275:295].mean()
    assert south.central[90:110].mean() > south.central[275:295].mean()


def test_one_count_a_week_is_forecast_for_that_weekday():
    weekly = np.where(np.arange(COUNTS.size) % 7 == EVE % 7, COUNTS, np.nan)
    result = auto(weekly, EVE)
    assert np.abs(result.central[6::7] / TRUTH[EVE + 7 :: 7][:4] - 1).mean() < 0.05  # as by the day
    assert "driver_note.week" not in notes(result)


def test_everyday_admissions_fall_on_a_holiday():
    rates = 100 * admissions(1900)
    data = Observations(
        {"admissions": np.random.default_rng(0).poisson(rates)}, "admissions", calendar=CALENDAR
    )
    result = forecast("auto", data, end=day("2024-11-04"), horizon=14)
    assert error(result, rates) < 0.06
    assert result.central[6] < 0.7 * result.central[13]  # Monday 11 November


def test_a_wave_that_breaks_over_a_census_is_carried_on():
    end = day("2024-10-10")
    surge = 1.09 ** np.clip(np.arange(1900) - end + 45, 0, 60) * 6
    arrivals = 300 * admissions(1900) + surge
    result = auto(ward(arrivals), end, horizon=7)
    assert result.fit.wave_share > 0.5
    assert result.central[6] > 1.05 * ward(arrivals)[end]
    assert not auto(ward(arrivals), end - 40).is_wave


@pytest.mark.parametrize("days", [27, 42, 57], ids=["rising", "at the top", "weeks on"])
def test_a_small_unit_that_is_overrun_is_not_expected_to_empty(days):
    since = np.arange(1100 + days + 15) - 1100
    arrivals = 4 * (1 + np.minimum(0.1 * 2 ** np.minimum(since / 5, 9), 4))
    for seed in range(4):
        counts = ward(arrivals, seed)
        result = auto(counts, counts.size - 15, horizon=14)
        assert result.central[13] > 0.7 * counts[result.end]
        assert result.band(95)[1][13] > counts[-1]


@pytest.mark.parametrize(("mean", "capacity"), [(2, 5), (10, 17), (50, 65)])
def test_a_small_wards_chances_and_enough_beds_are_near_the_truth(mean, capacity):
    given, true, sufficed = [], [], []
    for seed in range(25):
        counts = ward(np.full(500, mean / 5), seed)
        risk = capacity_risk(auto(counts), capacity)
        highest = ward(np.full(28, mean / 5), seed, copies=2000, start=int(counts[-1])).max(axis=1)
        given.append(risk.probability)
        true.append((highest > capacity).mean())
        sufficed.append((highest <= risk.enough).mean())
    assert np.mean(given) == pytest.approx(np.mean(true), abs=0.06)
    assert 0.88 < np.mean(sufficed) < 0.97


def test_the_bands_allow_for_a_christmas_half_as_deep_as_the_last_three():
    arrivals = 300 * admissions(1900)
    arrivals[EVE:] = 300 * admissions(1900, lull=0.3)[EVE:]
    truth = ward(arrivals, copies=50)[:, EVE + 1 : EVE + 15].mean(axis=0)
    _, high = auto(ward(arrivals), EVE, horizon=14).band(95)
    assert (high > truth).mean() > 0.85


def test_a_young_ward_reads_this_christmass_depth_and_not_an_earlier_ones():
    later = replace(CALENDAR, first_day=CALENDAR.date_of(500))
    depths = design(CALENDAR, 1200)[BLOCKS["depth"], 500:], design(later, 700)[BLOCKS["depth"]]
    np.testing.assert_array_equal(*depths)
