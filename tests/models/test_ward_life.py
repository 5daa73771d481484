"""Wards open and close, and keep rhythms that are not weekly. Each is simulated afresh."""

from datetime import date, timedelta

import numpy as np
import pytest

from models import Calendar, Observations, Refusal, forecast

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


@pytest.mark.parametrize("weeks", [3, 9, 40])
def test_a_ward_that_now_shuts_at_weekends(weeks):
    is_shut = (DAYS - 7 * weeks <= AHEAD) & (AHEAD % 7 > 4)
    result = forecast("auto", counted(np.where(is_shut, 0, 25))[:DAYS])
    assert not result.findings
    assert result.central[is_shut[DAYS:]].max() < 3
    assert result.central[~is_shut[DAYS:]].min() > 18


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
