import pytest

from dashboard.panel.units import PER_EMERGENCY
from dashboard.sources.public import SOURCES
from models.core.notes import Refusal
from tests.dashboard.sources.samples import peak, repairs, say
from tests.dashboard.sources.weekly_samples import read, weekly

SOURCE = "france-emergency"
REGIONS = """date_complet;semaine;region;sursaud_cl_age_gene;taux_hospit_grippe_sau
2025-01-13;2025-S03;01;Tous âges;70.7
2025-01-06;2025-S02;01;Tous âges;140
2025-01-06;2025-S02;84;Tous âges;700
2025-01-06;2025-S02;84;00-04 ans;9000
"""
DEPARTMENTS = """date_complet;dep;reg;sursaud_cl_age_gene;taux_hospit_grippe_sau
2025-01-06;01;84;Tous âges;350
2025-01-06;2A;94;Tous âges;210
"""


def parts(panel):
    return [place.name for place in panel.places if place.is_part]


def test_the_real_peak_is_dated_on_its_sunday(real):
    panel = real(SOURCE)
    share, day = peak(panel, "France", "admissions")
    assert (round(share, 1), day) == (5435.6, "2025-01-05")
    assert {panel.unit_of("admissions", place) for place in panel.places} == {PER_EMERGENCY}
    assert len(panel.observations(panel.places[0], "admissions").peers["admissions"]) == 18
    assert list(panel.diseases) == ["flu", "covid"]


def test_field_names_and_semicolons_are_read_and_no_total_is_made():
    panel = read(SOURCE, REGIONS)
    assert parts(panel) == [place.name for place in panel.places]
    assert weekly(panel, "Guadeloupe") == [140, 70.7]
    assert weekly(panel, "Auvergne-Rhône-Alpes") == [700, None]


def test_departments_are_the_peers_once_they_are_there():
    panel = read(SOURCE, REGIONS, DEPARTMENTS)
    assert parts(panel) == ["Ain", "Corse-du-Sud", "Guadeloupe"]
    assert [weekly(panel, place)[0] for place in ("Ain", "ARA", "971")] == [350, 700, 140]


def test_bronchiolitis_has_one_age_group():
    text = "date_complet;sursaud_cl_age_gene;taux_hospit_bronchio_sau\n2025-01-06;0 an;28000.7\n"
    panel = read(SOURCE, REGIONS, text, disease="rsv")
    assert weekly(panel, "France") == [28000.7]
    assert "“0 an”" in repairs(panel)["repair.france_emergency.one_age"]
    assert say(panel.title).endswith("Bronchiolitis")


def test_shares_of_several_diseases_are_not_added_up():
    with pytest.raises(Refusal) as refusal:
        read(SOURCE, REGIONS, disease="all")
    assert "cannot be added up. Choose flu." in say(refusal.value.note)


NATIONAL = "date_complet;sursaud_cl_age_gene;taux_hospit_grippe_sau\n2025-01-06;Tous âges;139\n"


@pytest.mark.parametrize(
    ("column", "cell"),
    [("region", "53"), ("reg", "53"), ("Région Code", "53"), ("reglib", "Bretagne")],
)
def test_even_one_region_never_replaces_the_country(column, cell):
    header = f"date_complet;{column};sursaud_cl_age_gene;taux_hospit_grippe_sau"
    text = f"{header}\n2025-01-06;{cell};Tous âges;775\n"
    assert SOURCES[SOURCE].read(text.encode()).file == "france_emergency_flu_regions"
    panel = read(SOURCE, NATIONAL, text)
    assert (weekly(panel, "France"), weekly(panel, "Bretagne")) == ([139], [775])


@pytest.mark.parametrize(
    ("source", "text", "row"),
    [
        (SOURCE, REGIONS.replace("region", "zone"), 4),
        (SOURCE, DEPARTMENTS.replace("dep", "zone").replace(";94;", ";84;"), 3),
        ("france", "date,zone,hosp,rea,dchosp\n2021-01-04,A,9,2,1\n2021-01-04,B,7,2,1\n", 3),
    ],
)
def test_places_under_an_unknown_header_are_not_taken_for_their_whole(source, text, row):
    with pytest.raises(Refusal) as refusal:
        read(source, text)
    assert f"row {row}: it gives another figure" in say(refusal.value.note)


def test_a_row_that_is_only_repeated_is_no_other_place():
    assert weekly(read(SOURCE, NATIONAL + NATIONAL), "France") == [139]


def test_a_regions_indicators_are_not_the_national_table():
    assert SOURCES["france"].read(b"date,region,hosp,rea,dchosp\n2021-01-04,53,9,2,1\n") is None
