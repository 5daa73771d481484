"""Wards open and close, and keep rhythms that are not weekly. Each is simulated afresh."""

from datetime import date, timedelta

import numpy as np
import pytest

from models import Calendar, Observations, Refusal, forecast
from tests.models.auto.censuses import ward as queue

FIRST, DAYS = date(2022, 3, 1), 1440
AHEAD = np.arange(DAYS + 28)
DATES = [FIRST + timedelta(int(day)) for day in AHEAD]
# The first and the day after the last, as Saudi Arabia kept them.
RAMADANS = [
    (date(2022, 4, 2), date(2022, 5, 2)),
    (date(2023, 3, 23), date(2023, 4, 21)),
    (date(2024, 3, 11), date(2024, 4, 10)),
    (date(2025, 3, 1), date(2025, 3, 30)),
    (date(2026, 2, 18), date(2026, 3, 20)),
]


def counted(means, seed=0):
    return np.random.default_rng(seed).poisson(means).astype(float)


def ward(beds, capacity):
    return Observations({"beds": beds, "capacity": capacity}, calendar=Calendar(FIRST))


def codes(result):
    return {note.code.removeprefix("auto.") for note in result.notes}


@pytest.mark.parametrize(
    ("means", "said"),
    [
        (np.where(AHEAD % 4 == 1, 70, 30), "rota"),
        (np.where(AHEAD % 14 < 7, 60, 25), "rota"),
        (np.array([80 if day.day == 15 else 30 for day in DATES]), "month"),
        (np.array([80 if (day + timedelta(1)).day == 1 else 30 for day in DATES]), "month"),
        (
            np.array([320 if any(a <= d < b for a, b in RAMADANS) else 400 for d in DATES]),
            "ramadan",
        ),
    ],
)
def test_a_rhythm_is_found_named_and_forecast(means, said):
    calendar = Calendar(FIRST, {end: "Eid" for _, end in RAMADANS})
    history = Observations({"admissions": counted(means[:DAYS])}, "admissions", calendar=calendar)
    result = forecast("auto", history)
    assert f"driver_note.{said}" in codes(result)
    np.testing.assert_allclose(result.central, means[DAYS:], rtol=0.12)


@pytest.mark.parametrize("seed", range(5))
def test_no_rhythm_is_found_in_chance(seed):
    history = Observations({"beds": counted(np.full(DAYS, 30), seed)}, calendar=Calendar(FIRST))
    assert not {"driver_note.rota", "driver_note.month"} & codes(forecast("auto", history))


@pytest.mark.parametrize(("weeks", "size"), [(3, 25), (9, 25), (40, 25), (9, 60)])
def test_a_ward_that_now_shuts_at_weekends(weeks, size):
    is_shut = (DAYS - 7 * weeks <= AHEAD) & (AHEAD % 7 > 4)
    result = forecast("auto", counted(np.where(is_shut, 0, size))[:DAYS])
    assert not result.findings
    assert result.central[is_shut[DAYS:]].max() < 3
    assert result.central[~is_shut[DAYS:]].min() > 0.72 * size


def test_a_closed_ward_stays_empty_but_a_missing_report_is_no_closure():
    is_open = np.arange(300) < 280
    result = forecast("auto", ward(counted(30 * is_open), 36.0 * is_open))
    assert (result.paths.max(), result.findings, "closed" in codes(result)) == (0, (), True)
    is_open = np.arange(300) < 299
    assert forecast("auto", ward(counted(30 * is_open), 36.0 * is_open)).central.min() > 20


def test_a_weekend_with_no_beds_is_no_closure():
    is_open = AHEAD[:301] % 7 < 4
    assert forecast("auto", ward(counted(25 * is_open), 30.0 * is_open)).central[0] > 15


@pytest.mark.parametrize("days", [8, 12, 30])
def test_a_ward_that_opens_is_no_epidemic(days):
    means = np.r_[np.zeros(300), np.minimum(np.arange(1, days + 1) * 8, 40)]
    result = forecast("auto", ward(counted(means), 45.0 * (means > 0)))
    assert 30 < result.central.min() < result.central.max() < 50
    assert np.quantile(result.paths, 0.975, axis=0).max() < 120


