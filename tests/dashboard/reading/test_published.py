import re
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.sources.files import read_published
from models.core.notes import Refusal
from tests.dashboard.sources import samples
from tests.dashboard.sources.samples import repairs, say, values

TEXT = samples.belgian_hospitals()
HEADER, *ROWS = TEXT.splitlines()


def dated(spell, text=TEXT):
    return re.sub(r"\d{4}-\d\d-\d\d", lambda found: spell(date.fromisoformat(found[0])), text)


def with_beds(*cells):
    text = TEXT.replace(",", ";")
    for cell in cells:
        text = text.replace(";100;", f";{cell};", 1)
    return text


RESAVED = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16 with tabs": TEXT.replace(",", "\t").encode("utf-16"),
    "cp1252": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "mac": TEXT.replace("\n", "\r").encode("mac-roman"),
    "encoded twice": TEXT.encode().decode("cp1252"),
    "semicolons": TEXT.replace(",", ";"),
    "padded": TEXT.replace(",", " , "),
    "lower case": TEXT.lower(),
    "title": "sep=,\nHospitals, by province\n\n" + TEXT,
    "blank rows": TEXT.replace("\n", "\n\n,,,,,,,\n"),
    "trailing separators": samples.lines(HEADER, *(row + ",," for row in ROWS)),
    "quoted separator": TEXT.replace("Flanders", '"Flanders, north"'),
    "joined files": samples.lines(HEADER, *ROWS[:11], HEADER, *ROWS[11:]),
    "reversed": samples.lines(HEADER, *reversed(ROWS)),
    "decimals": TEXT.replace(",10,", ",10.0,"),
    "day first": dated(lambda day: f"{day:%d/%m/%Y}"),
    "month first": dated(lambda day: f"{day.month}/{day.day}/{day:%y}"),
    "dots": dated(lambda day: f"{day:%d.%m.%Y}"),
    "midnight": dated(lambda day: f"{day} 00:00:00"),
    "month name": dated(lambda day: f"{day:%d-%b-%y}"),
    "French month": dated(lambda day: f"{day.day} mars {day.year}"),
    "serial": dated(lambda day: str((day - date(1899, 12, 30)).days)),
}


@pytest.mark.parametrize("name", RESAVED)
def test_a_resaved_file_gives_the_same_counts(name):
    content = RESAVED[name]
    panel = read_published(content if isinstance(content, bytes) else content.encode())
    assert panel.fingerprint == read_published(TEXT.encode()).fingerprint
    assert values(panel, "Liège", "beds") == [100, 101, 102, 103, 104, 105]


