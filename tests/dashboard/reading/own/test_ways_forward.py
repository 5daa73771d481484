"""Files that need an answer: the right one is among the first six, and gives the right numbers."""

from datetime import timedelta

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from tests.dashboard.reading.own.tables import (
    DAYS,
    as_csv,
    as_xlsx,
    assert_replays,
    by_column,
    counts,
)
from tests.dashboard.reading.own.test_layouts import ALL, COMING, STAYING

NOISE = np.random.default_rng(11)
STAYS = [
    (day, int(nights))
    for day, patients in zip(DAYS, COMING["Cedar"], strict=True)
    for nights in NOISE.geometric(0.2, patients)
]
PRESENT = [sum(0 <= (day - start).days < nights for start, nights in STAYS) for day in DAYS]


def answering(content, *answers):
    recipe = Recipe()
    for changes in answers:
        with pytest.raises(Refusal):
            read_file(content, recipe, log := Log())
        assert changes in [answer.changes for answer in log.question.answers[:6]]
        recipe = recipe.overridden(changes)
    panel = read_file(content, recipe, log := Log())
    assert_replays(content, log.recipe_after(recipe), panel)
    return panel


def counting(role):
    return Recipe(options={"counts": role})


def test_stays_with_an_end_and_a_length():
    rows = ((at, start + timedelta(nights), nights) for at, (start, nights) in enumerate(STAYS))
    content = as_csv(["Encounter id", "Discharge date", "Length of stay"], *rows)
    ends = dict.fromkeys(("admitted", "discharged"), "Discharge date")
    panel = answering(content, Recipe(ends | {"nights": "Length of stay"}))
    assert (panel.first_day, counts(panel)) == (DAYS[0], PRESENT)


def test_patients_with_a_code_for_intensive_care():
    rows = (
        (start + timedelta(at % 3 - 1), start, 1 + at % 2, start + timedelta(nights))
        for at, (start, nights) in enumerate(STAYS)
    )
    content = as_csv(["DT_NOTIFIC", "DT_INTERNA", "UTI", "DT_EVOLUCA"], *rows)
    panel = answering(content, Recipe({"date": ""}), Recipe({"admitted": "DT_INTERNA"}))
    assert counts(panel) == PRESENT


def test_cases_who_never_came_to_hospital_can_be_left_out():
    rows = [(f"C{at}", start) for at, (start, _) in enumerate(STAYS)]
    rows += [(f"D{at}", "") for at in range(len(STAYS))]
    content = as_csv(["Case id", "Admission date", "Age"], *((*row, 60) for row in rows))
    panel = answering(content, Recipe(options={"unreadable": "skip"}))
    assert counts(panel, "admissions") == COMING["Cedar"]


def test_the_rows_of_a_day_may_be_places():
    rows = (
        [day, "Lima", name, row[at]] for at, day in enumerate(DAYS) for name, row in STAYING.items()
    )
    content = as_csv(["date", "region", "nombre", "occupied beds"], *rows)
    assert counts(answering(content, Recipe({"ward": "nombre"})), place="Birch") == STAYING["Birch"]


def test_many_sheets_may_be_places():
    table = [("Date", "Occupied beds"), *zip(DAYS[:9], ALL, strict=False)]
    sheets = {f"S{n}": [table[0], *((day, n + beds) for day, beds in table[1:])] for n in range(7)}
    panel = answering(as_xlsx(**sheets), Recipe({"place": "[sheet]"}))
    assert counts(panel, place="S0") == ALL[:9]


def test_rival_columns_can_be_added_up():
    columns = {f"Inpatients {name}": row for name, row in STAYING.items()}
    content = by_column({"date": DAYS, "site": ["North"] * len(DAYS)} | columns)
    assert counts(answering(content, Recipe({"beds": " + ".join(columns)}))) == ALL


def test_a_fixed_sum_of_used_and_free_beds_is_no_count_of_patients():
    columns = {
        "HOSP_TOTAL": [999] * len(DAYS),
        "HOSP_DISP": np.subtract(999, ALL),
        "HOSP_OCUP": ALL,
    }
    assert (
        counts(answering(by_column({"date": DAYS} | columns), Recipe({"beds": "HOSP_OCUP"}))) == ALL
    )


def test_a_total_that_changes_often_still_shows_that_patients_are_missing():
    free = COMING["Alder"]
    columns = {
        "beds occupied": STAYING["Birch"],
        "free beds": free,
        "total beds": np.add(ALL, free),
    }
    by_difference = Recipe({"beds": "", "capacity": "total beds", "free": "free beds"})
    assert counts(answering(by_column({"date": DAYS} | columns), by_difference)) == ALL


@pytest.mark.parametrize("days", [DAYS[:42], DAYS[::7]])
def test_bare_places_of_a_few_weeks_may_be_admissions(days):
    columns = {name: row[: len(days)] for name, row in COMING.items()}
    content = by_column({"date": days, **columns, "Total": np.sum([*columns.values()], axis=0)})
    assert [*answering(content, counting("admissions")).series] == ["admissions"]


def test_intensive_care_beside_those_who_came_counts_arrivals_too():
    columns = {"date": DAYS, "Hospitalisations": COMING["Alder"], "ICU": COMING["Cedar"]}
    panel = answering(by_column(columns), counting("admissions"))
    assert [*panel.series] == ["admissions", "icu_admissions"]


def test_a_running_total_with_corrections_is_no_daily_count():
    ever = np.cumsum(np.where(np.arange(len(DAYS)) % 8, COMING["Cedar"], -1)) + 5
    panel = answering(by_column({"date": DAYS, "Occupied beds": ALL, "ICU admissions": ever}))
    assert [*panel.series] == ["beds"]


def test_a_daily_total_beside_one_diseases_admissions_is_no_running_total():
    columns = {"COVID patients": STAYING["Cedar"], "COVID admissions": COMING["Cedar"]}
    panel = answering(by_column({"date": DAYS, "Total admissions": COMING["Alder"]} | columns))
    assert [*panel.series] == ["beds", "admissions"]


def test_the_column_that_the_flows_move_is_the_census():
    left = np.subtract(COMING["Cedar"], np.diff(PRESENT, prepend=0))
    columns = {"SUM_1": PRESENT, "SUM_2": ALL, "admissions": COMING["Cedar"], "discharges": left}
    assert counts(answering(by_column({"date": DAYS} | columns))) == PRESENT
