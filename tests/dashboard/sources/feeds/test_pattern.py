"""Several files as one history: a snapshot a day, whole exports, or both."""

from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.commands import bedcast
from tests.feeds import WARDS, as_text, census, day, drop

STAYS = Path(__file__).parents[3] / "inputs" / "stays.csv"


@pytest.fixture
def drops(hospital):
    """Adds files, each newer than the last."""
    hospital.define('path = "in/*census*"')
    names = (hospital.folder / "in" / f"census-{number}.csv" for number in range(99, 0, -1))

    def add(*contents):
        for content in contents:
            drop(next(names), content)

    return add


def test_a_file_a_day_makes_a_history(hospital, drops):
    for ago in range(30, 0, -1):
        drops(census(ago, ago))
        assert ago not in (30, 29, 1) or hospital.rows() == census(30, ago)
    assert bedcast("forecast", "wards", "--model", "flat").code == 0


def test_days_are_read_together_where_one_alone_would_mislead(hospital, drops):
    """01/02 could be 2 January, and on each of the first days one ward is the sum of two."""
    days = [date(2026, 2, 1) + timedelta(n) for n in range(14)]
    rows = [[(d, "A", 10), (d, "B", 20), (d, "C", 30 + d.day // 3 * 7)] for d in days]
    drops(*([(f"{d:%d/%m/%Y}", *rest) for d, *rest in each] for each in rows))
    assert hospital.rows("--place", "Total") == [
        (str(d), "Total", 60 + d.day // 3 * 7) for d in days
    ]


@pytest.mark.parametrize("entry", ["", 'repeats = "sum"'])
def test_the_newest_file_wins_on_days_that_overlap(hospital, drops, entry):
    hospital.define('path = "in/*"', entry)
    drops(census(60, 20), census(40, 2, more=1), census(1, 1), census(1, 1, more=2))
    assert hospital.rows() == census(60, 41) + census(40, 2, more=1) + census(1, 1, more=2)


def test_a_ward_that_was_renamed_is_not_counted_twice(hospital, drops):
    renamed = {name.replace("Surgery", "Theatres"): beds for name, beds in WARDS.items()}
    drops(census(last=2), census(wards=renamed))
    assert hospital.rows() == census(wards=renamed)


def test_each_site_may_have_its_own_files_and_one_row_may_be_corrected(hospital, drops):
    drops(*(census(wards={name: beds}) for name, beds in WARDS.items()))
    assert hospital.rows() == census()
    drops([(day(1), "Surgery", 91)])
    assert hospital.rows() == [*census()[:-1], (str(day(1)), "Surgery", 91)]


def test_a_snapshot_that_lacks_a_ward_has_no_total(hospital, drops):
    drops(census(last=2), census(1, 1)[:2])
    assert hospital.rows("--place", "Total")[-1][0] == str(day(2))


def test_lock_files_and_temporary_ones_are_ignored(hospital, drops):
    drops(census())
    for name in (
        "~$census.xlsx",
        ".census.csv",
        "census.csv.tmp",
        "census.part.csv",
        "census.csv~",
    ):
        drop(hospital.folder / "in" / name, census(more=5))
    (hospital.folder / "in" / "census-archive").mkdir()
    assert hospital.rows() == census()


@pytest.mark.parametrize(
    ("newest", "cause"),
    [
        (as_text(census(1, 1))[:-2], "middle of a line"),
        (census(60, 30), "lacks the end of the file before it"),
        (as_text([row[:2] for row in census(1, 1)], "day,ward"), "has no column “occupied”"),
        ([(day(1), "Surgery", "many")], "row 2 of “census-98.csv”"),
        ("day,wa", "“census-98.csv” cannot be read"),
    ],
    ids=range(5),
)
def test_a_bad_newest_file_is_a_failure(hospital, drops, keeper, newest, cause):
    drops(census(last=2))
    good = keeper().current()
    drops(newest)
    assert cause in hospital.failure()
    assert keeper().panel().fingerprint == good.fingerprint


def test_a_bad_older_file_does_not_stop_the_feed_or_leave_half_a_number(hospital, drops):
    drops(census(last=3), "day,wa", as_text(census(2, 2))[:-2], census(1, 1), census(0, 0))
    assert "census-98.csv" in bedcast("data", "wards").err
    assert hospital.rows() == census(last=2)[:-1] + census(1, 0)


def test_files_from_before_a_header_changed_still_count(hospital, drops):
    hospital.define('path = "in/*"', 'columns = { beds = "n" }')
    drops(census(last=2), as_text(census(3, 1, more=1), "day,ward,n"))
    assert hospital.rows() == census(last=4) + census(3, 1, more=1)


def test_totals_from_before_wards_were_listed_are_not_added_to_them(hospital, drops):
    drops(as_text([(day(ago), 260) for ago in range(90, 30, -1)], "day,occupied"), census())
    assert "does not fit the older files" in hospital.failure()


def test_a_later_window_of_stays_does_not_empty_the_beds_of_an_earlier_one(hospital, drops):
    header, *rows = STAYS.read_text().splitlines(keepends=True)
    rows.sort()  # by admission
    drops(header + "".join(rows))
    whole = hospital.rows()
    drops(header + "".join(rows[len(rows) // 3 :]))
    assert hospital.rows() == whole
