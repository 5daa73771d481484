"""Next week's few rows, read by the recipe of the long file, when something has changed."""

from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.history.merging import merged
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import DAYS, as_csv, census, counts, notes

NOISE = np.random.default_rng(3)
WARDS = {f"Ward {name}": census(NOISE, 40, len(DAYS)) for name in "ABC"}
A, B, C = WARDS.values()
TOTAL = A + B + C


def wide(columns, days=0):
    return as_csv(["Date", *columns], *[*zip(DAYS, *columns.values(), strict=True)][-days:])


def long(columns, days=0, headers=("Ward", "Occupied beds")):
    cells = [(DAYS[at], n, v[at]) for at in range(len(DAYS))[-days:] for n, v in columns.items()]
    return as_csv(["Date", *headers], *cells)


def recipe_of(content):
    read_file(content, log=(log := Log()))
    return Recipe.of_toml(log.recipe_after(Recipe()).as_toml())


def answers(content, recipe):
    with pytest.raises(Refusal):
        read_file(content, recipe, log := Log())
    return [answer.applied(recipe) for answer in log.question.answers]


@pytest.mark.parametrize(
    ("shape", "before", "after", "days"),
    [
        (long, {}, {"Total": TOTAL}, 1),
        (long, {}, {"Trust": TOTAL}, 7),
        (long, {"Total": TOTAL}, {"TOTAL": TOTAL}, 7),
        (long, {"Total": TOTAL}, {"Trust": TOTAL}, 1),
        (long, {"Medicine": A + B}, {"Medical": A + B}, 5),
        (wide, {}, {"All wards": TOTAL}, 7),
        (wide, {"Total": TOTAL}, {"Hospital total": TOTAL}, 7),
    ],
)
def test_a_new_or_renamed_sum_is_not_added_to_its_parts(shape, before, after, days):
    recipe = recipe_of(shape(WARDS | before))
    assert [*read_file(shape(WARDS | after, days), recipe).series["beds"][0]] == [*TOTAL[-days:]]


def test_a_ward_that_equals_the_others_for_a_few_days_is_still_a_ward():
    panel = read_file(long(WARDS | {"Ward C": A + B}, 3), recipe_of(long(WARDS)))
    assert counts(panel) == [*2 * (A + B)[-3:]]


