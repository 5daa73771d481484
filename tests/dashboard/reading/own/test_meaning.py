"""Files whose meaning misleads give the truth, or a question whose answers include it."""

from datetime import date

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import (
    ADMISSIONS,
    BEDS,
    DAYS,
    ICU,
    INPUTS,
    as_csv,
    by_column,
    counts,
    notes,
    own_answers,
    read,
    refusal,
)

TRAPS = INPUTS / "traps"


def trap(name):
    return next(TRAPS.glob(f"{name}.*")).read_bytes()


def on(panel, place=None, day=None):
    at = panel.day_of(day or panel.last_day)
    return {name: row[at] for name, row in panel.series_of(panel.find_place(place)).items()}


def answers(content):
    """The table that each answer to the file's question gives."""
    log = Log()
    with pytest.raises(Refusal):
        read_file(content, log=log)
    return [read_file(content, answer.applied(Recipe())) for answer in own_answers(log)]


def grouped(header, **groups):
    rows = ([d, name, n] for name, beds in groups.items() for d, n in zip(DAYS, beds, strict=True))
    return as_csv(["date", "hospital", header, "beds"], *([d, "A", *rest] for d, *rest in rows))


@pytest.mark.parametrize(
    ("name", "place", "last"),
    [
        ("nation-regions-and-places", None, {"admissions": 721}),
        ("age-rows-with-total", "Southland", {"beds": 108}),
        ("two-hospitals-merge", None, {"beds": 598}),
        ("place-mostly-suppressed", None, {"beds": 104}),
        ("place-named-free", None, {"beds": 610}),
        ("staffing-flag-as-icu", None, {"beds": 304, "icu": 29, "capacity": 400}),
        ("ward-and-icu-beds-nl", None, {"beds": 295, "icu": 91}),
        ("icu-all-patients-beside-covid-beds", None, {"beds": 295, "icu": 91}),
        ("header-mentions-length-of-stay", None, {"beds": 304, "icu": 29}),
        ("current-and-increase", None, {"beds": 304}),
        ("open-and-occupied-sheets", "Northfield Hospital", {"beds": 304, "capacity": 340}),
        ("owid-long-per-million", None, {"beds": 124, "admissions": pytest.approx(137 / 7)}),
        ("rolling-7-day-admissions", None, {"beds": 124, "admissions": pytest.approx(137 / 7)}),
        ("daily-then-weekly-admissions", None, {"admissions": pytest.approx(137 / 7)}),
    ],
)
def test_traps_that_the_file_settles(name, place, last):
    assert on(read(trap(name)), place) == last


@pytest.mark.parametrize(
    ("name", "place", "admissions"),
    [
        ("hub-target-value-and-rate", "Southland", 245),
        ("cumulative-called-hospitalized", None, 20),
        ("total-admissions-daily-rising", None, 96),
    ],
)
def test_traps_that_need_a_question(name, place, admissions):
    assert admissions in [on(table, place).get("admissions") for table in answers(trap(name))]


def test_a_question_exits_with_the_flags_for_each_answer():
    outcome = bedcast("data", TRAPS / "total-admissions-daily-rising.csv")
    assert outcome.code == 2
    assert "--column 'admissions=Total admissions'" in outcome.err
    assert "--column 'total_admissions=Total admissions'" in outcome.err


def test_rates_are_never_beds():
    assert "only rates or percentages, in sari_incidence" in refusal(trap("incidence-rate-by-age"))


def test_changes_are_named():
    assert "changes between daily and weekly" in notes(read(trap("daily-then-weekly-admissions")))
    assert "Northbrook in place of Eastbrook and" in notes(read(trap("two-hospitals-merge")))


def test_a_withheld_count_leaves_the_total_unknown():
    panel = read(trap("place-mostly-suppressed"))
    assert (len(panel.places), counts(panel)[0]) == (4, None)


def test_a_rolling_sum_is_told_by_its_numbers():
    sums = np.convolve(np.random.default_rng(0).poisson(20, 90), np.ones(7, int), "valid")
    tables = answers(by_column({"date": DAYS, "admissions": sums}))
    assert [on(table)["admissions"] for table in tables] == [sums[-1], pytest.approx(sums[-1] / 7)]


def test_groups_are_added_only_if_they_do_not_overlap():
    apart = answers(grouped("age", **{"0-64": ICU, "65+": BEDS}))
    assert [on(table)["beds"] for table in apart] == [ICU[-1] + BEDS[-1], ICU[-1], BEDS[-1]]
    nested = answers(grouped("age", **{"18+": BEDS, "65+": ICU}))
    assert [on(table)["beds"] for table in nested] == [BEDS[-1], ICU[-1]]


def test_a_day_without_its_total_row_is_pointed_out():
    content = trap("age-rows-with-total").replace(b"2025-09-28,Southland,total,108", b"")
    assert "1 count of a day and place with no “total” row" in notes(read(content))


def test_where_keeps_some_rows():
    path = TRAPS / "age-rows-with-total.csv"
    outcome = bedcast("data", path, "--where", "age=65+", "--where", "Country=southland")
    assert outcome.out.split()[-1] == "2025-09-28,Southland,40"
    assert "No row has “x”" in bedcast("data", path, "--where", "age=x").err


