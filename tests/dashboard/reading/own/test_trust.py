"""A header with words that the reader does not know is asked about, doubted or borne out."""

import shlex

import numpy as np
import pytest

from dashboard.history.privacy import storable
from dashboard.reading.check.trust import confirmation
from dashboard.reading.guess.vocabulary import unexplained
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from dashboard.ui.upload_preview import preview
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import INPUTS, as_csv, counts, notes, read, say
from tests.dashboard.reading.own.test_exports import DAYS, columns, rows
from tests.dashboard.reading.own.test_meaning import answers
from tests.dashboard.reading.own.test_other_readings import (
    FLOW,
    STAYS,
    WARDS,
    A,
    B,
    C,
    if_past,
    on,
    titled,
)

DAILY_LIST = as_csv(
    ["Census date", "Admission date"],
    *([on(day), on(start)] for day in range(90) for start, end in STAYS if start <= day < end),
)


def doubts(table):
    return [note for note in table.repairs if note.code.startswith("doubt.")]


@pytest.mark.parametrize(
    ("role", "headers"),
    [
        (
            "beds",
            "Inpatient census (23:59)|G&A beds occupied|Patients at 8am|Lits occupés à minuit",
        ),
        ("beds", "Mitternachtsbestand|Bedbezetting|Posti letto occupati|Elm Hospital - beds"),
        ("icu", "Dont réanimation|IC-bedden bezet|Intensivbetten belegt|Camas UCI ocupadas"),
        ("admissions", "Admissions (last 24 hours)|Neuaufnahmen|Admissions per day|Admissões"),
        ("admitted", "ADMIT_DT|admittime|Date d'entrée|Aufnahmedatum|Fecha de ingreso"),
    ],
)
def test_everyday_headers_are_understood(role, headers):
    assert not [header for header in headers.split("|") if unexplained(header, role)]


@pytest.mark.parametrize(
    "header",
    ["Surge beds", "Day patients", "Inpatients 21+", "Bettenbedarf", "Occupational therapy"],
)
def test_a_known_word_does_not_vouch_for_the_rest(header):
    assert unexplained(header, "beds")


@pytest.mark.parametrize(
    "content",
    [
        columns({"Blocked beds": C}),
        columns({"Ward A blocked beds": B, "Ward B blocked beds": C}),
        rows("indicator,value", {"Blocked beds": C, "Admissions": FLOW}),
        as_csv(["Admitted", "Discharge blocked"], *([on(s), if_past(e)] for s, e in STAYS)),
    ],
    ids=["column", "places", "rows", "stays"],
)
def test_a_doubt_lasts_through_a_replacement_until_it_is_confirmed(content):
    table = read_file(content, Recipe(), found := Log())
    [doubt] = doubts(table)
    assert "what “blocked” means" in say.note(doubt).lower()
    assert doubts(read_file(content, storable(table, Recipe(), found)[1])) == [doubt]
    confirmed = read_file(content, confirmation(doubt))
    assert (doubts(confirmed), counts(confirmed)) == ([], counts(table))


def test_the_answer_quotes_the_header_and_gives_the_flag_that_confirms_it(tmp_path):
    (path := tmp_path / "beds.csv").write_bytes(columns({"Blocked beds": C}))
    said = bedcast("briefing", path, "--model", "flat", "--output", page := tmp_path / "b.html")
    assert "“Blocked beds” was read as “Occupied beds”" in page.read_text(), said.err
    flag = "--column 'beds=Blocked beds'"
    assert flag in "".join(bedcast("forecast", path, "--model", "flat")[1:])
    assert "cannot tell" not in bedcast("data", path, *shlex.split(flag)).err


def test_the_preview_offers_to_confirm():
    table = read_file(columns({"Blocked beds": C}), Recipe(), found := Log())
    [offer] = [n["confirm"] for n in preview(table, Recipe(), found, None, say)["notes"][:1]]
    assert offer["choices"]["columns"] == {"beds": "Blocked beds"}


def test_numbers_that_bear_a_header_out_leave_no_doubt():
    left = FLOW + 20 - np.diff(A, prepend=A[0])
    for others in ({"Capacity": [250] * 90}, {"Admissions": FLOW + 20, "Discharges": left}):
        assert not doubts(read(columns({"Xyz patients": A} | others)))
        assert doubts(read(columns({"Xyz patients": C} | others)))
    assert doubts(read(columns({"Predicted patients": A, "Capacity": [250] * 90})))


def test_a_word_on_patients_and_admissions_alike_names_the_table():
    assert not doubts(read(columns({"Elm beds": A, "Elm admissions": FLOW, "Elm ICU": C})))


def test_a_column_of_lengths_bears_out_the_dates_of_stays():
    cells = ([on(s), if_past(e), if_past(e) and e - s] for s, e in STAYS)
    assert not doubts(read(as_csv(["d1", "d2", "nights"], *cells)))


def test_a_title_over_bare_headers_is_tested_like_a_header():
    content = titled("Patients for a care home", WARDS)
    [doubt] = doubts(read(content))
    assert "Patients" not in str(doubt.values)
    assert not doubts(read_file(content, confirmation(doubt)))
    for title in ("Royal Free Hospital beds", "Bed report March 2025", "Printed by IT"):
        assert not doubts(read(titled(title, WARDS)))


def test_beds_that_stand_still_while_patients_come_are_the_capacity():
    table = read(columns({"Admissions": FLOW, "Total beds": [300] * 50 + [320] * 40}))
    assert {*table.series} == {"admissions", "capacity"}


def test_a_larger_plain_column_is_a_rival():
    content = columns({"Blocked beds": C, "Count": A})
    assert [counts(table) for table in answers(content)] == [[*A], [*C]]


def test_the_wide_layout_does_not_vouch_for_an_odd_column():
    content = columns({"North": A, "South": B, "East": C, "Calls": FLOW})
    [doubt] = doubts(read(content, layout="wide"))
    assert doubt.values["columns"] == ["Calls"]
    assert not doubts(read(content, layout="wide", **confirmation(doubt).options))
    assert not doubts(answers(columns(WARDS | {"Calls": FLOW}))[1])


def test_figures_beside_dates_that_run_across_are_listed():
    content = as_csv(
        ["Ward", "Capacity", *DAYS, "Mean"], ["Elm", 240, *A, 200], ["Oak", 80, *B, 60]
    )
    panel = read_file(content, Recipe(), found := Log())
    assert "Left out Mean" in notes(panel)
    assert [*found.account.places] == ["Mean"]
    assert {*counts(panel, "capacity", "Oak")} == {80}


def test_a_daily_list_shows_its_date_as_a_date():
    read_file(DAILY_LIST, Recipe(), found := Log())
    assert [use.role for use in found.account.columns] == ["date", "admitted"]


@pytest.mark.parametrize(
    "content",
    [
        DAILY_LIST,
        (INPUTS / "traps/open-and-occupied-sheets.xlsx").read_bytes(),
        columns({"Census": A, "Ambulance arrivals": FLOW}),
        columns(
            {"Admissions": [sum(FLOW[max(n - d.weekday(), 0) : n + 1]) for n, d in enumerate(DAYS)]}
        ),
    ],
    ids=["list", "sheets", "arrivals", "restarts"],
)
def test_a_replacement_is_read_as_the_first_file_was(content):
    first = read_file(content, Recipe(), found := Log())
    again = read_file(content, storable(first, Recipe(), found)[1])
    np.testing.assert_equal(dict(again.series), dict(first.series))