def test_a_ward_that_opened_two_days_ago_gets_no_forecast():
    means = np.r_[np.zeros(300), 5, 10]
    with pytest.raises(Refusal, match="just_opened"):
        forecast("auto", ward(means, 45.0 * (means > 0)))


def test_a_ward_that_empties_can_only_fill_again():
    beds = np.r_[counted(np.full(300, 28)), 22, 17, 12, 7, 3, np.zeros(10)]
    assert np.quantile(forecast("auto", beds).paths, 0.975, axis=0).max() <= beds.max() + 1


def test_a_long_weekend_is_no_closure():
    is_open = (AHEAD[:302] % 7 < 5) & (AHEAD[:302] < 299)
    result = forecast("auto", ward(counted(25 * is_open), 30.0 * is_open))
    assert "closed" not in codes(result)
    assert result.central[7:10].min() > 15


def test_a_capacity_of_zero_holds_until_the_next_is_given():
    capacity = np.r_[np.full(280, 36), 0, np.full(19, np.nan)]
    result = forecast("auto", ward(counted(30 * (AHEAD[:300] < 280)), capacity))
    assert (result.paths.max(), result.findings) == (0, ())


def test_a_capacity_that_is_always_zero_beside_patients_says_nothing():
    beds = np.r_[counted(np.full(300, 3)), np.zeros(7)]
    assert forecast("auto", ward(beds, 0 * beds)).paths.max() > 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("days", [1, 2, 3])
def test_a_ward_that_is_filling_again_is_not_forecast_from_its_first_patients(days):
    means = np.r_[np.full(120, 30), np.zeros(240), 4 * np.arange(1, days + 1)]
    with pytest.raises(Refusal, match="just_opened"):
        forecast("auto", ward(counted(means), 36.0 * (means > 0)))


def test_a_ward_counted_weekly_that_opens_is_no_epidemic():
    means = np.where(AHEAD[:700] < 630, 0, 30)
    beds = np.where(AHEAD[:700] % 7 == 6, counted(means), np.nan)
    result = forecast("auto", ward(beds, 36.0 * (means > 0)))
    assert np.quantile(result.paths, 0.975, axis=0).max() < 70


def test_a_first_christmas_cannot_multiply_a_five_day_ward():
    beds = counted([25 * (day.weekday() < 5) for day in DATES[:293]])
    result = forecast("auto", Observations({"beds": beds}, calendar=Calendar(FIRST)))
    assert np.quantile(result.paths, 0.975, axis=0).max() < 60


@pytest.mark.parametrize(
    "means",
    [
        np.where(AHEAD % 9 < 3, 60, 25),
        np.where(AHEAD % 42 < 7, 60, 25),
        np.where((AHEAD + (AHEAD > 500)) % 4 == 0, 70, 30),
        np.where((AHEAD % 4 == 0) & (AHEAD < 480), 70, 30),
        np.where((AHEAD % 4 == 0) & (AHEAD > 480), 70, 30),
    ],
    ids=["nine days", "six weeks", "shifted", "ended", "begun"],
)
def test_the_rota_that_is_forecast_is_todays(means):
    history = Observations({"admissions": counted(means[:600])}, "admissions")
    np.testing.assert_allclose(forecast("auto", history).central, means[600:628], rtol=0.25)


def test_a_ward_whose_beds_are_back_is_not_called_closed():
    beds = counted(30 * (AHEAD[:300] < 280))
    with pytest.raises(Refusal, match="just_opened"):
        forecast("auto", ward(beds, np.r_[36.0 * (beds[:-1] > 0), 36]))


def test_an_unknown_holiday_does_not_empty_a_five_day_ward():
    weekdays = np.array([day.weekday() < 5 for day in DATES])
    beds = np.r_[counted(25 * weekdays[:468]), 0]  # a Monday
    result = forecast("auto", Observations({"beds": beds}, calendar=Calendar(FIRST)))
    np.testing.assert_allclose(result.central, 25 * weekdays[469:497], atol=6)


def test_a_known_holiday_in_a_five_day_ward_is_no_slip():
    beds = np.r_[counted([25 * (day.weekday() < 5) for day in DATES[:468]]), 0]
    calendar = Calendar(FIRST, {DATES[468]: "Monday"})
    result = forecast("auto", Observations({"beds": beds}, calendar=calendar))
    assert not result.findings
    assert result.central[1:3].min() > 18


