"""The reference table as other programs and countries write it."""

import io
from datetime import date, timedelta

import openpyxl
import pytest
import xlsxwriter
import xlwt
from babel.dates import format_date

from dashboard.reading.cells.text import decode
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import (
    BEDS,
    DAYS,
    HEADER,
    INPUTS,
    ROWS,
    as_csv,
    as_xlsx,
    assert_is_reference,
    by_column,
    counts,
    notes,
    read,
    refusal,
    say,
)


def saved(book):
    book.save(output := io.BytesIO())
    return output.getvalue()


@pytest.mark.parametrize("language", ["es", "it", "pt", "pt_PT", "en", "fr", "nl", "de"])
@pytest.mark.parametrize("form", ["d MMM y", "long", "full"])
def test_names_of_months(language, form):
    days = [format_date(date(2025, 1, 1) + timedelta(n), form, language) for n in range(365)]
    panel = read(by_column({"date": days, "beds": range(365)}, ";"), {"beds": "beds"})
    assert (panel.first_day, counts(panel)) == (date(2025, 1, 1), list(range(365)))


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1250", ["Łódź", "Kraków", "Gdańsk", "Białystok"]),
        ("cp1250", ["Plzeň", "České Budějovice", "Příbram"]),
        ("cp1251", ["Москва", "Казань", "Новосибирск"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα"]),
        ("cp850", ["Liège", "Hôpital Général", "Düren"]),
        ("mac_roman", ["Liège", "Hôpital Général", "Düren"]),
        ("cp932", ["東京病院", "さくら病院", "大阪センター"]),
    ],
)
def test_other_code_pages(code_page, names):
    rows = ([day, name, 7 + n] for day in DAYS for n, name in enumerate(names))
    content = as_csv(["date", "hospital", "beds"], *rows, encoding=code_page)
    panel = read_file(content, Recipe(encoding=code_page))
    assert set(names) <= {place.name for place in panel.places}
    assert "not UTF-8" not in notes(panel)
    assert "not UTF-8" in notes(read(content))


@pytest.mark.parametrize(("encoding", "name"), [("cp932", "東京病院"), ("cp1252", "Réanimation")])
def test_a_guessed_encoding_is_not_saved(encoding, name):
    rows = ([day, name, beds] for day, beds in zip(DAYS, BEDS, strict=True))
    content = as_csv(["date", "hospital", "beds"], *rows, encoding=encoding)
    assert read_file(content, log=(log := Log())).places[0].name == name
    assert log.recipe_after(Recipe()).encoding == ""


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [
        ("klingon", "“klingon” is not a known encoding"),
        ("base64", "“base64” is not a known encoding"),
        ("utf-8", "Row 2 is not text in the encoding utf-8"),
    ],
)
def test_a_wrong_encoding_is_refused(encoding, cause):
    with pytest.raises(Refusal) as caught:
        read_file("place,beds\nLiège,12\n".encode("cp1252"), Recipe(encoding=encoding))
    assert cause in say.note(caught.value.note)


@pytest.mark.parametrize(
    "text",
    [
        "Liège",
        "N° d’unité;Cœur",
        "Malmö,Århus,Tromsø",
        "Forlì,Cantù",
        "São João",
        "Þórshöfn",
        "m³ ½",
    ],
)
def test_western_text_stays_western(text):
    assert decode(text.encode("cp1252")).text == text


def test_cdc_weeks():
    panel = read((INPUTS / "traps" / "mmwr-week-53.csv").read_bytes())
    assert counts(panel, "admissions")[panel.day_of(date(2026, 1, 3))] == 203
    rows = [[2026, week, 70 + week % 3] for week in range(1, 12)]
    assert read(as_csv(["year", "week", "beds"], *rows)).first_day == date(2026, 1, 4)
    assert read(as_csv(["year", "week", "beds"], *rows), weeks="cdc").first_day == date(2026, 1, 10)
    assert read(as_csv(["MMWR year", "MMWR week", "beds"], *rows)).first_day == date(2026, 1, 10)


def test_a_week_53_of_both_calendars_stays_iso():
    weeks = ["2020-W51", "2020-W52", "2020-W53", "2021-W01"]
    assert read(by_column({"week": weeks, "beds": BEDS})).last_day == date(2021, 1, 10)


