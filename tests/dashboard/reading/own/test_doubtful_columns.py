"""Columns whose headers leave their meaning open, and what their numbers settle."""

import io
import zipfile

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from dashboard.ui import upload_table
from models import Refusal
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import census, counts, notes, read, refusal, say
from tests.dashboard.reading.own.test_exports import DAYS, columns, rows
from tests.dashboard.reading.own.test_meaning import answers
from tests.dashboard.reading.own.test_spellings import as_ods
from tests.stores import round_trip

NOISE = np.random.default_rng(2)
A, B, C, D = (census(NOISE, size, len(DAYS)) for size in (200, 120, 30, 15))
FLOW, FEW = NOISE.poisson([[40], [9]], (2, len(DAYS)))
WARDS = {"Ward A": A, "Ward B": B}


@pytest.mark.parametrize("header", ["Hospitalizations", "Hospitalisations COVID"])
def test_hospitalisations_are_a_census_only_if_they_persist(header):
    assert counts(read(columns({header: A}))) == [*A]
    for content in (columns({header: FLOW}), rows("metric,value", {header: FLOW})):
        admissions, beds = answers(content)
        assert (counts(admissions, "admissions"), counts(beds)) == ([*FLOW], [*FLOW])


@pytest.mark.parametrize(
    "named", [{"Current hospitalizations": FLOW}, {"Hospitalizations": FLOW, "Admissions": FEW}]
)
def test_a_noisy_census_that_says_what_it_is_asks_nothing(named):
    assert counts(read(columns(named))) == [*FLOW]


def test_beds_beside_one_disease_are_asked_about_if_they_move_daily():
    everyone, alone, within = sorted(
        answers(columns({"Beds": A, "COVID patients": C})),
        key=lambda table: (len(table.series), -counts(table)[0]),
    )
    assert [counts(everyone), counts(alone), counts(within, "capacity")] == [[*A], [*C], [*A]]
    steps = 100 + np.arange(len(DAYS)) // 7
    assert counts(read(columns({"Beds": steps, "COVID patients": C})), "capacity") == [*steps]


@pytest.mark.parametrize("values", [FLOW, FEW + 0.3, np.full(len(DAYS), 25)])
def test_a_column_unlike_the_places_is_not_added_unasked(values):
    left_out, added = answers(columns(WARDS | {"Xyz": values}))
    assert (counts(left_out), counts(added)) == ([*A + B], pytest.approx(A + B + values))


def test_a_ward_with_another_kind_of_name_is_added_and_named():
    table = read(columns(WARDS | {"Maternity": C}))
    assert counts(table) == [*A + B + C]
    assert "added to the total: Maternity" in notes(table)


def test_a_place_left_out_stays_so_in_store_and_can_come_back(tmp_path):
    content, choices, found = (
        columns(WARDS | {"Ward C": C}),
        Recipe(without=("Ward C",)),
        Log(),
    )
    table = read_file(content, choices, found)
    assert counts(table) == [*A + B]
    assert round_trip(table, choices).recipe == choices
    menus = [column["roles"] for column in upload_table.table(found, choices, say)["columns"]]
    assert [menu and menu[1][0] for menu in menus] == [None, "beds", "beds", "again"]
    (path := tmp_path / "wards.csv").write_bytes(columns(WARDS | {"Xyz": FLOW}))
    assert "--without Xyz" in bedcast("data", path).err
    printed = bedcast("data", path, "--without", "Xyz").out.splitlines()[1:]
    assert {line.split(",")[1] for line in printed} == {*WARDS}


def test_admissions_in_parts_are_added_up():
    parts = {"Elective admissions": FEW, "Emergency admissions": FLOW}
    table = read_file(columns({"beds": A} | parts), log=(found := Log()))
    assert counts(table, "admissions") == [*FEW + FLOW]
    assert counts(read(columns({"beds": A} | parts), found.columns), "admissions") == [*FEW + FLOW]
    broken = columns(parts | {"Elective admissions": ["many", *FEW[1:]]})
    assert "“many”" in refusal(broken)


def test_one_part_of_the_admissions_is_read_with_a_warning():
    named = {"beds": A, "Elective admissions": FEW, "Emergency admissions": [""] * len(DAYS)}
    assert "“Elective admissions” does not say exactly" in notes(read(columns(named)))


def test_other_parts_are_added_only_if_as_many_patients_leave():
    named = {"beds": A, "GP admissions": FEW, "Walk-in admissions": FLOW}
    balanced = read(columns(named | {"Discharges": (FEW + FLOW)[::-1]}))
    assert counts(balanced, "admissions") == [*FEW + FLOW]
    assert "admissions" not in read(columns(named | {"Discharges": FLOW[::-1]})).series


def test_the_patients_of_one_disease_keep_their_own_admissions():
    named = {"COVID patients": C, "COVID admissions": FEW, "Non-COVID admissions": FLOW}
    assert counts(read(columns(named)), "admissions") == [*FEW]


@pytest.mark.parametrize("total", [{}, {"Total": A + B}, {"All": A + B}])
def test_a_lone_capacity_is_that_of_all_places(total):
    table = read(columns({"Capacity": [400] * len(DAYS)} | WARDS | total))
    assert (counts(table), {*counts(table, "capacity")}) == ([*A + B], {400})
    assert len(table.places) == 3
    assert "capacity" not in read(columns({"Capacity": [210] * len(DAYS)} | WARDS | total)).series


def test_names_that_repeat_their_measures_are_places_unless_they_hold_the_same_patients():
    table = read(columns({"North beds": A, "North ICU": C, "South beds": B, "South ICU": D}))
    assert (counts(table), counts(table, "icu")) == ([*A + B], [*C + D])
    twice = {"Morning beds": A, "Morning ICU": C, "Evening beds": A + FEW, "Evening ICU": C}
    assert counts(answers(columns(twice))[0]) == [*A]


def test_a_refusal_lists_the_columns_of_numbers_and_a_code_last():
    named = {"Report date": DAYS, "Site ID": [7] * len(DAYS), "Abc": A, "Xyz": B}
    with pytest.raises(Refusal):
        read_file(columns(named), log=(log := Log()))
    assert [a.changes.columns.get("value") for a in log.question.answers] == [
        None,
        "Abc",
        "Xyz",
        "Site ID",
    ]


def test_a_merged_capacity_in_ods():
    def cell(text, rows=1):
        kind = f'"float" office:value="{text}"' if isinstance(text, int) else '"string"'
        span = f' table:number-rows-spanned="{rows}"' * (rows > 1)
        shown = f"<text:p>{text}</text:p>"
        return f"<table:table-cell office:value-type={kind}{span}>{shown}</table:table-cell>"

    lines = [cell("date") + cell("beds") + cell("capacity")]
    for n, (day, beds) in enumerate(zip(DAYS, A.tolist(), strict=True)):
        merged = "<table:covered-table-cell/>" if n % 45 else cell(300 + n, rows=45)
        lines.append(cell(day) + cell(beds) + merged)
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_ods())) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if name == "content.xml":
                start, end = text.index("<table:table "), text.rindex("</table:table>")
                text = f'{text[:start]}<table:table table:name="A &amp; E">{body}{text[end:]}'
            new.writestr(name, text)
    assert counts(read(output.getvalue()), "capacity") == [300] * 45 + [345] * 45