@pytest.mark.parametrize("size", [6, 10])
def test_a_small_ward_that_now_shuts_at_weekends(size):
    is_shut = (AHEAD >= 301) & (AHEAD % 7 > 4)
    result = forecast("auto", counted(np.where(is_shut, 0, size))[:343])
    assert result.central[is_shut[343:371]].max() < 1.5


def test_a_ward_that_fills_over_a_week_is_forecast_at_its_level_and_as_no_wave():
    means = np.r_[np.zeros(300), np.minimum(np.arange(1, 15) * 8, 40)]
    result = forecast("auto", ward(counted(means), 45.0 * (means > 0)))
    assert np.quantile(result.paths, 0.025, axis=0).min() > 22
    means = np.r_[np.zeros(300), np.linspace(4, 40, 21)]
    result = forecast("auto", ward(counted(means), 45.0 * (means > 0)))
    assert result.fit.wave_share == 0


def test_ramadan_is_kept_only_where_a_holiday_ends_it():
    assert Calendar(FIRST, {end: "Eid" for _, end in RAMADANS}).keeps_ramadan
    christmases = {date(year, 12, 25): "Christmas" for year in range(2022, 2027)}
    assert not Calendar(FIRST, christmases).keeps_ramadan


@pytest.mark.parametrize("days", [3, 10])
def test_a_hospital_that_sends_zeros_has_not_closed(days):
    reports = np.arange(300) < 300 - days
    result = forecast("auto", ward(counted(400 * reports), 450.0 * reports))
    assert [finding.kind for finding in result.findings] == ["no_report"]
    assert result.central.min() > 300


@pytest.mark.parametrize("has_shut", [True, False], ids=["shuts", "opens"])
def test_admissions_whose_weekends_have_changed_for_good(has_shut):
    means = np.where(((AHEAD >= DAYS - 35) == has_shut) & (AHEAD % 7 > 4), 0, 45)
    result = forecast("auto", Observations({"admissions": counted(means[:DAYS])}, "admissions"))
    np.testing.assert_allclose(result.central, means[DAYS:], rtol=0.15, atol=2)


def test_an_epidemics_admissions_keep_their_past_when_their_week_changes():
    wave = 300 * np.exp(2 * np.sin(AHEAD[:400] / 25))
    admissions = counted(wave * np.where((AHEAD[:400] >= 350) & (AHEAD[:400] % 7 > 4), 0.2, 1))
    result = forecast("auto", Observations({"admissions": admissions}, "admissions"))
    assert "new_week" not in codes(result)


@pytest.mark.parametrize("usual", [0, 1])
@pytest.mark.parametrize("days", [24, 35])
def test_a_steep_rise_is_no_new_shape_of_the_week(usual, days):
    beds = counted(usual + np.r_[np.zeros(150), 2 * np.exp(0.25 * np.arange(days))])
    assert "new_week" not in codes(forecast("auto", beds))


def test_a_small_ward_that_now_opens_at_weekends():
    result = forecast("auto", counted(np.where((AHEAD < 301) & (AHEAD % 7 > 4), 0, 8))[:329])
    assert result.central.min() > 5


@pytest.mark.parametrize(
    ("target", "is_due"),
    [
        ("admissions", [day.day == 1 for day in DATES]),
        ("admissions", [(day + timedelta(1)).day == 1 for day in DATES]),
        ("beds", [day.day == 10 for day in DATES]),
        ("beds", AHEAD % 14 == 3),
    ],
)
def test_a_leap_on_schedule_is_no_slip_but_one_off_it_is(target, is_due):
    means = np.where(is_due, 600, 100)
    counts = counted(means[:DAYS])
    counts[1419] *= 6
    result = forecast("auto", Observations({target: counts}, target, calendar=Calendar(FIRST)))
    assert [finding.first for finding in result.findings] == [1419]
    np.testing.assert_allclose(result.central, means[DAYS:], rtol=0.12)