@pytest.mark.parametrize(
    "content",
    [b"", b"<html>Gone</html>", b"date,province,beds\n2021-01-01,Namur,3\n", bytes(range(256))],
)
def test_other_files_are_not_claimed(content):
    assert read_published(content) is None


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (HEADER, "table.no_rows", "no counts"),
        (TEXT[:-5], "table.width", "row 67"),
        (TEXT.replace("Flanders,9", '"Flanders,9"', 1), "table.width", "row 2"),
        (TEXT.replace(",101,", ",1,01,", 1), "table.width", "row 13"),
        ("Title\n\n" + with_beds("many"), "table.not_count", "row 4: “many”"),
        (with_beds("1", "inf"), "table.not_count", "row 3"),
        (with_beds("1", "9" * 30), "table.not_count", "row 3"),
        (with_beds("1", "2.000"), "table.doubtful_count", "row 3"),
        (with_beds("<5"), "table.not_count", "“<5”"),
        (with_beds("12.5"), "table.not_count", "“12.5”"),
        (with_beds("2.000"), "table.doubtful_count", "“2.000”"),
        (TEXT.replace("Namur", "Narnia", 1), "table.unknown_label", "row 9: “Narnia”"),
        (TEXT.replace("2021-03-11", "2021-02-30", 1), "table.not_date", "row 13"),
        (TEXT.replace("2021-03-11", "2201-03-11", 1), "table.far_date", "row 13"),
        (TEXT.replace("NEW_IN", "total_in"), "table.column_twice", "total_in"),
        (TEXT.replace("Namur", "Na\0mur", 1), "table.broken", "row 9"),
        (TEXT.replace("Namur", '"Namur', 1), "table.width", "row 9"),
        (
            dated(lambda day: f"{day:%d/%m/%Y}", samples.belgian_hospitals(days=1)),
            "table.doubtful_date",
            "“10/03/2021”",
        ),
        (
            TEXT.replace("2021-03-13", "13/03/2021").replace("2021-03-14", "03/14/2021"),
            "table.not_date",
            "another order",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused_with_its_row(text, code, words):
    with pytest.raises(Refusal) as refusal:
        read_published(text.encode())
    assert refusal.value.note.code == code
    assert words in say(refusal.value.note)


def test_unbroken_days_settle_the_order_of_day_and_month():
    text = dated(lambda day: f"{day:%m/%d/%Y}", samples.belgian_hospitals(days=3))
    panel = read_published(text.encode())
    assert (panel.first_day, panel.days) == (samples.START, 3)
    assert "“03/10/2021” was read as 2021-03-10" in repairs(panel)["repair.dates"]


@pytest.mark.parametrize("mark", [",", ".", " ", "\u202f", "'"])
def test_thousands_may_be_grouped(mark):
    panel = read_published(with_beds(f"2{mark}000", f"1{mark}234").encode())
    assert values(panel, "Antwerp", "beds")[0] == 2000
    assert values(panel, "Walloon Brabant", "beds")[0] == 1234


def test_a_long_file_is_read_like_a_short_one():
    header, *rows = samples.belgian_hospitals(days=500).splitlines()
    plain = read_published(samples.lines(header, *rows).encode())
    joined = read_published(samples.lines(header, *rows[:99], header, *rows[99:]).encode())
    assert values(plain, "Liège", "beds") == list(range(100, 600))
    assert (joined.fingerprint, joined.repairs) == (plain.fingerprint, plain.repairs)
    stray = read_published(samples.lines(header, *rows, ",,Flanders,,,,,").encode())
    assert "row 5502" in repairs(stray)["repair.no_place"]


def test_a_negative_count_is_unknown():
    panel = read_published(with_beds("-4").encode())
    assert values(panel, "Antwerp", "beds")[:2] == [None, 101]
    assert "row 2" in repairs(panel)["repair.negative"]


FILES = [
    TEXT,
    samples.belgian_deaths(),
    samples.belgian_tests(),
    samples.lines(
        "dep;sexe;jour;hosp;rea;rad;dc", "01;0;2021-03-10;5;1;2;1", "01;0;2021-03-11;6;1;2;1"
    ),
    samples.lines("date,hosp,rea,rad,dchosp", "2021-03-10,5,1,2,1", "2021-03-11,6,1,2,1"),
    samples.lines(
        "datum,bundesland_name,behandlungsgruppe,faelle_covid_aktuell,intensivbetten_frei",
        "2021-03-10,Bayern,Erwachsene,5,9",
    ),
    samples.lines(
        "Province/State,Country/Region,Lat,Long,1/22/20,1/23/20", "Hubei,China,1,2,28,31"
    ),
]
DAMAGE = st.sampled_from(["", ",", ";", '"', "\n", "\0", "-", "NA", "9" * 30, "é", "²", " ", "/"])


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(FILES),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), DAMAGE), max_size=3),
)
def test_damage_gives_counts_or_a_named_refusal(text, edits):
    for where, length, replacement in edits:
        at = int(where * len(text))
        text = text[:at] + replacement + text[at + length :]
    try:
        panel = read_published(text.encode())
        notes = panel.repairs if panel else ()
    except Refusal as refusal:
        panel, notes = None, [refusal.note]
    assert all(say(note) for note in notes)
    for counts in panel.series.values() if panel else ():
        assert counts.shape == (len(panel.places), panel.days)
        assert not (np.isinf(counts) | (counts < 0)).any()
