import pytest

from dashboard.panel.revisions import revisions_of
from dashboard.panel.units import PER_ADMISSIONS, PER_PEOPLE
from dashboard.sources.files import read_file, read_published
from models.core.notes import Refusal
from tests.commands import bedcast
from tests.dashboard.sources.samples import peak, repairs, say, value_on
from tests.dashboard.sources.weekly_samples import positivity, rates, read, weekly
from tests.stores import round_trip

RATES = rates(
    ("Belgium", "2020-W53", "total", 10),
    ("Belgium", "2020-W53", "65+", 55.5),
    ("Belgium", "2021-W01", "total", 12.5),
    ("Belgium", "2021-W02", "total", 8),
    ("Ireland", "2021-W01", "total", 4),
)
TESTS = positivity(
    ("Belgium", "2020-W53", "Influenza", "total", "positivity", 40),
    ("Belgium", "2020-W53", "Influenza", "A(H3)", "positivity", 15),
    ("Belgium", "2020-W53", "Influenza", "total", "tests", 5),
    ("Belgium", "2021-W02", "Influenza", "total", "positivity", 0),
    ("Belgium", "2021-W01", "RSV", "RSV", "positivity", 20),
    ("EU/EEA", "2021-W01", "RSV", "RSV", "positivity", 30),
)


def test_belgiums_real_peak_and_flus_part_of_it(real):
    assert peak(real("europe"), "Belgique", "admissions") == (23.8, "2026-01-18")
    flu = value_on(real("europe", "flu"), "BE", "admissions", "2026-01-18")
    assert flu == pytest.approx(23.8 * 0.37)
    assert "repair.unlisted" not in repairs(real("europe", "flu"))


def test_a_virus_is_the_rate_times_its_positivity():
    assert weekly(read("europe", RATES, TESTS), "Belgium") == [10, 12.5, 8]
    flu = read("europe", RATES, TESTS, disease="flu")
    assert (str(flu.first_day), weekly(flu, "Belgium")) == ("2021-01-03", [4, None, 0])
    assert "usual week in Belgium" in repairs(flu)["repair.europe.few_tests"]
    assert weekly(read("europe", RATES, TESTS, disease="rsv"), "Belgium") == [2.5]


def test_each_country_has_its_unit_and_none_is_a_total_even_as_an_upload():
    panel = read_file(RATES.encode())
    for each in (panel, round_trip(panel).panel):
        units = {place.name: each.unit_of("admissions", place) for place in each.places}
        assert units == {"Belgium": PER_PEOPLE, "Ireland": PER_ADMISSIONS}
        assert say(each.diseases[each.disease]) == "All severe respiratory infections"


def test_no_newest_week_is_raised_until_releases_show_a_revision():
    panel = read("europe", RATES)
    factors = revisions_of(panel, "admissions").factors
    names = [place.name for place in panel.places]
    assert dict(zip(names, factors, strict=True)) == {"Belgium": 1, "Ireland": 1}


@pytest.mark.parametrize("place", ["Slovakia", "all"])
@pytest.mark.parametrize("kind", ["table", "json", "csv", "hubverse"])
def test_slovakias_rate_is_labelled_as_intensive_care(real_data, place, kind):
    flags = "--place", place, "--format", kind, "--model=flat"
    outcome = bedcast("forecast", "europe", "--data-dir", real_data, *flags)
    assert "intensive care only" in (outcome.err if kind == "hubverse" else outcome.out)


def test_intensive_care_is_no_peer_of_all_admissions():
    panel = read("europe", RATES + rates(("Slovakia", "2021-W01", "total", 1)).partition("\n")[2])
    for each in (panel, round_trip(panel).panel):
        belgium, slovakia = map(each.find_place, ("BE", "SK"))
        assert each.unit_of("admissions", slovakia).code == "icu_per_100000_people"
        assert each.places.index(slovakia) not in each.peer_rows("admissions", belgium)
    assert "Slovakia" in repairs(panel)["repair.europe.icu_only"]


def test_a_country_learns_from_the_others(real):
    panel = real("europe")
    peers = panel.observations(panel.places[0], "admissions").peers["admissions"]
    assert len(peers) == 11  # of the 12 with rates per people, Slovakia counts something else


def test_a_file_on_general_practice_is_not_ours():
    other = RATES.replace("SARI syndromic", "primary care").replace("SARIrate", "ILIrate")
    assert read_published(other.encode()) is None


@pytest.mark.parametrize(
    ("texts", "disease", "cause"),
    [
        ([RATES], "flu", "no figures for “flu”. Choose all."),
        ([TESTS], None, "SARIRates.csv"),
        ([RATES.replace("2020-W53", "2021-W53")], None, "row 2: “2021-W53” is not a week"),
        ([RATES, TESTS.replace(",40", ",140")], None, "row 2: more than 100%"),
    ],
)
def test_refusals_name_their_cause(texts, disease, cause):
    with pytest.raises(Refusal) as refusal:
        read("europe", *texts, disease=disease)
    assert cause in say(refusal.value.note)
