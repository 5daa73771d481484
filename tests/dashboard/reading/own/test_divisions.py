"""Daily counts by ward, with a level between the wards and the whole."""

import numpy as np
import pytest

from dashboard.history.merging import merged
from tests.dashboard.reading.own.tables import BEDS, DAYS, as_csv, counts, read

WARDS = {"Cardiology": "Medicine", "Geriatrics": "Medicine", "Urology": "Surgery"}


def export(header="division", above=WARDS, days=slice(None), more="capacity"):
    rows = (
        [day, above[ward], ward, beds + 7 * at, 90]
        for day, beds in [*zip(DAYS, BEDS, strict=True)][days]
        for at, ward in enumerate(above)
    )
    return as_csv(["date", header, "ward", "occupied beds", more], *rows)


def names(panel):
    return [place.name for place in panel.places]


@pytest.mark.parametrize("header", ["division", "hospital"])
def test_a_division_is_the_sum_of_its_wards(header):
    panel = read(export(header))
    assert counts(panel, place="Medicine") == [2 * beds + 7 for beds in BEDS]
    assert counts(panel, "capacity", "Medicine")[-1] == 180
    assert counts(panel, place="Cardiology") == BEDS
    assert counts(panel) == [3 * beds + 21 for beds in BEDS]


def test_a_division_is_written_once_above_each_days_wards():
    panel = read(export(above=WARDS | {"Geriatrics": ""}))
    assert names(panel) == names(read(export()))


def test_a_ward_may_be_in_no_division():
    assert "Unnamed / Day unit" in names(read(export(above=WARDS | {"Day unit": ""})))


@pytest.mark.parametrize("label", ["Total", ""])
def test_each_division_may_have_a_row_for_its_total(label):
    rows = (
        [day, division, ward, count]
        for day, beds in zip(DAYS, BEDS, strict=True)
        for division, (one, other) in {"Medicine": (beds, 40), "Surgery": (30, beds // 2)}.items()
        for ward, count in ((f"{division} A", one), (f"{division} B", other), (label, one + other))
    )
    panel = read(as_csv(["date", "division", "ward", "occupied beds"], *rows))
    assert counts(panel, place="Medicine") == [beds + 40 for beds in BEDS]
    assert counts(panel) == [beds + beds // 2 + 70 for beds in BEDS]


def test_percentages_are_not_added_up():
    panel = read(export(more="full"), {"icu_percent": "full"})
    assert counts(panel, "icu_occupancy", "Urology")[-1] == 90
    assert "icu_occupancy" not in panel.series_of(panel.find_place("Medicine"))


@pytest.mark.parametrize("sites", ["AAA", "ABC"])
def test_no_level_repeats_the_total_or_the_wards(sites):
    assert len(read(export("hospital", dict(zip(WARDS, sites, strict=True)))).places) == 4


def test_wards_of_the_same_name_at_other_hospitals_are_other_wards():
    first, others = (dict(zip(WARDS, sites, strict=True)) for sites in ("AAB", "CCD"))
    more = read(export("hospital", others, slice(-1, None)))
    assert len(merged(read(export("hospital", first)), more).tree.parts) == 6


@pytest.mark.parametrize("saved_as", [{}, {"place": ""}], ids=["divisions", "bare wards"])
def test_one_more_day_joins_the_saved_wards(saved_as):
    saved = read(export(days=slice(-1)), saved_as)
    both = merged(saved, read(export(days=slice(-1, None))))
    assert names(both) == names(saved)
    np.testing.assert_array_equal(both.series["beds"], read(export(), saved_as).series["beds"])
