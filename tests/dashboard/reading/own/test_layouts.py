"""Layouts that authorities publish: dates in blocks, places by code, and crossed headers."""

from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from tests.dashboard.reading.own.tables import DAYS, as_csv, as_xlsx, by_column, census, counts
from tests.dashboard.reading.own.test_real_shapes import by_first_answers

NOISE = np.random.default_rng(7)
SIZES = {"Alder": 200, "Birch": 90, "Cedar": 50}
STAYING = {name: census(NOISE, size, len(DAYS)).tolist() for name, size in SIZES.items()}
COMING = {name: NOISE.poisson(size / 5, len(DAYS)).tolist() for name, size in SIZES.items()}
ALL = np.sum([*STAYING.values()], axis=0).tolist()


def block(by_place, days=slice(None)):
    return [["Hospital", *DAYS[days]], *([name, *row[days]] for name, row in by_place.items())]


def assert_has_both(panel):
    assert (counts(panel), counts(panel, "admissions", "Birch")) == (ALL, COMING["Birch"])


def test_rows_of_dates_go_on_below():
    rows = [*block(STAYING, slice(30)), [], *block(STAYING, slice(30, None))]
    assert counts(by_first_answers(as_csv(*rows), 0)) == ALL


def test_blocks_of_the_same_dates_count_what_their_titles_say():
    rows = [["Admissions"], *block(COMING), [], ["Occupied beds"], *block(STAYING)]
    assert_has_both(by_first_answers(as_csv(*rows), 0))


def test_a_merged_date_holds_for_the_headings_under_it():
    dates = ["", *(cell for day in DAYS for cell in (day, ""))]
    headings = ["Hospital", *["Admissions", "Occupied beds"] * len(DAYS)]
    rows = ([name, *np.c_[COMING[name], STAYING[name]].ravel()] for name in SIZES)
    assert_has_both(by_first_answers(as_csv(dates, headings, *rows), 0))


@pytest.mark.parametrize("places", [2, 3])
def test_other_figures_about_a_place_are_no_places(places):
    columns = {"date": DAYS}
    for name in [*SIZES][:places]:
        columns |= {f"{name} occupied": STAYING[name], f"{name} admissions": COMING[name]}
        columns[f"{name} triage 1"] = COMING["Cedar"]
    panel = by_first_answers(by_column(columns), 0)
    assert [place.name for place in panel.places] == ["Total", *[*SIZES][:places]]


def test_each_place_has_only_its_plainest_measures():
    columns = {"date": DAYS, "state.in_hospital": ALL, "state.deceased.hospital.icu": ALL}
    for name in SIZES:
        columns |= {f"state.{name}.in_hospital.todate": np.cumsum(COMING[name])}
        columns |= {f"state.{name}.in_hospital": STAYING[name], f"state.{name}.icu": COMING[name]}
        columns |= {f"state.{name}.icu.in": COMING["Cedar"], f"state.{name}.niv": COMING["Cedar"]}
    panel = by_first_answers(by_column(columns), 0)
    assert (len(panel.places), counts(panel)) == (4, ALL)
    assert counts(panel, place="state Birch") == STAYING["Birch"]
    assert counts(panel, "icu", "state Birch") == COMING["Birch"]


def test_places_may_be_numbers_under_an_unknown_header():
    rows = (
        [10 + 7 * at, day, STAYING[name][n]]
        for n, day in enumerate(DAYS)
        for at, name in enumerate(SIZES)
    )
    panel = by_first_answers(as_csv(["kraj", "date", "occupied beds"], *rows), 0)
    assert (counts(panel), counts(panel, place="17")) == (ALL, STAYING["Birch"])


@pytest.mark.parametrize(
    "dates",
    [
        {"Dag": "{0.day}", "Måned": "{0.month}", "År": "{0.year}"},
        {"date": "{0.year}年{0.month}月{0.day}日"},
        {"date": "{0:%d-%b-%y} 08.05.00.000000000 AM"},
    ],
)
def test_dates_in_other_spellings(dates):
    columns = {header: [form.format(day) for day in DAYS] for header, form in dates.items()}
    panel = by_first_answers(by_column(columns | {"occupied beds": ALL}), 0)
    assert (panel.first_day, counts(panel)) == (DAYS[0], ALL)


def test_all_who_were_ever_in_intensive_care_are_not_there_now():
    columns = {"date": DAYS, "Currently in hospital": ALL, "ICU": np.cumsum(COMING["Cedar"])}
    assert [*by_first_answers(by_column(columns), 0).series] == ["beds"]


def test_total_admissions_of_a_day_hold_those_of_one_disease():
    columns = {"Total admissions": COMING["Alder"], "COVID admissions": COMING["Cedar"]}
    panel = by_first_answers(by_column({"date": DAYS} | columns), 0)
    assert counts(panel, "admissions") == COMING["Alder"]


@pytest.mark.parametrize("header", ["arrivals", "Number of patients"])
def test_visitors_are_not_taken_for_inpatients(header):
    visits = COMING["Alder"]
    panel = by_first_answers(by_column({"date": DAYS, header: visits}), 1)
    assert ([*panel.series], counts(panel, "attendances")) == (["attendances"], visits)


def test_a_length_of_stay_under_an_unknown_header_is_offered():
    noise = np.random.default_rng(8)
    rows = [
        (day, noise.integers(18, 95), noise.geometric(0.2))
        for day, patients in zip(DAYS, COMING["Cedar"], strict=True)
        for _ in range(patients)
    ]
    with pytest.raises(Refusal):
        read_file(as_csv(["Tarih", "Yaş", "Süre"], *rows), Recipe(), log := Log())
    offered = [answer.changes.columns for answer in log.question.answers]
    assert [each for each in offered if "nights" in each] == [
        {"admitted": "Tarih", "nights": "Süre"}
    ]


