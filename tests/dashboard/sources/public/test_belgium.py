import pytest

from dashboard.sources.files import read_published
from tests.dashboard.sources import samples
from tests.dashboard.sources.samples import day, peak, read, repairs, values

TEXT = samples.belgian_hospitals(days=3)
NAMUR = f"{day(1)},Namur,Wallonia,9,101,10,4,3\n"


def test_check_values(real_data):
    panel = read_published((real_data / "belgium/COVID19BE_HOSP.csv").read_bytes())
    assert panel.days == 1054
    assert peak(panel, "Belgium", "beds") == (7461, "2020-11-03")
    assert peak(panel, "Belgium", "beds", until="2020-07-01") == (5759, "2020-04-06")
    assert peak(panel, "Belgium", "icu") == (1474, "2020-11-09")
    assert peak(panel, "liege", "beds") == (1238, "2020-11-03")
    assert list(panel.series) == ["beds", "icu", "admissions", "discharges"]


def test_the_april_2020_release_is_not_utf8(real_data):
    panel = read_published((real_data / "older/COVID19BE_HOSP_2020-04-29.csv").read_bytes())
    assert None not in values(panel, "Liège", "beds")
    assert "repair.encoding" in repairs(panel)


def test_the_real_files_combine(real):
    panel = real("belgium")
    assert peak(panel, None, "beds") == (7461, "2020-11-03")
    assert samples.value_on(panel, None, "beds", "2023-02-01") == 833
    assert samples.value_on(panel, None, "cases", "2020-10-27") == 22086
    assert samples.value_on(panel, None, "all_deaths", "2023-01-28") == 0
    assert samples.value_on(panel, None, "tests", "2023-02-01") is None
    assert "49 rows" in repairs(panel)["repair.no_date"]


def test_regions_and_country_are_sums_of_the_parts():
    panel = read("belgium", TEXT)
    assert panel.places[0].name == "Belgium"
    assert sum(place.is_part for place in panel.places) == 11
    beds = [values(panel, name, "beds")[0] for name in ("België", "Flandre", "Bruxelles")]
    assert beds == [1100, 500, 100]


@pytest.mark.parametrize("row", ["", NAMUR.replace("101", "NA")])
def test_a_missing_province_voids_only_its_sums(row):
    panel = read("belgium", TEXT.replace(NAMUR, row))
    assert values(panel, "Belgium", "beds") == [1100, None, 1122]
    assert values(panel, "Wallonia", "beds") == [500, None, 510]
    assert values(panel, "Flanders", "beds") == [500, 505, 510]
    assert "repair.gaps" in repairs(panel)


def test_one_province_is_not_passed_off_as_the_country():
    panel = read("belgium", TEXT.splitlines(keepends=True)[0] + NAMUR)
    assert [place.name for place in panel.places] == ["Namur"]
    assert "repair.no_total" in repairs(panel)


@pytest.mark.parametrize(("beds", "code"), [(101, "repair.repeated"), (150, "repair.conflict")])
def test_a_repeated_row_counts_once(beds, code):
    panel = read("belgium", TEXT + NAMUR.replace("101", str(beds)))
    assert values(panel, "Namur", "beds") == [100, beds, 102]
    assert "row 20" in repairs(panel)[code]


def test_more_icu_than_beds_is_unknown():
    panel = read("belgium", TEXT.replace(NAMUR, NAMUR.replace(",10,", ",200,")))
    assert values(panel, "Namur", "icu") == [10, None, 10]
    assert "Namur" in repairs(panel)["repair.icu_above_beds"]


def test_unplaced_tests_count_in_the_country_and_the_newest_days_are_unknown():
    panel = read("belgium", samples.belgian_hospitals(), samples.belgian_tests())
    assert values(panel, "Belgium", "tests") == [600] * 3 + [None] * 3
    assert values(panel, "Flanders", "positive_tests")[0] == 25
    assert str(day(2)) in repairs(panel)["repair.incomplete"]
    assert "300" in repairs(panel)["repair.belgium.unplaced"]


def test_an_omitted_row_of_deaths_is_a_zero():
    text = samples.belgian_deaths().replace(f"{day(1)},Brussels,85+,F,1\n", "")
    panel = read("belgium", text + f"{day(0)},Brussels,NA,NA,4\n")
    assert values(panel, "Brussels", "all_deaths") == [5, 0, 1]
    assert values(panel, "Belgium", "all_deaths") == [7, 2, 3]
