"""The same table, however its format, headers, dates and numbers are written."""

import io
from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest
import xlwt
from babel.dates import format_date

from tests.dashboard.reading.own.tables import (
    BEDS,
    DAYS,
    HEADER,
    ROWS,
    as_csv,
    as_xlsx,
    assert_is_reference,
    by_column,
    counts,
    notes,
    read,
    refusal,
)

CLEAN = as_csv(HEADER, *ROWS)


def as_xls():
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet, dated = book.add_sheet("Lits"), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for row, cells in enumerate([HEADER, *ROWS]):
        for column, cell in enumerate(cells):
            sheet.write(row + 2, column + 1, cell, *[dated] * isinstance(cell, date))
    book.save(output)
    return output.getvalue()


def as_ods():
    output = io.BytesIO()
    pd.DataFrame(ROWS, columns=HEADER).to_excel(output, engine="odf", index=False)
    return output.getvalue()


FORMS = {
    "xls": as_xls,
    "ods": as_ods,
    "xlsx with times": lambda: as_xlsx(
        a=[HEADER, *([datetime.combine(d, time(8)), *r] for d, *r in ROWS)]
    ),
    "xlsx with a sheet a month": lambda: as_xlsx(
        **{f"m{m}": [HEADER, *(row for row in ROWS if row[0].month == m)] for m in (11, 12, 1)}
    ),
    "xlsx with whole lines in column A": lambda: as_xlsx(
        a=[[line] for line in CLEAN.decode().split()]
    ),
    "xlsx with remarks on one sheet": lambda: as_xlsx(
        a=[[*HEADER, "Remark"], *ROWS[:40]], b=[HEADER, *ROWS[40:]]
    ),
    "pasted": lambda: as_csv(HEADER, *ROWS, separator="\t"),
    "utf-16": lambda: as_csv(HEADER, *ROWS, separator="\t", encoding="utf-16"),
    "old Mac line ends": lambda: CLEAN.replace(b"\r\n", b"\r"),
    "pipes": lambda: as_csv(HEADER, *ROWS, separator="|"),
    "spaces": lambda: as_csv(HEADER, *ROWS, separator=" "),
    "aligned": lambda: CLEAN.replace(b",", b"    "),
    "shuffled": lambda: as_csv(HEADER, *ROWS[1::2], *ROWS[::2]),
    "titles with dates": lambda: as_csv(["From", DAYS[0]], ["To", DAYS[-1]], [], HEADER, *ROWS),
    "header on each page": lambda: as_csv(HEADER, *ROWS[:40], ["Page 1"], HEADER, *ROWS[40:]),
    "subtotals": lambda: as_csv(
        HEADER, *ROWS[:9], ["Sous-total", 1, 2, 3], *ROWS[9:], ["Moyenne", 3.5]
    ),
    "days still to fill in": lambda: as_csv(HEADER, *ROWS, ["2099-01-01", "", "", ""]),
    "extra columns": lambda: as_csv(
        ["id", "Export date", "Weekday", "Week", *HEADER, "Occupancy %", "Remark"],
        *([n, DAYS[-1], f"{r[0]:%a}", f"{r[0]:%V}", *r, 50, "a, b"] for n, r in enumerate(ROWS)),
    ),
    "year, month and day apart": lambda: as_csv(
        ["Jahr", "Monat", "Tag", *HEADER[1:]], *([d.year, d.month, d.day, *r] for d, *r in ROWS)
    ),
    "dates across": lambda: as_csv(["Winter"], *zip(HEADER, *ROWS, strict=True)),
    "one row a measure": lambda: as_csv(
        ["date", "indicator", "value"],
        *([row[0], HEADER[at], row[at]] for row in ROWS for at in (1, 2, 3)),
    ),
    "decimal commas": lambda: as_csv(
        HEADER, *([d, *(f"{n},0" for n in r)] for d, *r in ROWS), separator=";"
    ),
    "three decimals": lambda: as_csv(HEADER, *([d, *(f"{n}.000" for n in r)] for d, *r in ROWS)),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    assert_is_reference(read(FORMS[form]()))


@pytest.mark.parametrize(
    "header",
    [
        "DAY;Inpatients;Intensive care;New admissions",
        "reportDate;occupiedBeds (incl. ICU);ICU beds occupied;Admitted",
        "Jour;Patients hospitalisés;Soins intensifs;Nouvelles hospitalisations",
        "Date du relevé;Nb de lits occupés;Réa;Entrées",
        "Peildatum;Bedbezetting;Waarvan intensieve zorg;Nieuwe opnames",
        "Stichtag;Belegte Betten;davon Intensivstation;Neuaufnahmen",
        "Datum;Patienten stationär;ITS;Zugänge",
        "date;Total beds occupied;Total ICU;Total admissions",
        "date;Hospital beds;ICU patients;Hospital admissions",
    ],
)
def test_headers(header):
    assert_is_reference(read(as_csv(header.split(";"), *ROWS)))


@pytest.mark.parametrize(
    ("pattern", "locale"),
    [
        *(
            (p, "en")
            for p in ("M/d/yy", "dd.MM.yy", "yy-MM-dd", "yyyyMMdd", "ddMMyyyy", "ddMMMyyyy")
        ),
        *((p, "en") for p in ("dd-MMM-yy", "EEEE, MMMM d, y", "d/M/y '8:30 PM'", "y/M/d '08h00'")),
        ("y-MM-dd'T23:30:00.000+01:00'", "en"),
        *((p, locale) for p in ("full", "medium", "EEE d MMM y") for locale in ("fr", "nl", "de")),
    ],
)
def test_dates(pattern, locale):
    year = [date(2025, 1, 1) + timedelta(days=n) for n in range(365)]
    written = [format_date(day, pattern, locale) for day in year]
    panel = read(by_column({"date": written, "beds": range(365)}))
    assert (panel.first_day, counts(panel)) == (year[0], list(range(365)))


def test_local_midnight_written_in_utc_is_asked_about():
    assert "another day at the hospital" in refusal(dated(*(f"{d}T23:00:00Z" for d in DAYS)))


def test_spreadsheet_serials():
    serials = [(day - date(1899, 12, 30)).days + 0.25 for day in DAYS]
    panel = read(by_column({"beds": BEDS, "Datum": serials}))
    assert (panel.first_day, counts(panel)) == (DAYS[0], BEDS)


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
def test_continuity_settles_day_against_month(pattern):
    panel = read(by_column({"date": [f"{day:{pattern}}" for day in DAYS[:10]], "beds": BEDS}))
    assert (panel.first_day, panel.days) == (DAYS[0], 10)
    assert "either way round" in notes(panel)


def dated(*cells):
    return by_column({"date": cells, "beds": BEDS})


def test_dates_that_cannot_be_settled_are_refused():
    assert "row 2, “01/02/2025” could have the day or" in refusal(dated("01/02/2025", "04/09/2025"))
    mixed = dated("13/11/2025", "14/11/2025", "11/15/2025", "16/11/2025")
    assert "row 4, “11/15/2025” is not a date" in refusal(mixed)
    assert counts(read(mixed, unreadable="skip")) == [BEDS[0], BEDS[1], None, BEDS[3]]
    assert "“3 Nov” is not a date" in refusal(
        as_csv(HEADER, *([f"{n} Nov", 1, 1, 1] for n in (3, 4)))
    )
    assert "row 3, “2205-11-04” is before 1990 or" in refusal(dated(DAYS[0], "2205-11-04"))
    assert "row 22, “2026-11-23” comes more than six" in refusal(dated(*DAYS[:20], "2026-11-23"))


def test_dates_that_a_spreadsheet_half_swapped_are_refused():
    swapped = [date(d.year, d.day, d.month) if d.day <= 12 else d for d in DAYS[:50]]
    assert "swapped day and month" in refusal(dated(*swapped))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["987", "1.012", "1.250"], [987, 1012, 1250]),
        (["1,012", "1,250", "2,000"], [1012, 1250, 2000]),
        (["1\u202f012", "1'250", "1 300,5"], [1012, 1250, 1300.5]),
        (["12,5", "12,125", "13"], [12.5, 12.125, 13]),
        (["4", "n/a", "<5", "-1", "#REF!", "6"], [4, None, None, None, None, 6]),
    ],
)
def test_numbers(cells, values):
    assert counts(read(by_column({"date": DAYS, "beds": cells}, ";"))) == values


