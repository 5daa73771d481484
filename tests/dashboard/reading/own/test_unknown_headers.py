"""Where the words say little, the table's structure gives the right reading or offers it first."""

from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import as_csv, by_column, census, counts, read
from tests.dashboard.reading.own.test_real_shapes import by_first_answers

NOISE = np.random.default_rng(11)
DAYS = [date(2025, 1, 6) + timedelta(at) for at in range(90)]
PLACES = {k + v: census(NOISE, 60, len(DAYS)) for k in "KM" for v in "aeiou"}
A, B, C, *_ = PLACES.values()


def offered(content, recipe=None):
    with pytest.raises(Refusal):
        read_file(content, recipe or Recipe(), log := Log())
    return [answer.changes for answer in log.question.answers]


def test_a_totals_columns_can_be_read_as_places():
    parts = {f"{name}_HOSPITALIZED": NOISE.poisson(15, len(DAYS)) for name in ("BX", "QN", "SI")}
    total = sum(parts.values())
    content = by_column({"date": DAYS, "HOSPITALIZED": total, **parts})
    panel = by_first_answers(content, 2)
    assert [*panel.series] == ["admissions"]
    assert counts(panel, "admissions") == [*total]
    assert counts(panel, "admissions", "SI") == [*parts["SI_HOSPITALIZED"]]


def test_the_largest_unknown_column_is_offered_first_and_more_can_be_shown():
    small = {name: values // 5 for name, values in PLACES.items()}
    choices = offered(by_column({"date": DAYS, **small, "Zup vel tor": A}))
    columns = [choice.columns["value"] for choice in choices[:6] if choice.columns]
    assert (columns[0], columns[-1]) == ("Zup vel tor", "")


def test_a_breakdown_does_not_crowd_out_other_columns():
    ages = {f"Zup {age}": A // 2 for age in ("ka", "ke", "ki", "ko", "ku")}
    choices = offered(by_column({"date": DAYS, "Zup": A, **ages, "Vel": B // 5}))
    assert [c.columns["value"] for c in choices if c.columns][:2] == ["Zup", "Vel"]


def test_many_bare_places_are_not_taken_for_beds_unasked():
    content = as_csv(["Zup", *DAYS], *([name, *values] for name, values in PLACES.items()))
    assert Recipe(options={"counts": "icu"}) in offered(content)


def test_a_total_is_not_added_to_parts_that_were_miswritten_for_a_while():
    miswritten = np.where(np.arange(len(DAYS)) < 50, C, 2 * C)
    content = by_column({"date": DAYS, "Ka": A, "Ke": B, "Ki": miswritten, "Zup": A + B + C})
    assert counts(read(content, layout="wide")) == [*A + B + C]


def test_a_week_between_two_dates_is_dated_by_the_later():
    content = by_column({"Zup": DAYS[::7][:12], "Vel": DAYS[6::7], "Occupied beds": A})
    assert read(content).first_day == DAYS[6]


def test_places_are_named_by_the_column_that_tells_every_row_apart():
    codes = {name: f"X{at + 1}" for at, name in enumerate(PLACES)}
    rows = [
        (day, "X1" if at < 9 and name == "Ke" else codes[name], name, values[at])
        for at, day in enumerate(DAYS)
        for name, values in PLACES.items()
    ]
    panel = read(as_csv(["date", "Zup", "Vel", "Occupied beds"], *rows))
    assert counts(panel, place="Ke") == [*B]
