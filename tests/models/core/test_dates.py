from datetime import date

import holidays
import numpy as np
import pandas as pd
import pytest

from models import Calendar, Change, Knot, Observations, Refusal, WhatIf, backtest, forecast
from models import capacity_risk as risk

BEDS = np.round(100 * np.exp(np.sin(np.arange(120) / 25)))
INDEX = pd.date_range("2024-01-01", periods=120)
CENSUS = pd.Series(BEDS, INDEX)


@pytest.mark.parametrize(
    "index",
    [
        INDEX,
        INDEX.tz_localize("Pacific/Auckland"),
        (INDEX + pd.Timedelta(hours=23)).tz_localize("America/New_York"),
        INDEX.to_period("D"),
        INDEX.date,
        INDEX.strftime("%Y-%m-%d"),
    ],
    ids=["plain", "east", "west", "periods", "dates", "text"],
)
def test_any_date_index_in_any_order_with_missing_days(index):
    result = forecast("flat", pd.Series(BEDS, index).drop(index[50:53]).iloc[::-1])
    expected = np.where(np.isin(np.arange(120), [50, 51, 52]), np.nan, BEDS)
    np.testing.assert_array_equal(result.history.values, expected)
    assert (result.dates[0], result.dates[-1]) == (date(2024, 4, 30), date(2024, 5, 27))


def test_a_series_without_dates_is_a_plain_array():
    result = forecast("flat", pd.Series([*BEDS, pd.NA], dtype="Int64"))
    assert (result.dates, result.end, next(iter(result.columns()))) == (None, 120, "day")
    with pytest.raises(Refusal, match=r"`end`.*needs_dates"):
        forecast("flat", BEDS, end="2024-03-01")
    with pytest.raises(Refusal, match=r"`holidays`.*needs_dates"):
        forecast("flat", BEDS, holidays={})


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-01-07", periods=30, freq="W"),
        pd.period_range("2024-01-01", periods=30, freq="W"),
    ],
)
def test_weekly_counts_stay_weekly(index):
    weekly = pd.Series(BEDS[:30], index)
    table = pd.DataFrame(forecast("flat", weekly).columns())
    assert list(table["date"]) == list(pd.date_range("2024-08-04", periods=4, freq="W"))
    midweek = pd.DataFrame(forecast("flat", weekly, end="2024-07-24").columns())
    assert set(midweek["date"].dt.day_name()) == {"Sunday"}


def test_a_series_without_weekends_is_not_weekly():
    assert len(forecast("flat", CENSUS[INDEX.day_of_week < 5]).columns()["date"]) == 28


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (pd.concat([CENSUS, CENSUS.iloc[9:10]]), "2024-01-10 more than once"),
        (CENSUS.set_axis(INDEX.where(INDEX[4] != INDEX)), "no date at position 4"),
        (CENSUS.astype(str) + " beds", "not a number"),
    ],
)
def test_a_bad_series_is_refused(series, message):
    with pytest.raises(Refusal, match=message):
        forecast("flat", series)


def test_other_series_line_up_with_the_target():
    data = Observations({"beds": CENSUS.iloc[2:6], "icu": CENSUS.iloc[[0, 3, 9]]})
    np.testing.assert_array_equal(data.series["icu"], [np.nan, BEDS[3], np.nan, np.nan])
    assert data.calendar == Calendar(date(2024, 1, 3))


@pytest.mark.parametrize(
    "write", [lambda day: day, pd.Timestamp.date, pd.Timestamp.to_datetime64, str]
)
def test_dates_work_wherever_days_do(write):
    def paths(at):
        return forecast(
            "drift",
            CENSUS,
            start=at(30),
            end=at(89),
            knots=[at(45), Knot(at(70), pinned=True)],
            what_ifs=[WhatIf(at(96), 0.7)],
            changes=[Change("patients", -1, at(92), at(99))],
        ).paths

    np.testing.assert_array_equal(paths(lambda day: write(INDEX[day])), paths(int))
    assert backtest("flat", CENSUS, [write(INDEX[40])]).trials[0].origin == 40


def test_lazy_holidays_are_read_for_a_year_past_the_end():
    calendar = forecast("flat", CENSUS, holidays=holidays.country_holidays("BE")).calendar
    assert {date(2024, 1, 1), date(2024, 12, 25), date(2025, 4, 21)} <= set(calendar.holidays)
    own = Calendar(pd.Timestamp("2024-01-01"), {pd.Timestamp("2024-05-01"): "May Day"})
    assert Observations({"beds": BEDS}, calendar=own).calendar == Calendar(
        date(2024, 1, 1), {date(2024, 5, 1): "May Day"}
    )


def test_a_dated_capacity_is_read_by_date():
    result = forecast("flat", CENSUS, horizon=5)
    capacity = pd.Series(1e6, pd.date_range("2024-04-01", "2024-06-01"))
    capacity["2024-05-02"] = 0
    assert result.calendar.date_of(risk(result, capacity).first_days[1]) == date(2024, 5, 2)


def test_a_refusal_prints_dates_where_there_are_some():
    with pytest.raises(
        Refusal, match="from 2024-01-01 to 2024-04-29, not 2024-01-01 to 2025-01-01"
    ):
        forecast("flat", CENSUS, end="2025-01-01")