def test_numbers_that_cannot_be_settled_are_refused():
    doubtful = by_column({"date": DAYS, "beds": ["4", "5.333", "6"]})
    assert "row 3, “5.333” in the column “beds” could have" in refusal(doubtful)
    assert counts(read(doubtful, decimal="point")) == [4, 5.333, 6]
    assert counts(read(as_xlsx(a=[HEADER[:2], [DAYS[0], 987], [DAYS[1], 1.012]]))) == [987, 1.012]
    worded = by_column({"date": DAYS, "beds": ["4", "five", "6"]})
    assert "row 3, “five”" in refusal(worded)
    assert counts(read(worded, unreadable="skip")) == [4, None, 6]


def test_damaged_rows_are_never_read_in_silence():
    assert "5 cells in row 3" in refusal(CLEAN.replace(b"11-04,5,", b"11-04,5,5,"))
    assert "At row 3" in refusal(CLEAN.replace(b"11-04,5,", b'11-04,"5,'))
    assert "starting at row 85" in notes(read(CLEAN[:-9]))
    assert "no date, starting at row 3" in notes(read(CLEAN.replace(b"2025-11-04", b"")))


def test_rows_of_a_workbook_are_numbered_as_in_the_spreadsheet():
    rows = [[], [], [None, *HEADER], [None, *ROWS[0]], [None, DAYS[1], "x", 1, 1], [None, *ROWS[2]]]
    assert "row 5, “x”" in refusal(as_xlsx(a=rows))
