"""Forms that a ward fills in by hand, month after month."""

from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import minute_of, without_time
from dashboard.sources.files import read_file
from models import Refusal
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import (
    as_csv,
    as_xlsx,
    assert_replays,
    by_column,
    census,
    counts,
)
from tests.dashboard.reading.own.test_real_shapes import by_first_answers

NOISE = np.random.default_rng(3)
DAYS = [date(2025, 11, 1) + timedelta(at) for at in range(95)]
BEDS = {"Medicine": 60, "Surgery": 45, "ICU": 20}
WARDS = {name: [*census(NOISE, beds * 0.7, len(DAYS))] for name, beds in BEDS.items()}
MONTHS = {
    month: [*days] for month, days in groupby(range(len(DAYS)), lambda at: DAYS[at].replace(day=1))
}
FORM = [*range(1, 32)]


def read(content):
    panel = read_file(content, Recipe(), log := Log())
    assert_replays(content, log.recipe_after(Recipe()), panel)
    assert panel.first_day == DAYS[0]
    return panel


def filled(ward, days):
    return [WARDS[ward][at] for at in days] + [None] * (len(FORM) - len(days))


def across(days):
    return [["Ward", "Beds", *FORM], *([name, BEDS[name], *filled(name, days)] for name in BEDS)]


def down(days):
    return [["Day", *BEDS], *zip(FORM, *(filled(name, days) for name in BEDS), strict=True)]


def assert_has_the_wards(panel):
    assert {name: counts(panel, place=name) for name in WARDS} == WARDS


@pytest.mark.parametrize("form", [across, down])
@pytest.mark.parametrize(
    ("sheet", "title"),
    [("S{:%m}", "Occupied beds, {:%B %Y}"), ("{:%b}", "Occupied beds {:%Y}"), ("{:%Y-%m}", "Beds")],
)
def test_numbered_days_take_the_month_of_their_sheet(form, sheet, title):
    sheets = {sheet.format(m): [[title.format(m)], *form(days)] for m, days in MONTHS.items()}
    assert_has_the_wards(read(as_xlsx(**sheets)))


def test_months_may_stand_in_blocks_and_give_each_wards_beds():
    rows = [row for m, days in MONTHS.items() for row in ([f"{m:%B %Y}"], *across(days))]
    assert_has_the_wards(panel := read(as_csv(*rows)))
    assert {name: counts(panel, "capacity", name)[-1] for name in BEDS} == BEDS


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_years_form_runs_on_into_the_next_year(is_turned):
    rows = [["", *FORM], *([f"{m:%b}", *filled("Medicine", days)] for m, days in MONTHS.items())]
    rows = zip(*rows, strict=True) if is_turned else rows
    assert counts(read(as_csv(["Occupied beds 2025/26"], *rows))) == WARDS["Medicine"]


@pytest.mark.parametrize("title", ["November", "2025", "November to December 2025"])
def test_no_month_or_year_is_made_up(title):
    with pytest.raises(Refusal):
        read_file(as_csv([title], *across(range(30))), Recipe())


@pytest.mark.parametrize(
    "above",
    [
        ["Printed 2 December 2026"],
        ["Printed 04/01/2027"],
        ["Form 12 (rev. 2019)"],
        ["AZ Sint-Jan"],
        ["", *(["Lun", "Mar", "Mié", "Jue", "Vie", "Sáb", "Dom"] * 5)[:31]],
    ],
)
def test_no_other_text_outranks_the_titles_month(above):
    panel = read(as_csv(["Occupied beds, November 2025"], above, *across(range(30))))
    assert counts(panel, place="Surgery") == WARDS["Surgery"][:30]


@pytest.mark.parametrize(
    ("sheet", "title"), [("{:%b %y}", "Occupied beds November 2025"), ("{:%b}", "Beds 2025/26")]
)
def test_a_copied_title_gives_way_to_the_sheets_names(sheet, title):
    sheets = {sheet.format(month): [[title], *down(days)] for month, days in MONTHS.items()}
    assert_has_the_wards(read(as_xlsx(**sheets)))


