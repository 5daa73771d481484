from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.analysis.analysis import analyse
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.locales import LANGUAGES, Translator
from dashboard.reading.recipe import Recipe
from dashboard.report import answer, tables
from dashboard.report.answer.doubts import reasons
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.stores import round_trip

DAYS = [date(2025, 3, 1) + timedelta(days=day) for day in range(200)]
SHARES = np.random.default_rng(0).normal(87, 1.5, len(DAYS)).round(1)


def content(shares=SHARES, spell="{}%".format):
    rows = (f"{day},{spell(share)}\n" for day, share in zip(DAYS, shares, strict=True))
    return ("date,Occupancy %\n" + "".join(rows)).encode()


@pytest.fixture(scope="module")
def analysis():
    return analyse(select(Query(), read_file(content())))


@pytest.mark.parametrize("spell", ["{}%".format, lambda share: f"{share / 100:.3f}"])
def test_a_percentage_is_stored_as_a_series_of_its_own(spell):
    panel = round_trip(read_file(content(spell=spell))).panel
    assert list(panel.series) == ["occupancy"]
    assert panel.series["occupancy"][0] == pytest.approx(SHARES)


@pytest.mark.parametrize(("header", "series"), [("", "occupancy"), ("ICU ", "icu_occupancy")])
def test_places_have_no_total(header, series):
    rows = (
        f"{d},{p},{s + at}%\n"
        for at, p in enumerate("AB")
        for d, s in zip(DAYS, SHARES, strict=True)
    )
    panel = read_file((f"date,hospital,{header}Occupancy %\n" + "".join(rows)).encode())
    assert [(place.name, place.is_part) for place in panel.places] == [("A", False), ("B", False)]
    assert list(panel.series) == [series]


def test_the_band_is_as_wide_as_that_of_the_beds(analysis):
    beds = analyse(select(Query(), read_file(content(), Recipe({"capacity": "600"}))))
    assert analysis.forecast.central == pytest.approx(beds.forecast.central / 6, rel=0.01)
    width, of_beds = (np.ptp(each.forecast.band(80), axis=0).mean() for each in (analysis, beds))
    assert width == pytest.approx(of_beds / 6, rel=0.3)


def test_a_slip_is_pointed_out_and_ignored():
    slipped = analyse(select(Query(), read_file(content([*SHARES[:-1], 48.0]))))
    assert not slipped.selection.findings.rests_on_a_doubt
    assert "48%" in Translator("en", DAYS[0]).note(reasons(slipped.selection)[-1])
    assert slipped.forecast.central[0] == pytest.approx(87, abs=3)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_figure_is_a_percentage(analysis, language):
    t = Translator(language, DAYS[0])
    assert any("92" in t.note(note) for note in answer.sentences(analysis))
    assert t("series.occupancy.unit") in t.note(answer.sentences(analysis)[0])
    assert t("table.total") not in tables.scenario_rows(analysis, t)[0]


def test_nothing_that_needs_patients_is_offered(analysis):
    selection = analysis.selection
    assert sorted(selection.suited_models) == ["auto", "flat"]
    assert not any(
        [selection.beds.has_capacity, selection.beds.has_stay, selection.beds.change_kinds]
    )
    with pytest.raises(Refusal, match="needs_counts"):
        analyse(select(replace(selection.query, model="sh"), selection.panel))
