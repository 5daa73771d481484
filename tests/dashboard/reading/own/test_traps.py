"""Files that read without complaint, and would give a confident wrong number."""

from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from tests.commands import bedcast

FIRST = date(2025, 9, 1)
WAVE = [40 + day % 11 + day for day in range(40)]


def table(header, rows, step=1):
    lines = (f"{FIRST + timedelta(days=step * day)},{cells}" for day, cells in rows)
    return "\n".join([header, *lines]).encode()


def by_place(header, **places):
    rows = ((d, f"{name},{cells(n)}") for d, n in enumerate(WAVE) for name, cells in places.items())
    return read_file(table(f"date,ward,{header}", rows))


def stays(*more):
    rows = ((day, FIRST + timedelta(days=day + 5) if day < 35 else "") for day in [*range(40)] * 3)
    return b"\n".join([table("admission_date,discharge_date", rows), *more])


def warnings(panel):
    return [note.code for note in panel.repairs if note.level != "info"]


def test_a_late_mistyped_admission_is_refused():
    with pytest.raises(Refusal, match=r"stray_date.*2026-10-01"):
        read_file(stays(b"2026-10-01,"))


def test_a_list_of_only_the_patients_still_in_is_refused():
    with pytest.raises(Refusal, match="none_ended"):
        read_file(table("admission_date,discharge_date", ((day, "") for day in [*range(40)] * 3)))


def test_a_very_early_admission_is_a_patient_but_adds_no_history():
    plain, early = read_file(stays()), read_file(stays(b"2015-09-03,2025-09-04"))
    assert early.first_day == FIRST
    assert list(early.series["beds"][0, :5] - plain.series["beds"][0, :5]) == [1, 1, 1, 0, 0]
    assert np.array_equal(early.series["admissions"], plain.series["admissions"])
    assert warnings(early) == ["own.note.early_stays"]


def test_the_total_has_a_capacity_only_if_every_place_has():
    partial = by_place("beds,capacity", A=lambda n: f"{n},100", B=lambda n: f"{3 * n + 1},")
    assert "capacity" not in partial.series_of(partial.places[0])
    assert "own.note.no_total_capacity" in warnings(partial)
    whole = by_place("beds,capacity", A=lambda n: f"{n},100", B=lambda n: f"{3 * n + 1},300")
    assert set(whole.series["capacity"][0]) == {400}


@pytest.mark.parametrize("name", ["Total Hip Unit", "ALL"])
def test_a_small_ward_is_no_total_whatever_its_name(name):
    panel = by_place(
        "beds", **{name: lambda n: 7, "North": lambda n: n, "South": lambda n: 2 * n + 20}
    )
    assert panel.series["beds"][0, 0] == 7 + 40 + 100


def test_a_place_close_to_the_sum_of_the_others_is_pointed_out():
    panel = by_place("beds", A=lambda n: n, B=lambda n: n // 2, Trust=lambda n: n + n // 2 + 3)
    assert (panel.places[0].name, warnings(panel)) == ("Trust", ["own.note.total_differs"])
    alike = {"A site": lambda n: n, "B site": lambda n: n // 2, "C site": lambda n: n + n // 2 - 3}
    panel = by_place("beds", **alike)
    assert "own.note.nearly_total" in warnings(panel)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Occupancy,Capacity", "{}.5,400"),
        ("Occupancy,Capacity", "0.{},400"),
        ("Occupancy,Patients", "{},240"),
    ],
)
def test_a_percentage_is_not_taken_for_patients(header, cells):
    content = table(f"date,{header}", ((day, cells.format(n)) for day, n in enumerate(WAVE)))
    with pytest.raises(Refusal, match="maybe_share"):
        read_file(content)
    assert read_file(content, Recipe({"beds": "Occupancy"})).days == len(WAVE)


def test_headers_mean_what_they_say():
    header = "date,Currently admitted,Patients awaiting discharge,Beds closed"
    panel = read_file(table(header, ((day, f"{n},12,3") for day, n in enumerate(WAVE))))
    assert {name: values[0, 0] for name, values in panel.series.items()} == {"beds": 40}
    weekly = read_file(table("week,bed days", ((w, 7 * n) for w, n in enumerate(WAVE)), step=7))
    assert weekly.series["beds"][0, 0] == 40


def test_a_sheet_filled_ahead_with_zeros_is_doubted(tmp_path):
    (path := tmp_path / "ahead.csv").write_bytes(table("date,beds", enumerate(WAVE + [0] * 10)))
    panel = read_file(path.read_bytes())
    closing = select(Query(), panel).findings.closing
    assert [(each.first, each.last) for each in closing] == [(40, 49)]
    answer = bedcast("forecast", path).out
    assert "The zeros from 2025-10-11 to 2025-10-20" in answer
    assert "window 2025-09-13 to 2025-10-10" in answer
    assert "looks wrong" not in bedcast("forecast", path, "--skip", "2025-10-11:2025-10-20").out
