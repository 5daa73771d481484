from datetime import date

import pytest

from tests.dashboard.reading.own.test_zones import in_utc
from tests.feeds import census, drop, fill_database

ROWS = census()
STAMPED = [(in_utc(date.fromisoformat(day)), *rest) for day, *rest in ROWS]


def own_rows(hospital):
    return [row for row in hospital.rows() if row[1] != "Total"]


@pytest.mark.parametrize("line", ['calendar = "BE"', 'timezone = "Europe/Brussels"'])
@pytest.mark.parametrize("origin", ["file", "files", "query"])
def test_a_feeds_times_fall_on_its_own_days(hospital, origin, line):
    if origin == "query":
        fill_database(hospital.database, STAMPED)
        hospital.with_query(line)
    else:
        hospital.define('path = "*.csv"', line)
        drop(hospital.folder / "a.csv", STAMPED)
        if origin == "files":
            drop(hospital.folder / "b.csv", STAMPED[len(STAMPED) // 2 :])
    assert own_rows(hospital) == sorted(ROWS)


def test_a_feed_with_no_zone_is_told_the_line_to_add(hospital):
    assert 'timezone = "Europe/Brussels"' in hospital.with_file(STAMPED).failure()
