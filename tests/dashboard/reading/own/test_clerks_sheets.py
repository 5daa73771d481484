"""Forms that a ward fills in by hand, month after month."""

from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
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