@pytest.mark.parametrize(
    "names", [("Nov", "Dec", "Jan"), ("Nov 2025", "Decmber 2025"), ("December 2025",)]
)
def test_a_month_in_doubt_is_refused_and_not_lost(names):
    title = "Occupied beds 2025" if names[1:] else "Occupied beds November 2025"
    forms = ([[title], *across(days)] for days in MONTHS.values())
    with pytest.raises(Refusal, match="no_month"):
        read_file(as_xlsx(**dict(zip(names, forms, strict=False))), Recipe())


def test_a_month_may_be_short_of_days_or_of_a_ward():
    sheets = {}
    for month, days in MONTHS.items():
        wards = [*BEDS][: 3 if month.year > 2025 else 2]
        rows = ([DAYS[at].day, *(WARDS[name][at] for name in wards)] for at in days if at != 45)
        sheets[f"{month:%B %Y}"] = [
            ["Occupied beds"],
            ["Day", *(f"{w} ward" for w in wards)],
            *rows,
        ]
    read_back = counts(read(as_xlsx(**sheets, Template=across([]))), place="Surgery ward")
    assert read_back == [*WARDS["Surgery"][:45], None, *WARDS["Surgery"][46:]]


def test_each_block_is_read_by_its_own_header():
    rows = []
    for days, order in ((range(40), [*BEDS]), (range(40, 95), [*BEDS][::-1])):
        rows += [["Date", *order], *([DAYS[at], *(WARDS[n][at] for n in order)] for at in days)]
    assert_has_the_wards(read(as_csv(["Occupied beds"], *rows)))


@pytest.mark.parametrize("is_pivot", [False, True])
def test_a_day_may_stand_above_its_wards(is_pivot):
    header = ["Ward", "Occupied beds"]
    rows = [["Site", "(All)"], header] * is_pivot
    for at, day in enumerate(DAYS):
        wards = [[name, WARDS[name][at]] for name in WARDS]
        top = [[day, sum(n for _, n in wards)]] if is_pivot else [[f"Bed state {day}"], header]
        rows += top + wards
    assert_has_the_wards(panel := read(as_csv(*rows, ["Grand Total", 9999])))
    assert counts(panel) == [*np.sum([*WARDS.values()], axis=0)]


def test_a_pivots_filter_is_no_header():
    rows = zip(DAYS, *WARDS.values(), strict=True)
    assert_has_the_wards(read(as_csv(["Site", "(All)"], [], ["Row Labels", *WARDS], *rows)))


def test_day_and_night_are_not_added_up():
    rows = ([name, shift, *WARDS[name]] for name in WARDS for shift in ("Day", "Night"))
    panel = by_first_answers(as_csv(["Occupied beds"], ["Ward", "Shift", *DAYS], *rows), 1)
    assert counts(panel) == [*np.sum([*WARDS.values()], axis=0)]


@pytest.mark.parametrize("is_fixed", [False, True])
def test_the_time_of_entry_is_not_the_day_of_the_count(is_fixed):
    entered = [f"{DAYS[-1] if is_fixed else day + timedelta(1)} 07:10:04" for day in DAYS]
    days = {"DT_KEY": [f"{day:%Y%m%d}" for day in DAYS]} if is_fixed else {"Date of count": DAYS}
    assert read(by_column({"Timestamp": entered, **days, "Occupied beds": WARDS["ICU"]})).days == 95


def test_a_time_may_have_no_colon():
    assert (without_time("09/01/2026 1435"), minute_of("2026-01-09 0730")) == ("09/01/2026", 450)
    assert without_time("Thu 1 Jan 2026") == "Thu 1 Jan 2026"


def test_numbered_weeks_are_no_days():
    rows = ([2025, week, beds] for week, beds in enumerate(WARDS["Surgery"][:30], 1))
    content = as_csv(["Report of July 2025"], ["Year", "Week", "Occupied beds"], *rows)
    assert read_file(content, Recipe()).step_days == 7


@pytest.mark.parametrize("name", ["Staff", "Plan"])
def test_a_side_sheet_is_not_counted(name):
    later = ([DAYS[-1] + timedelta(day), 9] for day in FORM)
    side = (
        [["Date", "Occupied beds"], *later] if name == "Plan" else [["May 2026"], *down(range(31))]
    )
    main = [["Date", "Occupied beds"], *zip(DAYS, WARDS["ICU"], strict=True)]
    panel = by_first_answers(as_xlsx(Counts=main, **{name: side}), int(name == "Plan"))
    assert counts(panel) == WARDS["ICU"]