@pytest.mark.parametrize("header", ["Ward A free beds", "Ward A admissions", "Ward A %"])
def test_another_figure_about_a_ward_is_no_new_ward(header):
    content = wide(WARDS | {header: A // 4}, 7)
    first, *_ = answers(content, recipe_of(wide(WARDS)))
    assert counts(read_file(content, first)) == [*TOTAL[-7:]]


def test_a_ward_whose_column_is_gone_is_named():
    panel = read_file(wide({"Ward A": A, "Ward C": C}, 7), recipe_of(wide(WARDS)))
    assert "no column “Ward B”" in notes(panel)


def test_a_day_is_not_taken_for_the_row_of_capacities_that_is_gone():
    recipe = recipe_of(wide(WARDS).replace(b"\n", b"\nBeds,60,60,60\n", 1))
    panel = read_file(wide(WARDS, 7), recipe)
    assert counts(panel) == [*TOTAL[-7:]]
    assert "capacity" not in panel.series


def test_a_reworded_measure_is_asked_about():
    headers = "Measure", "Value"
    recipe = recipe_of(long({"Occupied beds": A, "Admissions": B // 5}, 0, headers))
    content = long({"Beds occupied": A, "Admissions": B // 5}, 7, headers)
    first, *_ = answers(content, recipe)
    assert counts(read_file(content, first)) == [*A[-7:]]


def test_every_answer_reads_days_where_weeks_were_expected():
    rows = [*zip(DAYS, A, strict=True)]
    recipe = recipe_of(as_csv(["Date", "Occupied beds"], *rows[::7]))
    content = as_csv(["Date", "Occupied beds"], *rows[-7:])
    for answered in answers(content, recipe):
        assert counts(read_file(content, answered)) == [*A[-7:]]


def patients_and_beds(beds):
    headers = ["Date", "Ward A", "", "Ward B", ""], ["", *["Patients", "Beds"] * 2]
    return as_csv(*headers, *zip(DAYS, A, beds, B, [70] * len(DAYS), strict=True))


def test_steady_beds_beside_each_wards_patients_are_its_capacity():
    panel = read_file(patients_and_beds([60] * len(DAYS)))
    assert (counts(panel), counts(panel, "capacity")[-1]) == ([*A + B], 130)


def test_a_wards_second_count_can_be_left_out():
    content = patients_and_beds(C)
    first, *_ = answers(content, Recipe())
    assert counts(read_file(content, first)) == [*A + B]


def test_a_renamed_total_continues_the_history():
    earlier = as_csv(["Date", *WARDS, "Total"], *[*zip(DAYS, A, B, C, TOTAL, strict=True)][:-7])
    week = read_file(wide(WARDS | {"Hospital total": TOTAL}, 7), recipe_of(earlier))
    assert counts(merged(read_file(earlier), week)) == [*TOTAL]


def dated(days, values, header="Occupied beds", spelling="%Y-%m-%d"):
    written = (day.strftime(spelling) for day in days)
    return as_csv(["Date", header], *zip(written, values, strict=False))


def run_from(first, days, step=1):
    return [first + timedelta(step * at) for at in range(days)]


@pytest.mark.parametrize("first", [date(2026, 3, 2), date(2026, 3, 10)])
def test_dates_in_another_order_are_asked_about(first):
    recipe = recipe_of(dated(DAYS, A, spelling="%d/%m/%Y"))
    week = run_from(first, 7)
    assert read_file(dated(week, A, spelling="%d/%m/%Y"), recipe).first_day == first
    content = dated(week, A, spelling="%m/%d/%Y")
    answered, *_ = answers(content, recipe)
    panel = read_file(content, answered)
    assert (panel.first_day, counts(panel)) == (first, [*A[:7]])


def test_weeks_where_days_were_expected_are_asked_about():
    content = dated(DAYS[:28:7], B, "Admissions")
    answered, *_ = answers(content, recipe_of(dated(DAYS, B // 5, "Admissions")))
    assert read_file(content, answered).measure_of("admissions").period == "week"


def test_daily_counts_that_have_become_sums_are_asked_about():
    days, daily = run_from(date(2026, 3, 1), 61), NOISE.poisson(20, 61)
    content = dated(days, [*daily[:31].cumsum(), *daily[31:].cumsum()], "Admissions")
    [afresh] = answers(content, recipe_of(dated(days, daily, "Admissions")))
    assert counts(read_file(content, afresh), "admissions") == [*daily]


@pytest.mark.parametrize(
    ("first", "before", "days"),
    [(date(2026, 3, 11), 200, 7), (date(2026, 3, 2), 19, 4), (date(2026, 3, 11), 9000, 7)],
)
def test_a_few_days_of_a_sum_so_far_are_asked_about(first, before, days):
    daily = np.array([21, 17, 25, 19, 14, 23, 20][:days])
    content = dated(run_from(first, days), before + daily.cumsum(), "Admissions")
    likeliest, *_ = answers(content, Recipe())
    assert counts(read_file(content, likeliest), "admissions") == [*daily[1:]]


def test_a_daily_column_beside_a_sum_so_far_stays_daily():
    days, daily = run_from(date(2026, 3, 1), 6), np.array([21, 17, 25, 19, 14, 23])
    rows = zip(days, daily.cumsum(), daily, strict=True)
    content = as_csv(["Date", "Admissions", "Discharges"], *rows)
    panel = read_file(content, Recipe(options={"flows": "month-to-date"}))
    assert counts(panel, "admissions") == counts(panel, "discharges") == [*daily]


def encounters(days, kinds=("I", "O")):
    """The first kind stays three nights, and the second none."""
    ends = [*DAYS, "", "", ""]
    rows = [
        [DAYS[at], ends[at + nights], kind]
        for at in range(len(DAYS))[-days:]
        for kind, nights in zip(kinds, (3, 0), strict=True)
    ]
    return as_csv(["admitted", "discharged", "class"], *rows)


def test_a_few_days_of_encounters_keep_their_visits_apart():
    assert "attendances" not in read_file(encounters(4)).series  # too few to show it
    panel = read_file(encounters(4), recipe_of(encounters(0)))
    assert (counts(panel, "attendances"), counts(panel, "admissions")) == ([1] * 4, [1] * 4)


def test_a_kind_that_is_called_a_visit_joins_the_saved_ones():
    panel = read_file(encounters(4, ("I", "Outpatient")), recipe_of(encounters(0)))
    assert counts(panel, "attendances") == [1] * 4


def test_a_days_short_stays_do_not_turn_a_ward_into_an_emergency_room():
    year = as_csv(["admitted", "discharged"], *zip(DAYS, [*DAYS[3:], "", "", ""], strict=True))
    rows = [[DAYS[-1], DAYS[-1]]] * 25 + [[DAYS[-1], ""]] * 20
    panel = read_file(as_csv(["admitted", "discharged"], *rows), recipe_of(year))
    assert counts(panel) == [20]


def test_a_remark_on_one_patient_is_not_saved_as_a_kind():
    rows = [[a, b, ""] for a, b in zip(DAYS[-30:], [*DAYS[-27:], "", "", ""], strict=True)]
    content = as_csv(
        ["admitted", "discharged", "remark"], *rows, [*DAYS[-1:] * 2, "consult Peeters"]
    )
    assert "Peeters" not in recipe_of(content).as_toml()


def test_one_mornings_list_of_patients_is_read_as_the_earlier_lists_were():
    random = np.random.default_rng(0)
    stays = [(start, start + random.integers(1, 9)) for start in random.integers(0, len(DAYS), 400)]

    def listed(days):
        rows = ([DAYS[at], DAYS[start]] for at in days for start, end in stays if start <= at < end)
        return as_csv(["Census date", "Admission date"], *rows)

    last = len(DAYS) - 1
    panel = read_file(listed([last]), recipe_of(listed(range(last))))
    assert (panel.first_day, counts(panel)) == (DAYS[-1], [sum(end > last for _, end in stays)])
