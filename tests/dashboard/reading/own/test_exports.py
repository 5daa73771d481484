"""Shapes that real exports have, and that once gave a wrong number."""

from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.sources.files import read_file
from models import Refusal
from tests.dashboard.reading.own.tables import as_csv, by_column, counts, notes, read
from tests.dashboard.reading.own.test_meaning import answers

DAYS = [date(2025, 3, 1) + timedelta(days=n) for n in range(90)]
A, B, C, D = np.random.default_rng(1).poisson([[200], [130], [80], [20]], (4, len(DAYS)))


def columns(named):
    return by_column({"Date": DAYS, **named})


def rows(header, named):
    cells = (
        [d, *k.split("|"), n] for k, ns in named.items() for d, n in zip(DAYS, ns, strict=True)
    )
    return as_csv(["date", *header.split(",")], *cells)


def places(named):
    return read(rows("place,beds", named))


@pytest.mark.parametrize(
    "name", ["Discharge Lounge", "Admissions Unit", "Salon de sortie", "Opnameafdeling"]
)
def test_a_ward_named_after_an_event_is_a_place(name):
    table = read(columns({"Cardiology": A, "Surgery": B, name: D}))
    assert (counts(table), list(table.series)) == ([*A + B + D], ["beds"])


@pytest.mark.parametrize("rest", ["Non-COVID patients", "Other patients"])
def test_one_disease_beside_the_rest_is_asked_about(rest):
    named = {"COVID patients": C, rest: A}
    for content in (columns(named), rows("metric,value", named)):
        assert sorted(map(counts, answers(content))) == sorted([[*C], [*A], [*A + C]])
    assert counts(read(columns(named | {"Total": A + C}))) == [*A + C]


@pytest.mark.parametrize(
    "aside",
    ["Occupied beds last year", "Target occupied beds", "Mean census", "of which COVID inpatients"],
)
def test_a_comparison_or_a_detail_is_not_the_count(aside):
    assert counts(read(columns({"Patients": A, aside: B}))) == [*A]


def test_a_total_of_two_places_may_hold_a_few_more_patients():
    table = places({"North": A, "South": B, "Arboria": A + B + D // 3})
    assert counts(table) == [*A + B + D // 3]
    assert "“Arboria” was taken as the total" in notes(table)


def test_a_place_a_little_below_the_sum_of_two_is_asked_about():
    near = A + B - D // 3
    content = rows("place,beds", {"North": A, "South": B, "Arboria": near})
    assert [*map(counts, answers(content))] == [[*near], [*A + B + near]]


def test_a_hospital_as_large_as_two_others_is_no_total():
    table = places({"North Hospital": A, "South Hospital": B, "East Hospital": A + B + 9})
    assert counts(table) == [*2 * (A + B) + 9]


@pytest.mark.parametrize("role", ["deaths", "discharges"])
def test_events_that_never_fall_are_a_running_total_unless_chosen(role):
    content = columns({"beds": A, role: D.cumsum()})
    assert counts(read(content), role) == [None, *D[1:]]
    assert "taken as a running total" in notes(read(content))
    assert counts(read(content, {role: role}), role) == [*D.cumsum()]


def test_a_place_that_absorbs_another_keeps_the_total_known():
    later = np.arange(len(DAYS)) >= 80
    closed = np.where(later, "", B.astype(str))
    assert counts(places({"North": A + B * later, "South": closed, "East": D})) == [*A + B + D]
    assert counts(places({"North": A, "South": closed, "East": D}))[-1] is None


def test_no_place_leaves_during_a_gap_in_the_whole_file():
    gap = np.isin(np.arange(len(DAYS)), range(20, 60))
    table = places({n: np.where(gap, "", v.astype(str)) for n, v in {"N": A, "S": B}.items()})
    assert not {"own.note.joins", "own.note.leaves"} & {note.code for note in table.repairs}


def test_a_region_with_one_hospital_counts_once():
    assert counts(places({"Coast": A + B, "N": A, "S": B, "Uplands": D, "E": D})) == [*A + B + D]
    assert counts(places({"Brussels region": A, "Brussels": A, "Ghent": B})) == [*A + B]


def test_rows_that_hold_their_total_are_not_offered_as_a_sum():
    named = {"top|x": A + B, "low|y": A, "low|z": B}
    content = rows("level,name,beds", named)
    with pytest.raises(Refusal):
        read_file(content, log=(log := Log()))
    assert all("repeats" not in answer.changes.options for answer in log.question.answers)


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("shift", "Day", "Night"),
        ("Taken", "08:00", "20:00"),
        ("version", "provisional", "final"),
        ("unit", "number", "per 100,000"),
    ],
)
def test_the_same_patients_counted_twice_a_day_are_never_added_up(header, one, other):
    content = rows(f"{header},patients", {one: A, other: A + D // 9})
    assert sorted(map(counts, answers(content))) == sorted([[*A], [*A + D // 9]])


def test_the_admissions_of_each_shift_add_up():
    table = read(rows("shift,admissions", {"Day": C, "Night": D}))
    assert counts(table, "admissions") == [*C + D]


@pytest.mark.parametrize("name", ["Average", "of which geriatrics"])
def test_an_average_or_a_detail_is_in_no_total(name):
    named = {"Medicine": A, name: C, "Surgery": B}
    for table in (places(named), read(columns(named))):
        assert (counts(table), counts(table, place=name)) == ([*A + B], [*C])


def test_transfers_are_no_ward():
    assert counts(read(columns({"Ward A": A, "Ward B": B, "Transfers": D}))) == [*A + B]
    table = read(columns({"Beds": A, "Admissions incl. transfers": D}))
    assert counts(table, "admissions") == [*D]


@pytest.mark.parametrize(
    ("whole", "few"), [("Beds", "Patients on oxygen"), ("Patients", "Escalation beds in use")]
)
def test_a_few_patients_do_not_stand_for_all_unasked(whole, few):
    assert [*A] in map(counts, answers(columns({whole: A, few: D})))


@pytest.mark.parametrize(
    ("header", "one", "other"), [("stat", "max", "min"), ("type", "Hospitalised", "Ventilated")]
)
def test_rows_that_hold_each_other_are_never_added_up(header, one, other):
    content = rows(f"{header},patients", {one: A, other: D})
    assert sorted(map(counts, answers(content))) == [[*D], [*A]]
