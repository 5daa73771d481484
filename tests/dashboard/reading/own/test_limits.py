"""Whatever the bytes, the reader gives counts or a sentence, and bounds its work."""

import io
import re
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dashboard.reading import limits
from dashboard.reading.log import Log
from dashboard.reading.recipe import OPTIONS, ROLES, Recipe
from dashboard.sources.files import read_file
from dashboard.ui.upload_preview import preview
from models.core.notes import Note, Refusal
from tests.dashboard.reading.own.tables import (
    DAYS,
    HEADER,
    INPUTS,
    ROWS,
    as_csv,
    as_xlsx,
    notes,
    refusal,
    say,
)
from tests.dashboard.reading.own.test_spellings import as_ods
from tests.stores import round_trip

seeded = settings(
    max_examples=200,
    report_multiple_bugs=False,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
HEADERS = st.sampled_from([*ROLES, "week", "Site A", "Site B beds", "Total", "x", "", "Lits %"])
DATES = st.dates(date(2025, 11, 1), date(2025, 12, 5))
ODD = [
    "",
    "1.234",
    "1,5",
    "-3",
    "1e99",
    "Total",
    "2025-W45",
    "45964",
    '"',
    "31/12/9999",
    "a\nb",
    "٣",
]
KINDS = st.sampled_from(
    [
        DATES,
        DATES.map(lambda day: f"{day:%d/%m/%y}"),
        st.integers(0, 30),
        st.integers(0, 3),
        st.sampled_from(["A", "b", "B", "Total", "beds", "icu", ""]),
        st.one_of(DATES, st.integers(0, 30), st.sampled_from(ODD), st.text(max_size=6)),
    ]
)
SAMPLES = [path.read_bytes()[:8000] for path in sorted(INPUTS.glob("[cesw]*"))]


@st.composite
def tables(draw):
    kinds = [DATES, *draw(st.lists(KINDS, max_size=4))]
    header = [draw(HEADERS) for _ in kinds]
    rows = [header, *draw(st.lists(st.tuples(*kinds), max_size=12))]
    rows = zip(*rows, strict=True) if draw(st.integers(0, 5)) == 0 else rows
    options = {name: st.sampled_from(values) for name, values in OPTIONS.items()}
    columns = st.dictionaries(st.sampled_from(ROLES), st.sampled_from(header), max_size=2)
    choices = Recipe(draw(columns), draw(st.fixed_dictionaries({}, optional=options)))
    return as_csv(*rows, separator=draw(st.sampled_from(",;\t"))), choices


@st.composite
def damaged_samples(draw):
    content = draw(st.sampled_from(SAMPLES))
    start = draw(st.integers(0, len(content)))
    return (
        content[:start] + draw(st.binary(max_size=4)) + content[start + draw(st.integers(0, 99)) :]
    )


def assert_counts_or_a_sentence(content, choices):
    found = Log()
    try:
        outcome = read_file(content, choices, found)
    except Refusal as refused:
        outcome = refused.note
    shown = preview(outcome, choices, found, None, say)
    assert (shown["problem"] or shown["summary"]).endswith((".", "?"))
    if isinstance(outcome, Note):
        return
    for values in outcome.series.values():
        assert values.shape == (len(outcome.places), outcome.days)
        assert not (np.isinf(values) | (values < 0)).any()
    assert len({place.name for place in outcome.places}) == len(outcome.places)
    assert notes(round_trip(outcome, choices).panel) == notes(outcome)


@seeded
@given(tables())
def test_any_table(case):
    assert_counts_or_a_sentence(*case)


@seeded
@given(st.one_of(st.binary(), st.text().map(str.encode), damaged_samples()))
def test_any_bytes(content):
    assert_counts_or_a_sentence(content, Recipe())


def repacked(content, member, change):
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return output.getvalue()


def test_a_stray_cell_far_from_the_table_is_refused_before_memory_is_set_aside():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["CV300000"] = "date", 1
    book.save(output)
    assert "stray cell" in refusal(output.getvalue())
    repeat = b'<table:table-row table:number-rows-repeated="99999"'
    ods = repacked(as_ods(), "content.xml", lambda xml: re.sub(b"<table:table-row", repeat, xml))
    assert "table is too large" in refusal(ods)


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_MEGABYTES", 1)
    content = as_xlsx(a=[HEADER, *ROWS])
    padded = repacked(content, "xl/worksheets/sheet1.xml", lambda xml: xml + b" " * 2_000_000)
    assert "too large once unpacked" in refusal(padded)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"date,beds\n" + b"\n" * limits.MAX_ROWS, "2,000,000 rows"),
        (b"date" + b",a" * limits.MAX_COLUMNS, "5,000 columns"),
        (as_csv(HEADER, ["1991-01-01", 1, 1, 1], *ROWS), "more than 30 years"),
        (
            as_csv(["date", "ward", "beds"], *([DAYS[0], f"w{n}", 1] for n in range(2001))),
            "is 2,000",
        ),
        (as_xlsx(a=[HEADER, *ROWS])[:-200], "damaged or incomplete"),
        (b"%PDF-1.7\n2025-11-03,4\n", "not a table"),
    ],
    ids=["rows", "columns", "years", "places", "cut workbook", "pdf"],
)
def test_refusals(content, cause):
    assert cause in refusal(content)
