"""The reference table, and ways to write it out and read it back."""

import csv
import io
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from dashboard.locales import Translator
from dashboard.reading.guess.columns import ANOTHER_COLUMN
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models.core.notes import Refusal

INPUTS = Path(__file__).parents[3] / "inputs"
HEADER, *_CELLS = csv.reader((INPUTS / "clean.csv").read_text().splitlines())
ROWS = [[date.fromisoformat(day), *map(int, counts)] for day, *counts in _CELLS]
DAYS, BEDS, ICU, ADMISSIONS = map(list, zip(*ROWS, strict=True))
say = Translator(iso_dates=True)


def as_csv(*rows, separator=",", encoding="utf-8"):
    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows(rows)
    return output.getvalue().encode(encoding)


def by_column(columns, separator=","):
    return as_csv(columns, *zip(*columns.values(), strict=False), separator=separator)


def as_xlsx(**sheets):
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(output)
    return output.getvalue()


def census(noise, size, days, stay=5):
    """Patients who arrive by chance, and leave after `stay` days on average."""
    beds = [noise.poisson(size)]
    while len(beds) < days:
        beds.append(noise.binomial(beds[-1], 1 - 1 / stay) + noise.poisson(size / stay))
    return np.array(beds)


def read(content, columns=None, sheet="", **options):
    return read_file(content, Recipe(columns or {}, options, sheet))


def refusal(content, **choices):
    with pytest.raises(Refusal) as caught:
        read(content, **choices)
    return say.note(caught.value.note)


def notes(panel):
    return "\n".join(map(say.note, panel.repairs))


def counts(panel, series="beds", place=None):
    values = panel.series_of(panel.find_place(place))[series]
    return [None if np.isnan(value) else value for value in values.tolist()]


def assert_is_reference(panel):
    assert panel.first_day == DAYS[0]
    read_back = {name: counts(panel, name) for name in panel.series}
    assert read_back == {"beds": BEDS, "icu": ICU, "admissions": ADMISSIONS}


def own_answers(log):
    """Without the way to say anything else, which ends every question."""
    return [answer for answer in log.question.answers if answer != ANOTHER_COLUMN]


def assert_replays(content, recipe, first):
    """The saved recipe gives the panel that the first reading gave."""
    again = read_file(content, Recipe.of_toml(recipe.as_toml()))
    assert (again.first_day, again.places) == (first.first_day, first.places)
    assert (again.step_days, [*again.series]) == (first.step_days, [*first.series])
    for name, values in first.series.items():
        np.testing.assert_array_equal(again.series[name], values)
        assert again.measure_of(name) == first.measure_of(name)
