"""What bookings add to a forecast, and how the stays shape a what-if."""

from dataclasses import replace

import numpy as np
import pytest

from models import Bookings, Change, Refusal, Stays, backtest, flows, forecast
from tests.models.planning.hospital import CALENDAR, END, ward

EXTRA = [(END + day, 30) for day in (8, 9, 10, 11)]


def made(data, **more):
    return forecast("auto", data, end=END, **{"horizon": 14, **more})


def test_extra_lists_are_forecast_and_would_be_missed_without_the_bookings():
    wards = [ward(seed, EXTRA) for seed in range(8)]
    happened = np.mean([each.values[END + 11] for each in wards])
    assert np.mean([made(each).central[10] for each in wards]) == pytest.approx(happened, abs=8)
    assert made(replace(wards[0], bookings=None)).band(98)[1][10] < happened - 30


def test_an_empty_list_far_ahead_is_a_usual_one():
    data = ward(leads=6)
    assert not (data.bookings.due[data.bookings.booked_on <= END] > END + 35).any()
    own, plain = (
        made(each, horizon=56).central[42:] for each in (data, ward(leads=6, with_bookings=False))
    )
    assert own.mean() == pytest.approx(plain.mean(), rel=0.03)


@pytest.mark.parametrize("leads", [6, 27])
def test_one_export_with_no_days_of_booking_fills_its_lists_as_they_thin_out(leads):
    data = ward(leads=leads)
    due = data.bookings.due[(data.bookings.booked_on <= END) & (data.bookings.due > END)]
    result = made(replace(data, bookings=Bookings(END, due)), horizon=42)
    assert flows(result).planned.reshape(6, 7).sum(axis=1) == pytest.approx([56] * 6, rel=0.25)
    assert "lists.first_bookings" in [note.code for note in result.notes]


def test_cancellations_are_learned():
    (note,) = (each for each in made(ward()).notes if each.code == "lists.bookings")
    assert note.values["cancelled"] == pytest.approx(0.1, abs=0.025)


def test_a_backtest_knows_no_later_booking_or_discharge():
    data = ward(extra=EXTRA)
    stays, lists = data.stays, data.bookings
    seen, known = stays.admitted <= END, lists.booked_on <= END
    left = np.where(stays.discharged > END, np.nan, stays.discharged)
    then = replace(
        data.until(END),
        stays=Stays(stays.admitted[seen], left[seen], stays.planned[seen]),
        bookings=Bookings(lists.booked_on[known], lists.due[known]),
    )
    (trial,) = backtest("auto", data, [END], horizon=14).trials
    np.testing.assert_allclose(trial.central, made(then).central)


def test_with_admissions_stopped_the_long_stayers_remain():
    data = ward(long_stayers=0.15)
    result = made(data, changes=[Change("admissions", -1, END + 1)])
    remain = ((data.stays.admitted <= END) & (data.stays.discharged > END + 14)).sum()
    low, high = result.band(95)
    assert 50 < low[-1] < remain < high[-1] < low[-1] + 40
    one_mean = made(replace(data, stays=None), changes=result.changes)
    assert one_mean.central[-1] < remain / 2


def test_a_postponed_patient_frees_a_planned_stay_and_only_from_a_list():
    data = ward()
    monday, sunday = (
        (made(data).central - made(data, changes=[Change("patients", -4, day, day)]).central).sum()
        for day in (END + 1, END + 7)
    )
    assert (monday, sunday) == pytest.approx((4 * 2.5, 0), abs=1)


def only_stays(data, rows):
    stays = data.stays
    return replace(
        data, stays=Stays(stays.admitted[rows], stays.discharged[rows], stays.planned[rows])
    )


def test_stays_that_begin_later_than_the_counts_give_the_same_forecast():
    data = ward(extra=EXTRA)
    lists, recent = data.bookings, data.bookings.due > END - 21
    short = only_stays(data, data.stays.discharged > END - 21)
    short = replace(short, bookings=Bookings(lists.booked_on[recent], lists.due[recent]))
    assert made(short).central == pytest.approx(made(data).central, rel=0.05)


def test_stays_that_stop_before_the_counts_keep_their_lengths():
    data, then = ward(), END - 40
    old = only_stays(data, data.stays.admitted <= then)
    left = np.where(old.stays.discharged > then, np.nan, old.stays.discharged)
    old = replace(old, stays=replace(old.stays, discharged=left))
    stop = [Change("admissions", -1, END + 1)]
    assert made(old, changes=stop).central == pytest.approx(made(data, changes=stop).central, abs=5)


def test_a_list_counts_in_full_in_a_ward_whose_emergencies_move_on():
    def effect(moved_on):
        extra, plain = (
            replace(each, series=each.series | {"beds": each.values - moved_on})
            for each in (ward(extra=EXTRA), ward())
        )
        return made(extra).central[10] - made(plain).central[10]

    assert effect(30) == pytest.approx(effect(0), rel=0.05)


def test_bookings_count_in_a_history_with_no_ordinary_week():
    data = ward(extra=EXTRA)
    series = {
        name: np.where(np.arange(v.size) < END - 12, np.nan, v) for name, v in data.series.items()
    }
    calendar = replace(CALENDAR, holidays={CALENDAR.date_of(END - 6): "The only Monday"})
    result = made(replace(data, series=series, calendar=calendar))
    assert result.central[10] > result.central[3] + 40


def test_bookings_that_cannot_count_yet_are_warned_of():
    data = ward()
    planned = data.series["planned_admissions"].copy()
    planned[: END - 2] = np.nan
    result = made(replace(data, series=data.series | {"planned_admissions": planned}))
    assert "lists.too_few" in [note.code for note in result.notes]


def test_growth_compounds_by_the_year():
    plain, grown = (
        made(ward(), horizon=550, changes=each).central
        for each in ([], [Change("growth", 0.1, END + 1)])
    )
    assert (grown / plain)[[364, 549]] == pytest.approx([1.1, 1.1**1.5], rel=0.005)


def test_flows_balance_and_leave_empty_what_is_not_counted():
    data = ward(extra=EXTRA)
    each = flows(made(data), made(replace(data, target="admissions")))
    np.testing.assert_allclose(
        each.start + each.admissions - each.discharges + each.other, each.beds
    )
    assert (each.start[0], abs(each.other).max()) == (data.values[END], 0)
    happened = data.series["planned_admissions"][END + 1 :][:14]
    assert abs(each.planned - happened).mean() < 2
    bare = flows(forecast("auto", data.values[: END + 1]))
    assert np.isnan([bare.admissions, bare.planned, bare.discharges]).all()
    np.testing.assert_allclose(bare.start + bare.other, bare.beds)


@pytest.mark.parametrize("columns", [([1, 2], [3, 4, 5]), ([5], [4]), ([np.nan], [4])])
def test_stays_that_cannot_be_are_refused(columns):
    with pytest.raises(Refusal, match="`stays` needs"):
        Stays(*columns)