@pytest.mark.parametrize("days", [1, 2])
def test_the_last_block_may_have_just_begun(days):
    rows = [*block(STAYING, slice(-days)), [], *block(STAYING, slice(-days, None))]
    assert counts(by_first_answers(as_csv(*rows), 0)) == ALL


def test_the_last_sheet_may_have_just_begun():
    content = as_xlsx(Old=block(STAYING, slice(-2)), New=block(STAYING, slice(-2, None)))
    assert counts(by_first_answers(content, 0)) == ALL


def test_a_block_may_repeat_only_the_last_days():
    rows = [["Occupied beds"], *block(STAYING), ["Admissions"], *block(COMING, slice(-10, None))]
    panel = by_first_answers(as_csv(*rows), 0)
    assert (counts(panel), counts(panel, "admissions", "Birch")[-10:]) == (
        ALL,
        COMING["Birch"][-10:],
    )


def test_blocks_under_unknown_titles_are_asked_about():
    rows = [["Zajęte"], *block(STAYING), ["Przyjęci"], *block(COMING)]
    assert counts(by_first_answers(as_csv(*rows), 2)) == ALL


def test_a_total_beside_the_weekdays_is_no_day():
    weekdays = ["", *(f"{day:%a}" for day in DAYS), "Total"]
    rows = ([name, *row, sum(row)] for name, row in STAYING.items())
    assert counts(by_first_answers(as_csv(["Ward", *DAYS, ""], weekdays, *rows), 0)) == ALL


def test_codes_and_flags_are_no_part_of_a_name():
    rows = (["Yes", f"R{len(name)}", name, *row] for name, row in STAYING.items())
    panel = by_first_answers(as_csv(["Acute?", "Code", "Hospital", *DAYS], *rows), 0)
    assert [place.name for place in panel.places] == ["Total", *SIZES]


def test_a_measures_own_words_make_no_place():
    columns = {"date": DAYS}
    for name in SIZES:
        columns |= {f"{name} occupied": STAYING[name], f"{name} emergency admissions": COMING[name]}
    assert_has_both(read_file(by_column(columns), Recipe(options={"layout": "wide"})))


def test_a_place_that_is_worded_differently_stays_in_the_total():
    columns = {"date": DAYS, "Ward Cedar patients": STAYING["Cedar"]}
    for name in ("Alder", "Birch"):
        columns[f"Ward {name} occupied"] = STAYING[name]
        columns |= {f"Ward {name} {other}": COMING[name] for other in ("falls", "meals", "calls")}
    assert counts(by_first_answers(by_column(columns), 0)) == ALL


def test_one_of_several_unknown_measures_is_read_for_every_place():
    places, columns = STAYING | {"Dogwood": STAYING["Cedar"][::-1]}, {"date": DAYS}
    for name, row in places.items():
        columns |= {f"{name}: zajęte": row, f"{name}: personel": COMING["Cedar"]}
    panel = by_first_answers(by_column(columns), 2)
    assert {place.name: counts(panel, place=place.name) for place in panel.places[1:]} == places


def test_in_hospital_names_no_place():
    columns = {"Patients in Hospital": ALL, "7 Day Avg Patients in Hospital": np.add(ALL, 0.5)}
    panel = by_first_answers(by_column({"date": DAYS, "Cases": COMING["Alder"]} | columns), 0)
    assert (len(panel.places), counts(panel)) == (1, ALL)


@pytest.mark.parametrize("has_headers", [False, True])
def test_stacked_tables_take_their_titles_for_places(has_headers):
    header, rows = ["Date", "Occupied beds"], []
    for name, row in STAYING.items():
        rows += [[name], *[header] * has_headers, *zip(DAYS, row, strict=True)]
    panel = by_first_answers(as_csv(*[header] * (not has_headers), *rows), 1)
    assert (counts(panel), counts(panel, place="Alder")) == (ALL, STAYING["Alder"])


def test_stacked_tables_take_their_titles_for_measures():
    rows = []
    for title, places in (("Admissions", COMING), ("Occupied beds", STAYING)):
        header = ["Date", *(f"{name} Hospital" for name in places)]
        rows += [[title], header, *zip(DAYS, *places.values(), strict=True)]
    panel = by_first_answers(as_csv(*rows), 1)
    assert (counts(panel), counts(panel, "admissions", "Birch Hospital")) == (ALL, COMING["Birch"])


def test_counts_of_the_same_patients_are_not_added_as_places():
    rows = (
        [day, hour, beds + (hour == 8)]
        for day, beds in zip(DAYS, ALL, strict=True)
        for hour in (8, 20)
    )
    assert counts(by_first_answers(as_csv(["date", "klokke", "occupied beds"], *rows), 1)) == ALL


@pytest.mark.parametrize("unit", [1, 1000])
def test_unix_times_are_dates(unit):
    times = [(day - date(1970, 1, 1)).days * 86_400 * unit for day in DAYS]
    panel = by_first_answers(by_column({"Date": times, "occupied beds": ALL}), 0)
    assert (panel.first_day, counts(panel)) == (DAYS[0], ALL)


def test_a_week_is_dated_by_the_end_of_its_range():
    weeks = [f"{day - timedelta(6):%d/%m/%Y} - {day:%d/%m/%Y}" for day in DAYS[::7]]
    panel = by_first_answers(by_column({"Week": weeks, "occupied beds": ALL[::7]}), 0)
    assert (panel.first_day, panel.step_days, counts(panel)[::7]) == (DAYS[0], 7, ALL[::7])
