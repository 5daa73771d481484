"""A plan can be carried out, and gains what it says."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from models import Change, Observations, forecast, plan
from models.planning.bed_base import beds_needed, worst_winter
from models.planning.levers import Patients, Schedule
from models.planning.moves import Ward
from tests.models.planning.hospital import CALENDAR, END, ward

DATA = ward(extra=[(END + day, 25) for day in (1, 9, 10)] + [(END + 16, -99)])
AHEAD = forecast("auto", DATA, end=END, horizon=56)
BEDS = 112
PATIENTS = Patients.of(AHEAD.history, 56, AHEAD.stay)


def by_day(moves, end):
    counts = Counter()
    for move in moves:
        counts[getattr(move, end)] += move.patients
    return counts


def test_only_booked_patients_move_to_later_lists_that_have_held_as_many():
    made, lists = plan(AHEAD, BEDS), DATA.bookings
    booked = Counter(lists.due[lists.booked_on <= END].tolist())
    off, on = by_day(made.moves, "origin"), by_day(made.moves, "destination")
    assert made.verdict == "move"
    assert off[END + 9] + off[END + 10] > 0.6 * made.patients > 10
    assert all(patients <= booked[day] for day, patients in off.items())
    assert all(END + 2 < move.origin < move.destination <= END + 42 for move in made.moves)
    held = DATA.series["planned_admissions"][: END + 1]
    assert all(0.9 * booked[day] + more <= held[day % 7 :: 7].max() for day, more in on.items())
    assert not on[END + 16]  # nobody operates then
    assert not CALENDAR.is_weekend([*on]).any()


def test_no_list_is_emptied():
    listed = PATIENTS.lists.listed
    off = by_day(plan(AHEAD, np.where(np.arange(56) < 12, 20, 300)).moves, "origin")
    assert 0.7 < max(patients / listed[day - END - 1] for day, patients in off.items()) <= 0.75


def test_everyone_comes_back_and_the_gain_is_real():
    made = plan(AHEAD, BEDS)
    assert made.shift.sum() == pytest.approx(0, abs=0.1 * made.patients)
    happened = DATA.values[END + 1 :][:56]
    before, after = ((happened + each - BEDS).clip(0).sum() for each in (0, made.shift))
    promised = made.before.patient_days_over - made.after.patient_days_over
    assert before - after == pytest.approx(promised, rel=0.4)


def test_those_whom_a_change_has_taken_off_a_list_are_not_moved_too():
    without = forecast(
        "auto", DATA, end=END, horizon=56, changes=[Change("patients", -99, END + 9, END + 9)]
    )
    off = by_day(plan(without, 90).moves, "origin")
    assert (off[END + 9], off[END + 10] > 0) == (0, True)


def test_bookings_count_the_same_whatever_the_horizon():
    assert forecast("auto", DATA, end=END, horizon=2).central == pytest.approx(AHEAD.central[:2])


def test_nobody_moves_when_every_day_is_far_over():
    assert plan(AHEAD, 60).verdict == "cannot_help"


def test_the_next_days_move_only_if_told():
    assert plan(AHEAD, BEDS, notice=0).moves[0].origin == END + 1


def test_with_room_nothing_moves_and_with_none_it_takes_beds():
    assert (plan(AHEAD, 300).verdict, plan(AHEAD, 300).moves) == ("not_needed", ())
    swamped = plan(AHEAD, 20, threshold=80)
    assert (swamped.verdict, swamped.after) == ("cannot_help", swamped.before)
    assert (np.round(AHEAD.demand) <= 0.8 * (20 + swamped.extra_beds)).mean(axis=0).min() >= 0.9


def test_with_no_bookings_no_more_move_than_that_weekday_usually_has():
    plain = forecast("auto", replace(DATA, bookings=None), end=END, horizon=56)
    off = by_day(plan(plain, 88).moves, "origin")
    usual = DATA.series["planned_admissions"][: END + 1].reshape(-1, 7).mean(axis=0)
    assert off
    assert all(patients <= usual[day % 7] + 1 for day, patients in off.items())


def test_a_list_set_by_hand_stays_and_its_patients_get_a_day():
    added = np.full(56, np.nan)
    added[[8, 10]] = 0, -5
    made = plan(AHEAD, BEDS, wards=[Ward.of(PATIENTS, Schedule.of([], AHEAD.days), added)])
    off = by_day(made.moves, "origin")
    assert (off[END + 9], off[END + 11], made.unplaced) == (0, 5, 0)


def test_a_month_needs_the_beds_of_its_ninth_day_in_ten():
    assert beds_needed(np.r_[np.full(28, 90.0), 200, 200], 90) == 100
    assert np.isnan(beds_needed(np.r_[90.0, np.full(29, np.nan)], 90))


def test_the_hardest_winter_is_repeated_at_todays_level():
    beds, january = np.repeat([100.0, 200.0], [900, 400]), np.arange(360, 391)
    beds[january], beds[january + 730] = 150, 240
    history = Observations({"beds": beds}, calendar=CALENDAR)
    year, counts = worst_winter(history, january + 3 * 365)
    assert (year, {*counts}) == (2026, {300})
    assert worst_winter(history, np.arange(1301, 1320)) is None