def test_a_monthly_intake_that_drains_away_is_no_step():
    means = np.array([400 + 1600 * 0.85 ** (day.day - 1) for day in DATES])
    history = Observations({"beds": counted(means[:DAYS])}, calendar=Calendar(FIRST))
    np.testing.assert_allclose(forecast("auto", history).central, means[DAYS:], rtol=0.15)


def test_a_deep_ramadan_is_no_pair_of_steps():
    means = np.array([700 if any(a <= d < b for a, b in RAMADANS) else 1000 for d in DATES])
    calendar = Calendar(FIRST, {end: "Eid" for _, end in RAMADANS})
    result = forecast("auto", Observations({"beds": counted(means[:DAYS])}, calendar=calendar))
    np.testing.assert_allclose(result.central, means[DAYS:], rtol=0.08)


def test_the_days_on_which_a_ward_fills_or_empties_are_neither_doubted_nor_learned_from():
    filling = np.array([8.0, 20, 32, 44])
    beds = np.r_[counted(np.full(90, 60)), filling[::-1], np.zeros(200), filling, np.full(9, 60)]
    result = forecast("auto", ward(beds, 70.0 * (beds > 0)))
    assert not result.findings
    beds[90:94] = beds[294:298] = np.nan
    without = forecast("auto", ward(beds, 70.0 * (beds != 0)))
    np.testing.assert_allclose(result.quantiles, without.quantiles, rtol=0.005)


@pytest.mark.parametrize("days", [100, 600])
@pytest.mark.parametrize("falls", [(48, 36, 24, 12), (44, 28, 13), (39, 39, 15), (45, 23, 11, 12)])
def test_zeros_that_a_ward_has_drained_to_are_believed(days, falls):
    beds = np.r_[counted(np.full(days, 60)), falls, np.zeros(8)]
    result = forecast("auto", beds)
    assert result.central[:7].max() < 15
    assert result.paths.max() <= beds.max()


@pytest.mark.parametrize("days", [10, 30])
@pytest.mark.parametrize(("target", "stay"), [("admissions", 1), ("beds", 3)])
@pytest.mark.parametrize("size", [20, 100])
def test_a_unit_that_opens_needs_no_capacity_to_show_it(target, stay, size, days):
    means = np.r_[np.zeros(200), size * (1 - (1 - 1 / stay) ** np.arange(1, days + 5))]
    result = forecast("auto", Observations({target: counted(means)}, target))
    assert "opened" in codes(result)
    assert result.central.mean() == pytest.approx(size, rel=0.15)
    assert result.band(95)[1].max() < 3 * size


def test_admissions_that_began_four_days_ago_get_no_forecast():
    admissions = counted(np.r_[np.zeros(200), np.full(4, 100)])
    with pytest.raises(Refusal, match="just_opened"):
        forecast("auto", Observations({"admissions": admissions}, "admissions"))


@pytest.mark.parametrize(
    "means",
    [
        np.r_[np.zeros(60), 100 / (1 + np.exp(4 - np.arange(45) / 4))],
        np.r_[np.zeros(60), np.linspace(4, 100, 7), np.linspace(100, 10, 50)],
        np.r_[400 * np.hanning(90), np.zeros(60), 2, 6, 12, np.full(30, 20)],
        np.r_[np.full(60, np.nan), np.full(30, 100)],
    ],
    ids=["a slow start", "a peak", "after a larger wave", "counted from then on"],
)
def test_what_is_no_opening(means):
    beds = np.where(np.isnan(means), np.nan, counted(np.nan_to_num(means)))
    assert "opened" not in codes(forecast("auto", beds))


def test_no_ward_opens_in_a_wave_that_the_other_places_share():
    beds = counted(np.r_[np.zeros(60), 3, 8, 14, np.full(20, 20)])
    others = np.r_[np.zeros(50), 3 * 1.2 ** np.arange(33)]
    assert "opened" in codes(forecast("auto", beds))
    shared = Observations({"beds": beds}, peers={"beds": np.array([beds, others])})
    assert "opened" not in codes(forecast("auto", shared))


@pytest.mark.parametrize("size", [120, 170])
def test_a_large_unit_can_be_empty_every_weekend(size):
    means = size * (AHEAD[:427] % 7 < 5)
    result = forecast("auto", counted(means[:399]))
    assert not result.findings
    np.testing.assert_allclose(result.central, means[399:], rtol=0.08, atol=2)


