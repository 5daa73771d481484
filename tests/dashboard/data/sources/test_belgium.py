import pytest

from dashboard.data.files import read_published
from tests.dashboard.data import samples
from tests.dashboard.data.samples import day, peak, read, repairs, values

TEXT = samples.belgian_hospitals(days=3)
NAMUR = f"{day(1)},Namur,Wallonia,9,101,10,4,3\n"


def test_check_values(real_data):
    dataset = read_published((real_data / "belgium/COVID19BE_HOSP.csv").read_bytes())
    assert dataset.days == 1054
    assert peak(dataset, "Belgium", "beds") == (7461, "2020-11-03")
    assert peak(dataset, "Belgium", "beds", until="2020-07-01") == (5759, "2020-04-06")
    assert peak(dataset, "Belgium", "icu") == (1474, "2020-11-09")
    assert peak(dataset, "liege", "beds") == (1238, "2020-11-03")
    assert list(dataset.series) == ["beds", "icu", "admissions", "discharges"]


def test_the_april_2020_release_is_not_utf8(real_data):
    dataset = read_published((real_data / "older/COVID19BE_HOSP_2020-04-29.csv").read_bytes())
    assert None not in values(dataset, "Liège", "beds")
    assert "repair.encoding" in repairs(dataset)


def test_the_real_files_combine(real):
    dataset = real("belgium")
    assert peak(dataset, None, "beds") == (7461, "2020-11-03")
    assert samples.value_on(dataset, None, "beds", "2023-02-01") == 833
    assert samples.value_on(dataset, None, "cases", "2020-10-27") == 22086
    assert samples.value_on(dataset, None, "all_deaths", "2023-01-28") == 0
    assert samples.value_on(dataset, None, "tests", "2023-02-01") is None
    assert "49 rows" in repairs(dataset)["repair.no_date"]


def test_regions_and_country_are_sums_of_the_parts():
    dataset = read("belgium", TEXT)
    assert dataset.places[0].name == "Belgium"
    assert sum(place.is_part for place in dataset.places) == 11
    beds = [values(dataset, name, "beds")[0] for name in ("België", "Flandre", "Bruxelles")]
    assert beds == [1100, 500, 100]


@pytest.mark.parametrize("row", ["", NAMUR.replace("101", "NA")])
def test_a_missing_province_voids_only_its_sums(row):
    dataset = read("belgium", TEXT.replace(NAMUR, row))
    assert values(dataset, "Belgium", "beds") == [1100, None, 1122]
    assert values(dataset, "Wallonia", "beds") == [500, None, 510]
    assert values(dataset, "Flanders", "beds") == [500, 505, 510]
    assert "repair.gaps" in repairs(dataset)


def test_one_province_is_not_passed_off_as_the_country():
    dataset = read("belgium", TEXT.splitlines(keepends=True)[0] + NAMUR)
    assert [place.name for place in dataset.places] == ["Namur"]
    assert "repair.no_total" in repairs(dataset)


@pytest.mark.parametrize(("beds", "code"), [(101, "repair.repeated"), (150, "repair.conflict")])
def test_a_repeated_row_counts_once(beds, code):
    dataset = read("belgium", TEXT + NAMUR.replace("101", str(beds)))
    assert values(dataset, "Namur", "beds") == [100, beds, 102]
    assert "row 20" in repairs(dataset)[code]


def test_more_icu_than_beds_is_unknown():
    dataset = read("belgium", TEXT.replace(NAMUR, NAMUR.replace(",10,", ",200,")))
    assert values(dataset, "Namur", "icu") == [10, None, 10]
    assert "Namur" in repairs(dataset)["repair.icu_above_beds"]


def test_unplaced_tests_count_in_the_country_and_the_newest_days_are_unknown():
    dataset = read("belgium", samples.belgian_hospitals(), samples.belgian_tests())
    assert values(dataset, "Belgium", "tests") == [600] * 3 + [None] * 3
    assert values(dataset, "Flanders", "positive_tests")[0] == 25
    assert str(day(2)) in repairs(dataset)["repair.incomplete"]
    assert "300" in repairs(dataset)["repair.belgium.unplaced"]


def test_an_omitted_row_of_deaths_is_a_zero():
    text = samples.belgian_deaths().replace(f"{day(1)},Brussels,85+,F,1\n", "")
    dataset = read("belgium", text + f"{day(0)},Brussels,NA,NA,4\n")
    assert values(dataset, "Brussels", "all_deaths") == [5, 0, 1]
    assert values(dataset, "Belgium", "all_deaths") == [7, 2, 3]
