import csv
from difflib import SequenceMatcher

import numpy as np
import pytest

from dashboard.panel.places import fold
from dashboard.sources.files import read_published
from dashboard.sources.public.france import DEPARTMENTS, WHOLES
from tests import france_file
from tests.dashboard.sources import samples
from tests.dashboard.sources.samples import day, peak, read, repairs, value_on, values

TEXT = samples.french_occupancy()


def national(extra_beds=0, extra_discharges=0):
    return samples.lines(
        "date,rea,hosp,rad,dchosp",
        f"{day(-1)},,,,",
        *(
            f"{day(n)},202,{101 * (20 + n) + extra_beds},{303 * n + extra_discharges},{101 * n}"
            for n in range(6)
        ),
    )


def test_check_values(real_data):
    panel = read_published(next(real_data.glob("france/donnees-hospitalieres*")).read_bytes())
    assert peak(panel, "France", "beds") == (32131, "2020-04-14")
    assert peak(panel, "France", "icu") == (7019, "2020-04-08")
    assert value_on(panel, "France", "beds", "2020-06-28") == 8727
    peaks = [peak(panel, name, "beds")[0] for name in ("ile de france", "75", "2a")]
    assert peaks == [13209, 3281, 101]
    assert {"repair.no_place", "repair.dates", "repair.falls"} <= repairs(panel).keys()
    assert (np.diff(panel.series["total_discharges"]) < 0).any()
    assert np.nanmin(panel.series["discharges"]) == 0


def test_the_real_files_agree_and_join_without_a_jump(real, real_data):
    panel = real("france")
    table = read_published(next(real_data.glob("france/table-indicateurs*")).read_bytes())
    assert table.series.keys() == panel.series.keys()
    for name in table.series:
        assert values(panel, "France", name) == values(table, "France", name)
    assert value_on(panel, "France", "beds", "2023-06-30") == 8540
    assert value_on(panel, "Paris", "beds", "2020-10-08") is None
    assert value_on(panel, "Paris", "admissions", "2023-03-31") is not None
    assert {"repair.france.national", "repair.france.sundays"} <= repairs(panel).keys()


def test_our_table_agrees_with_an_independent_one(real_data):
    def alike(one, other):  # the other table has typos
        return SequenceMatcher(None, fold(one), fold(other)).ratio() > 0.85

    ours = {place.aliases[0]: place for place in DEPARTMENTS}
    regions = {part: whole for whole, parts in list(WHOLES.items())[1:] for part in parts}
    text = (real_data / "france/departements.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(text.splitlines(), delimiter=";"))
    assert len(rows) == 101
    for row in rows:
        place = ours[row["departement"]]
        assert alike(place.name, row["nom"])
        assert alike(regions.get(place.name, place.name), row["region"])
        assert place.population == pytest.approx(int(row["population"]), rel=0.02)


def test_a_file_of_the_final_shape_and_size(tmp_path):
    counts = france_file.write_france_file(tmp_path / "final.csv")
    content = (tmp_path / "final.csv").read_bytes()
    assert content.count(b"\n") - 1 == france_file.ROWS
    panel = read_published(content)
    assert values(panel, "France", "beds") == list(counts["hosp"].sum(axis=1))
    assert values(panel, "978", "total_deaths") == list(counts["dc"][:, -1])


def test_codes_that_lost_their_zero_are_understood():
    assert read("france", TEXT.replace("\n0", "\n")).fingerprint == read("france", TEXT).fingerprint


def test_a_repeated_day_counts_once():
    repeat = "".join(row for row in TEXT.splitlines(keepends=True) if str(day(1)) in row)
    panel = read("france", TEXT + repeat)
    assert values(panel, "France", "beds") == [2020, 2121, 2222, 2323]
    assert "101 repeated rows" in repairs(panel)["repair.repeated"]


def test_a_latecomer_counts_from_its_first_day():
    panel = read("france", TEXT + f"978;0;{day(1)};5;0;0;0\n978;0;{day(3)};6;0;0;0\n")
    assert values(panel, "France", "beds") == [2020, 2126, None, 2329]


def test_flows_come_from_totals_whose_falls_are_kept():
    panel = read("france", TEXT.replace(f"75;0;{day(2)};22;2;6;2", f"75;0;{day(2)};22;2;1;2"))
    assert values(panel, "Paris", "total_discharges") == [0, 3, 1, 9]
    assert values(panel, "Paris", "discharges") == [None, 3, None, 8]
    assert values(panel, "France", "discharges") == [None, 303, 298, 308]
    assert values(panel, "Ain", "admissions") == [None, 5, 5, 5]
    assert f"Paris on {day(2)}" in repairs(panel)["repair.falls"]


def test_published_flows_win_over_differences():
    incidence = samples.lines(
        "dep;jour;incid_hosp;incid_rea;incid_dc;incid_rad",
        *(f"{code};{day(n)};9;1;0;7" for n in (1, 2) for code in samples.DEPARTMENTS),
    )
    panel = read("france", TEXT, incidence)
    assert values(panel, "Ain", "admissions") == [None, 9, 9, 5]
    assert values(panel, "Corsica", "discharges") == [None, 14, 14, 6]


def test_the_national_table_continues_the_country():
    panel = read("france", TEXT, national())
    assert panel.first_day == day(0)
    assert values(panel, "France", "beds") == [2020, 2121, 2222, 2323, 2424, 2525]
    assert values(panel, "Ain", "beds")[3:] == [23, None, None]


@pytest.mark.parametrize(
    ("table", "series"),
    [(national(extra_beds=50), "beds"), (national(extra_discharges=4), "total_discharges")],
    ids=["beds", "total"],
)
def test_a_national_table_that_disagrees_adds_no_jump(table, series):
    panel = read("france", TEXT, table)
    assert values(panel, "France", series)[4:] == [None, None]
    assert values(panel, "France", "icu")[4:] == [202, 202]
    assert str(day(3)) in repairs(panel)["repair.france.disagree"]
