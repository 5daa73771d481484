"""Files that are a history of releases."""

from datetime import date

import numpy as np
import pytest

from dashboard.reading import releases
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.sources.samples import say
from tests.histories import FIRST_RELEASE, WEEKS, alone, history, published
from tests.stores import round_trip

REVISED = (
    "2025-01-02,2025-01-01,10",
    "2025-01-03,2025-01-02,20",
    "2025-01-04,2025-01-02,25",
    "2025-01-04,2025-01-03,30",
)


def read(*lines, **choices):
    return read_file("\n".join(lines).encode(), Recipe(**choices))


def beds(panel, day=31, row=0):
    known = panel.known_on(date(2025, 1, day)).series["beds"][row]
    return [None if np.isnan(count) else count for count in known]


def refusal(*lines, **choices):
    with pytest.raises(Refusal) as raised:
        read(*lines, **choices)
    assert say(raised.value.note)
    return raised.value.note


@pytest.mark.parametrize("stored", [False, True])
def test_each_release_is_what_its_own_file_would_be(stored):
    panel = read_file(history())
    if stored:
        fingerprint, panel = panel.fingerprint, round_trip(panel).panel
        assert panel.fingerprint == fingerprint
    assert panel.releases.days == tuple(map(published, range(FIRST_RELEASE, WEEKS)))
    for week in (FIRST_RELEASE, 29, WEEKS - 1):
        known, own = panel.known_on(published(week)), read_file(alone(week))
        assert known.places == own.places
        np.testing.assert_array_equal(known.series["admissions"], own.series["admissions"])


@pytest.mark.parametrize(
    "header", ["as_of", "As of", "issue_date", "Date de publication", "version"]
)
def test_the_column_is_found_wherever_it_stands_and_in_any_order_of_rows(header):
    swapped = [",".join(line.split(",")[at] for at in (1, 2, 0)) for line in reversed(REVISED)]
    for lines in ([f"{header},date,beds", *REVISED], [f"date,beds,{header}", *swapped]):
        panel = read(*lines)
        assert (beds(panel, 3), beds(panel)) == ([10, 20], [10, 25, 30])


def test_the_column_can_be_named_or_ruled_out():
    assert beds(read("seen,date,beds", *REVISED, columns={"as_of": "seen"}), 3) == [10, 20]
    assert refusal("as_of,date,beds", *REVISED, columns={"as_of": ""}).code == "own.conflict"


@pytest.mark.parametrize(
    "lines",
    [
        ["as of,beds", "2025-01-01,10", "2025-01-02,20"],
        ["as_of,date,beds", "2025-02-01,2025-01-01,10", "2025-02-01,2025-01-02,20"],
        ["published,date,beds", "2025-01-02,2025-01-01,10", "2025-01-03,2025-01-02,20"],
    ],
)
def test_a_day_of_counting_or_of_export_makes_no_history(lines):
    panel = read(*lines)
    assert panel.releases is None
    assert beds(panel) == [10, 20]


def test_an_empty_value_withdraws_the_one_before():
    panel = read("as_of,date,beds", *REVISED, "2025-01-05,2025-01-02,")
    assert (beds(panel, 4), beds(panel)) == ([10, 25, 30], [10, None, 30])


def test_the_last_release_of_a_day_stands_for_it():
    late = ("2025-01-05 17:00,2025-01-03,33", "2025-01-05 09:00,2025-01-03,31")
    assert beds(read("as_of,date,beds", *REVISED, *late)) == [10, 25, 33]


def test_a_revised_group_is_added_to_the_groups_that_stand():
    rows = [
        f"2025-01-04,2025-01-0{d},A,{age},first,{d}" for d in (1, 2, 3) for age in ("0-64", "65+")
    ]
    lines = "as_of,date,place,age,status,beds", *rows, "2025-01-05,2025-01-03,A,65+,final,10"
    panel = read(*lines, options={"repeats": "sum"})
    assert (beds(panel, 4), beds(panel)) == ([2, 4, 6], [2, 4, 13])


def test_a_total_is_of_the_places_known_at_the_time():
    rows = [
        f"2025-01-04,2025-01-0{d},{p},{n + d}" for d in (1, 2) for p, n in (("A", 9), ("B", 50))
    ]
    rows += [f"2025-01-09,2025-01-0{d},C,{200 + d}" for d in (1, 2)]
    panel = read("as_of,date,place,beds", *rows)
    assert (beds(panel, 4), beds(panel)) == ([61, 63], [262, 265])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (",2025-01-04,40", "releases.undated"),
        ("soon,2025-01-04,40", "own.not_date"),
        ("2025-01-04,2025-01-03,31", "own.conflict"),
    ],
)
def test_a_bad_row_is_named(row, code):
    note = refusal("as_of,date,beds", *REVISED, row)
    assert note.code == code
    assert "row 6" in say(note)


def test_columns_given_the_wrong_way_round_are_refused():
    assert refusal("date,as_of,beds", *REVISED).code == "releases.early"


def test_an_earlier_release_that_cannot_be_read_is_told_and_left_out():
    panel = read("as_of,date,beds", *REVISED, "2025-01-03,2025-01-02,21")
    assert [day.day for day in panel.releases.days] == [2, 4]
    assert "releases.unread" in [note.code for note in panel.repairs]
    assert beds(panel, 3) == [10]


def test_only_the_newest_of_too_many_releases_are_kept(monkeypatch):
    monkeypatch.setattr(releases, "MOST_RELEASES", 5)
    panel = read_file(history(), log=(log := Log()))
    assert panel.releases.days[0] == published(WEEKS - 5)
    assert "releases.too_many" in [note.code for note in log.notes]


@pytest.mark.parametrize("weeks", [("2024-12-30", "2025-01-06"), ("1", "2")])
def test_counts_as_of_a_day_beside_its_week_are_no_releases(weeks):
    rows = (f"2025-01-{day:02},{weeks[day > 5]},{20 + day % 3}" for day in range(1, 11))
    panel = read("As of,Week,Beds", *rows)
    assert not panel.releases
    assert panel.series["beds"][0].tolist() == [20 + day % 3 for day in range(1, 11)]