@pytest.mark.parametrize(
    "zone", ["+00", " UTC", " +00:00", ".000000+00", ".000 +0000", " +0000 UTC", "Z", " GMT"]
)
def test_utc_as_databases_write_it(zone):
    def stamped(time, shift=0):
        rows = ([f"{day - timedelta(shift)} {time}{zone}", *rest] for day, *rest in ROWS)
        return as_csv(HEADER, *rows)

    assert_is_reference(read(stamped("08:00:00")))
    assert "in UTC" in refusal(stamped("23:00:00"))
    assert_is_reference(read_file(stamped("23:00:00", 1), Recipe(timezone="Europe/Brussels")))


@pytest.mark.parametrize("zone", ["", "+01:00", " +0100", " CET"])
def test_a_local_evening_is_not_utc(zone):
    stamps = [f"{day} 23:00:00{zone}" for day in DAYS]
    assert "in UTC" not in notes(read(by_column({"date": stamps, "beds": BEDS})))


def test_the_firsts_of_months_are_not_the_first_days_of_january():
    content = by_column({"date": [f"01/{month:02}/2025" for month in range(1, 13)], "beds": BEDS})
    assert "could have the day or the month first" in refusal(content)
    assert "days apart" in refusal(content, date_order="dmy")
    assert read(content, date_order="mdy").days == 12


def test_a_merged_capacity_holds_on_each_day_but_a_merged_count_does_not():
    book = openpyxl.Workbook()
    for row in [
        [*HEADER, "capacity"],
        *([*row, 200 + 20 * (n >= 40)] for n, row in enumerate(ROWS)),
    ]:
        book.active.append(row)
    for cells in ("E2:E41", "E42:E85", "D7:D8"):
        book.active.merge_cells(cells)
    panel = read(saved(book))
    assert counts(panel, "capacity") == [200] * 40 + [220] * 44
    assert counts(panel, "admissions")[6] is None


def test_a_capacity_merged_over_wards_is_not_multiplied():
    book = openpyxl.Workbook()
    book.active.append(["date", "ward", "beds", "capacity"])
    for n, day in enumerate(DAYS):
        book.active.append([day, "A", BEDS[n], 300])
        book.active.append([day, "B", 9])
        book.active.merge_cells(f"D{2 * n + 2}:D{2 * n + 3}")
    panel = read(saved(book))
    assert "capacity" not in panel.series_of(panel.places[0])


def test_bare_serials_in_a_1904_workbook():
    rows = [HEADER, *([(day - date(1904, 1, 1)).days, *rest] for day, *rest in ROWS)]
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    new.epoch, old.dates_1904 = openpyxl.utils.datetime.CALENDAR_MAC_1904, True
    sheet = old.add_sheet("beds")
    for n, row in enumerate(rows):
        new.active.append(row)
        for at, cell in enumerate(row):
            sheet.write(n, at, cell)
    assert_is_reference(read(saved(new)))
    assert_is_reference(read(saved(old)))


def with_zeros_for_results(rows):
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        sheet = book.add_worksheet("A & B")
        for n, row in enumerate(rows):
            sheet.write_row(n, 0, [str(cell) if isinstance(cell, date) else cell for cell in row])
    return output.getvalue()


@pytest.mark.parametrize("write", [lambda rows: as_xlsx(beds=rows), with_zeros_for_results])
def test_formulas_with_no_result_are_never_zeros(write):
    every = write([HEADER, *([day, f"={beds}+0", *rest] for day, beds, *rest in ROWS)])
    assert "84 formulas with no stored result, starting at cell B2" in refusal(every)
    one = read(write([HEADER, *ROWS[:5], [DAYS[5], "=B6+1", 1, 1], *ROWS[6:]]))
    assert counts(one)[5] is None
    assert "1 formula with no stored result" in notes(one)
    assert_is_reference(read(write([[*HEADER, "%"], *([*row, "=B2/2"] for row in ROWS)])))


def test_a_web_page_saved_as_a_workbook():
    cells = ("".join(f"<td><b>{cell}</b>&nbsp;" for cell in row) for row in [HEADER, *ROWS])
    table = "<table><tr><th colspan=4>Report</th></tr><tr>" + "<tr>".join(cells) + "</table>"
    page = f"<html><style>td {{}}</style><table><tr><td>Menu<tr><td>{table}</table></html>"
    assert_is_reference(read(page.encode()))
    assert "stops in the middle" in refusal(page[:2000].encode())
    assert "a web page, not a table" in refusal(b"<html><table><tr><td>Sign<tr><td>in</table>")