def test_weekend_zeros_are_no_report_where_fridays_patients_are_there_on_monday():
    beds = queue(np.full(399, 12.5), stay=12) * (AHEAD[:399] % 7 < 5)
    assert forecast("auto", beds).central.min() > 110


@pytest.mark.parametrize("target", ["beds", "admissions"])
@pytest.mark.parametrize("off_duty", [100, 0])
def test_a_strong_rota_of_three_weeks_is_no_wave(target, off_duty):
    means = np.where(AHEAD[:428] % 21 < 14, 240 if off_duty else 40, off_duty)
    result = forecast("auto", Observations({target: counted(means[:400])}, target))
    assert not result.is_wave
    np.testing.assert_allclose(result.central, means[400:], rtol=0.2, atol=2)


def on_dates(day):
    return day.month == 8 and day.day < 22


def in_whole_weeks(day):
    return 32 <= day.isocalendar().week <= 34


def until(last, is_shut, size=30, target="beds"):
    """The forecast, and which of its days the ward is shut on."""
    days = (last - FIRST).days + 1
    shut = np.array([is_shut(day) for day in DATES[: days + 28]])
    counts = {target: counted(size * ~shut[:days])}
    return forecast("auto", Observations(counts, target, calendar=Calendar(FIRST))), shut[days:]


@pytest.mark.parametrize("last", [date(2024, 7, 25), date(2024, 8, 12)], ids=["before", "during"])
@pytest.mark.parametrize("is_shut", [on_dates, in_whole_weeks])
@pytest.mark.parametrize(("size", "target"), [(30, "beds"), (150, "beds"), (30, "admissions")])
def test_a_ward_that_shuts_every_august_is_forecast_to(last, is_shut, size, target):
    result, shut = until(last, is_shut, size, target)
    assert "yearly_break" in codes(result)
    assert not result.findings
    np.testing.assert_allclose(result.central, size * ~shut, rtol=0.2)
    assert result.band(95)[1].min() > 0.8 * size


@pytest.mark.parametrize(
    ("last", "years"),
    [
        (date(2023, 7, 25), {2022}),
        (date(2024, 8, 12), {2022, 2023}),
        (date(2025, 7, 25), {2022, 2023}),
    ],
    ids=["once", "skipped", "given up"],
)
def test_a_break_that_is_no_habit_is_not_forecast(last, years):
    result, _ = until(last, lambda day: on_dates(day) and day.year in years)
    assert result.central.min() > 22


def test_a_ward_that_had_no_beds_last_august_gets_a_warning():
    is_open = np.array([not on_dates(day) for day in DATES[:510]])
    assert "last_years_break" in codes(
        forecast("auto", ward(counted(30 * is_open), 36.0 * is_open))
    )


def test_a_weekly_epidemics_empty_summers_are_no_breaks():
    means = np.maximum(100 * np.cos(2 * np.pi * AHEAD[:1000] / 365) + 90, 0)
    weeks = np.where(AHEAD[:1000] % 7 == 5, counted(means), np.nan)
    result = forecast("auto", Observations({"admissions": weeks}, "admissions"))
    assert result.is_wave


def test_the_weekend_before_a_break_is_not_its_start():
    result, shut = until(date(2024, 7, 28), lambda day: on_dates(day) or day.weekday() > 4)
    np.testing.assert_allclose(result.central, 30 * ~shut, rtol=0.2, atol=2)


def test_a_ward_on_its_break_with_its_beds_still_listed_will_open_again():
    beds = counted([30 * (not on_dates(day)) for day in DATES[:895]])
    result = forecast("auto", ward(beds, np.r_[36, np.full(894, np.nan)]))
    assert result.central[0] == 0 < 25 < result.central[-1]


def test_a_large_unit_with_no_beds_for_two_weeks_has_closed():
    is_open = np.arange(300) < 286
    assert "closed" in codes(forecast("auto", ward(counted(100 * is_open), 125.0 * is_open)))


def test_one_report_in_part_before_zeros_is_no_draining():
    beds = np.r_[counted(np.full(100, 60)), 20, np.zeros(8)]
    assert forecast("auto", beds).central.min() > 45