def test_intensive_care_above_all_beds_is_asked_about():
    tables = answers(by_column({"date": DAYS, "Patients": ICU, "ICU": BEDS}))
    assert [on(table)["beds"] for table in tables] == [ICU[-1] + BEDS[-1], ICU[-1]]


@pytest.mark.parametrize(
    ("header", "spelling"), [("Occupancy %", "{}"), ("Occupancy", "{}%"), ("% ocupación", "{}")]
)
def test_a_percentage_becomes_beds_with_a_capacity(header, spelling):
    columns = {"date": DAYS, header: [spelling.format(beds / 2) for beds in BEDS]}
    alone = {name: values.tolist() for name, values in read(by_column(columns)).series.items()}
    assert alone == {"occupancy": [[beds / 2 for beds in BEDS]]}
    assert counts(read(by_column(columns), {"capacity": "200"})) == BEDS
    assert counts(read(by_column(columns | {"Beds": [200] * 84}))) == BEDS


@pytest.mark.parametrize(
    "header",
    [
        ["Fecha", "Pacientes hospitalizados", "Pacientes en UCI", "Nuevos ingresos"],
        ["data", "totale_ospedalizzati", "terapia_intensiva", "nuovi_ricoveri"],
        ["Data", "Internados", "Internados UCI", "Admissões"],
    ],
)
def test_southern_headers(header):
    panel = read(as_csv(header, *zip(DAYS, BEDS, ICU, ADMISSIONS, strict=True)))
    assert on(panel) == {"beds": BEDS[-1], "icu": ICU[-1], "admissions": ADMISSIONS[-1]}


@pytest.mark.parametrize(
    "columns",
    [
        {"Beds": [200] * 84, "Free beds": np.subtract(200, BEDS)},
        {"Patients": BEDS, "ICU nurses": ICU, "ICU beds": [30] * 84},
        {"Outpatients": ADMISSIONS, "Beds": BEDS},
        {"hospitalCases": BEDS, "covidOccupiedMVBeds": ICU},
    ],
)
def test_other_things_are_not_taken_for_patients(columns):
    panel = read(by_column({"date": DAYS, **columns}))
    assert counts(panel) == BEDS
    assert "icu" not in panel.series


def test_one_group_of_patients_is_not_taken_for_all():
    content = by_column({"date": DAYS, "Adult patients": BEDS, "Child beds occupied": ICU})
    assert ICU[-1] + BEDS[-1] in [on(table)["beds"] for table in answers(content)]


def test_whole_numbers_near_one_hundred_may_be_a_percentage():
    content = by_column({"date": DAYS, "Occupancy": [80, 95] * 42, "Capacity": [400] * 84})
    assert [on(table)["beds"] for table in answers(content)] == [380, 95]


def test_each_region_may_have_its_own_total():
    both = np.add(BEDS, ICU)
    places = [("N", "A", BEDS), ("N", "B", ICU), ("N", "Total", both)]
    places += [("S", "C", ADMISSIONS), ("S", "Total", ADMISSIONS)]
    rows = ([d, r, h, n] for r, h, beds in places for d, n in zip(DAYS, beds, strict=True))
    panel = read(as_csv(["date", "region", "hospital", "beds"], *rows))
    assert counts(panel) == (both + ADMISSIONS).tolist()


def test_a_total_that_holds_a_few_more_is_not_added_to_its_parts():
    a, b, c, unlisted = np.random.default_rng(0).poisson([[200], [90], [40], [9]], (4, 84))
    panel = read(grouped("zone", A=a, B=b, C=c, Arboria=a + b + c + unlisted), {"place": "zone"})
    assert panel.places[0].name == "Arboria"


def test_every_column_and_place_is_accounted_for():
    read_file(trap("staffing-flag-as-icu"), log=(found := Log()))
    uses = [use.role or use.reason.code for use in found.account.columns]
    assert uses == ["date", "own.left_out.flag", "capacity", "beds", "icu"]
    assert found.sample[0] == ["2025-09-01", "1", "400", "300", "30"]
    read_file(trap("nation-regions-and-places"), log=(found := Log()))
    assert sorted(found.account.places) == ["Region 1", "Region 2"]


def test_rows_about_patients_are_not_shown():
    read_file((INPUTS / "stays.csv").read_bytes(), log=(found := Log()))
    assert found.account.columns
    assert not found.sample


@pytest.fixture
def export(real_data):
    return lambda name: (real_data.parent / "exports" / f"{name}.csv").read_bytes()


def test_castile(export):
    burgos = "Complejo Asistencial Universitario de Burgos"
    expected = {"beds": 674, "icu": 30, "capacity": 771, "icu_capacity": 47}
    assert on(read(export("castile")), burgos, date(2025, 1, 7)) == expected


def test_austria(export):
    assert "not clear which column" in refusal(export("austria"))
    panel = read(export("austria"), {"non_icu": "FZHosp", "icu": "FZICU"})
    assert (panel.places[0].name, on(panel)) == ("Alle", {"beds": 3802, "icu": 632})


def test_california(export):
    assert on(read(export("california")), "Los Angeles", date(2021, 1, 5)) == {"beds": 8422}


def test_canada(export):
    panel = read(export("canada"))
    assert on(panel, "ON", date(2022, 1, 18)) == {"beds": 4061}
    assert "last known on 2023-12-05" in notes(panel)
    assert "3 of the 10 places, including BC, ON and QC" in notes(panel)