def test_a_financial_year_does_not_go_by_the_order_of_the_sheets():
    sheets = {f"{m:%b}": [["Occupied beds 2025/26"], *down(MONTHS[m])] for m in reversed(MONTHS)}
    assert_has_the_wards(read(as_xlsx(**sheets)))


def test_a_month_with_a_day_numbered_twice_is_refused_and_not_lost():
    sheets = {f"{month:%b %Y}": across(days) for month, days in MONTHS.items()}
    sheets["Jan 2026"][0][15] = 13
    with pytest.raises(Refusal, match="no_day_numbers"):
        read_file(as_xlsx(**sheets), Recipe())


def test_a_next_file_may_have_only_the_first_days_of_a_month():
    read_file(as_csv(["Occupied beds November 2025"], *down(range(30))), Recipe(), log := Log())
    begun = as_csv(["Occupied beds December 2025"], *down(range(30, 33))[:4])
    panel = read_file(begun, log.recipe_after(Recipe()))
    assert (panel.first_day, counts(panel, place="ICU")) == (DAYS[30], WARDS["ICU"][30:33])


def test_one_patient_on_the_first_of_a_month_is_no_numbered_day():
    header = ["Date", "Occupied beds"]
    read_file(as_csv(header, *zip(DAYS[:30], WARDS["ICU"], strict=False)), Recipe(), log := Log())
    begun = as_csv(header, [DAYS[30], 1], [DAYS[31], 4])
    assert counts(read_file(begun, log.recipe_after(Recipe()))) == [1, 4]


def test_patients_under_each_day_are_no_wards():
    rows = (row for day in DAYS for row in ([day, 3], *([f"Name {n}", 1] for n in "ABC")))
    with pytest.raises(Refusal):
        read_file(as_csv(["Row Labels", "Count of beds"], *rows), Recipe())


def test_a_count_with_its_hour_comes_before_the_day_of_its_report():
    counted, told = [f"{day} 23:59" for day in DAYS], [day + timedelta(1) for day in DAYS]
    content = by_column({"Census date": counted, "Report date": told, "Beds": WARDS["ICU"]})
    assert read(content).days == len(DAYS)


def test_numbered_hours_are_no_days():
    rows = [["Ward", *range(1, 25)], *([name, *WARDS[name][:24]] for name in WARDS)]
    with pytest.raises(Refusal):
        read_file(as_csv(["Occupied beds, 3 November 2025"], *rows), Recipe())


def test_each_sheet_has_its_row_of_beds():
    def sheet(days, more):
        rows = ([DAYS[at], *(WARDS[name][at] for name in BEDS)] for at in days)
        beds = ["Open beds", *(each + more for each in BEDS.values())]
        return [["Occupied beds"], ["Date", *(f"{name} ward" for name in BEDS)], beds, *rows]

    panel = read(as_xlsx(Old=sheet(range(30), 0), New=sheet(range(30, 95), 2)))
    assert counts(panel, "capacity", "ICU ward")[29:31] == [20, 22]


def test_a_column_for_the_total_loses_no_ward():
    columns = {"Datum": DAYS}
    for name, ward in (("Heelkunde", "Surgery"), ("Inwendige", "Medicine")):
        columns |= {f"{name} bezet": WARDS[ward], f"{name} opnames": NOISE.poisson(8, len(DAYS))}
    total = np.add(WARDS["Surgery"], WARDS["Medicine"])
    panel = read(by_column(columns | {"Totaal bezet": total}))
    assert counts(panel) == [*total]
    assert counts(panel, "admissions", "Heelkunde") == [*columns["Heelkunde opnames"]]


def test_days_that_are_laid_out_ahead_do_not_end_the_table(tmp_path):
    rows = (
        [day, name, WARDS[name][at] * (at < 80), 8 * (at < 80)]
        for at, day in enumerate(DAYS)
        for name in WARDS
    )
    (file := tmp_path / "wards.csv").write_bytes(
        as_csv(["date", "ward", "beds", "admissions"], *rows)
    )
    first = bedcast("flow", file, "--format", "csv").out.splitlines()[1]
    assert first.startswith(f"{DAYS[80]},Total,{sum(each[79] for each in WARDS.values())}")
