"""From a morning's export to the table and the plan, as the commands and a history give them."""

import csv
import io
import json
import re
from collections import Counter
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pytest

from dashboard.history.database import Database
from dashboard.history.merging import merged
from dashboard.history.packing import Contents
from dashboard.history.store import Histories
from dashboard.history.versions import Action, Step
from dashboard.panel.ledger import BOOKED
from dashboard.sources.files import read_file
from tests.commands import bedcast

NOW = datetime(2026, 1, 19, 7, 30)
WARDS = [("Medicine", "Geriatrics", 0), ("Surgery", "Urology", 6), ("Surgery", "Orthopaedics", 8)]
HEADER = "Spell ID,Booked On,Admission Date,Discharge Date,Admission Type,Division,Ward"
BEDS = "--capacity", "Geriatrics=60", "--capacity", "Urology=70", "--capacity", "Orthopaedics=70"


@cache
def stays():
    noise, found = np.random.default_rng(5), []
    for day in (NOW.replace(hour=0, minute=0) + timedelta(n) for n in range(-200, 60)):
        for division, ward, listed in WARDS:
            listed = noise.poisson(listed) + 20 * (
                ward == "Orthopaedics" and (day - NOW).days in (7, 8)
            )
            for planned in [True] * listed * (day.weekday() < 5) + [False] * noise.poisson(9):
                came = day + timedelta(
                    minutes=int(noise.integers(*(480, 660) if planned else (0, 1440)))
                )
                left = day + timedelta(int(noise.geometric(0.4 if planned else 0.2)), hours=15)
                booked = (day - timedelta(int(noise.integers(10, 40)))).date() if planned else ""
                found.append(
                    (booked, came, left, "Elective" if planned else "Emergency", division, ward)
                )
    return found


def export(now=NOW, since=datetime.min, dated=True):
    rows = [
        (f"S{number}", booked if dated else "", came, left if left <= now else "", *rest)
        for number, (booked, came, left, *rest) in enumerate(stays())
        if left >= since and (came <= now or (booked and booked < now.date()))
    ]
    return "\n".join([HEADER, *(",".join(map(str, row)) for row in rows)]).encode()


@pytest.fixture
def run(tmp_path):
    (file := tmp_path / "export.csv").write_bytes(export())

    def command(name, *flags):
        outcome = bedcast(name, file, "--calendar", "BE", *flags)
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out) if "json" in flags else outcome.out

    return command


def columns(rows, place, *names):
    return np.array([[row[name] for row in rows if row["place"] == place] for name in names], float)


def test_every_day_balances_and_every_level_adds_up(run):
    rows = run("flow", "--place", "all", "--horizon", "10", "--format", "json", *BEDS)
    names = "start", "admissions", "planned", "discharges", "other", "beds", "capacity"
    table = {row["place"]: columns(rows, row["place"], *names) for row in rows}
    for start, admissions, planned, discharges, other, beds, _ in table.values():
        np.testing.assert_allclose(start + admissions - discharges + other, beds, atol=1e-6)
        assert list(start[1:]) == list(beds[:-1])
        assert (planned <= admissions).all()
    wards = table["Surgery / Urology"] + table["Surgery / Orthopaedics"]
    np.testing.assert_allclose(table["Surgery"], wards, atol=0.05)
    np.testing.assert_allclose(table["Total"], wards + table["Medicine"], atol=0.05)
    assert rows[0]["date"] == str(NOW.date())
    assert rows[0]["start"] == sum(came <= NOW < left for _, came, left, *_ in stays())


@pytest.mark.parametrize("place", ["Surgery", "Surgery / Urology"])
def test_the_forecast_agrees_with_the_table(run, place):
    rows = run("flow", "--place", place, "--format", "json")
    for series in ("beds", "admissions", "discharges"):
        days = run("forecast", "--place", place, "--series", series, "--format", "csv")
        line = [float(row["value"]) for row in csv.DictReader(io.StringIO(days))]
        # Today's flows are those still to come.
        np.testing.assert_allclose(columns(rows, place, series)[0, 1:], line[1:], atol=0.03)


def test_tonight_is_told_in_whole_patients_that_add_up(run):
    said, table, *_ = run("flow", "--place", "all", *BEDS).split("\n\n")
    lines = [
        [int(word) for word in line.split() if word.isdecimal()] for line in table.splitlines()[1:]
    ]
    total, medicine, _, surgery, *_ = (line[:5] for line in lines)
    now, came, planned, left, tonight = total
    assert (now + came - left, total) == (tonight, list(np.add(medicine, surgery)))
    assert said.startswith(
        f"Total tonight: {now} in now, {came - planned} emergencies and {planned} planned to come, "
        f"{left} to leave: {tonight} in 200 beds. {200 - tonight} spare, likely"
    )


def test_a_range_says_spare_or_short_once_unless_it_has_both(run):
    def sentence(beds):
        return run("flow", "--capacity", str(beds)).split("\n\n")[0]

    low, high = (
        300 - int(n)
        for n in re.search(r"likely (\d+) to (\d+) spare", sentence(300)).groups()[::-1]
    )
    assert f"likely {low - 10} to {high - 10} short" in sentence(10)
    assert f"likely {high - low - 1} short to 1 spare" in sentence(low + 1)


def test_an_export_of_the_evening_is_still_before_tonight():
    evening = NOW.replace(hour=18)
    stayed = [row[1:3] for row in stays() if row[1] <= evening for _ in range(3)]
    rows = [f"{came},{left if left <= evening else ''}" for came, left in stayed]
    rows += [
        f"{came.replace(hour=9)},{came + timedelta(2)}"
        for came, _ in stayed
        if came < evening - timedelta(3)
    ]
    panel = read_file("\n".join(["admitted,discharged", *rows]).encode())
    assert panel.unfinished_days == (NOW.date(),)


def test_a_night_with_many_emergencies_counts_for_tonight(run, tmp_path):
    (usual,) = run("flow", "--horizon", "1", "--format", "json")
    more = "".join(f"\nX{n},,2026-01-19 03:{n:02}:00,,Emergency,Surgery,Urology" for n in range(30))
    (tmp_path / "export.csv").write_bytes(export() + more.encode())
    (busy,) = run("flow", "--horizon", "1", "--format", "json")
    assert (busy["beds"] - usual["beds"], busy["admissions"]) == pytest.approx(
        (30, usual["admissions"]), abs=0.5
    )


@pytest.mark.parametrize(("whole", "beds"), [((), [200, 170]), (("--capacity", "210"), [210, 180])])
def test_beds_that_close_in_a_ward_count_above_it(run, whole, beds):
    rows = run("flow", *BEDS, *whole, "--capacity", "Urology=2026-01-20:40", "--format", "json")
    assert [row["capacity"] for row in rows[:2]] == beds


def test_the_plan_cuts_the_extra_lists_and_counts_in_the_hospital(run):
    plan = run("plan", "--place", "Surgery", *BEDS, "--threshold", "100", "--format", "json")[
        "plan"
    ]
    off = Counter()
    for move in plan["moves"]:
        off[move["place"], move["from"]] += move["patients"]
    assert off.most_common(1)[0][0][0] == "Surgery / Orthopaedics"
    assert plan["after"]["patient_days_over"] < plan["before"]["patient_days_over"]
    day = datetime(2026, 1, 27).date()
    lists = [row for row in stays() if row[0] and row[-1] == "Orthopaedics"]
    booked = sum(came.date() == day for _, came, *_ in lists)
    usual, cut = (
        columns(run("flow", *flags, "--format", "json"), "Total", "planned", "beds")[:, 8]
        for flags in ((), ("--list", f"Orthopaedics=2026-01-27:{booked - 10}"))
    )
    assert usual - cut == pytest.approx([10, 10], abs=0.5)


def test_a_plan_for_the_whole_cuts_the_lists_of_the_ward_that_is_short(run):
    def moved_from_urology(urology, orthopaedics):
        beds = f"Urology={urology}", f"Orthopaedics={orthopaedics}"
        flags = "--place", "Surgery", "--capacity", beds[0], "--capacity", beds[1]
        moves = run("plan", *flags, "--format", "json")["plan"]["moves"]
        return sum(move["patients"] for move in moves if "Urology" in move["place"])

    assert moved_from_urology(60, 90) > moved_from_urology(90, 60) + 3


@pytest.mark.parametrize(
    "stop",
    [
        "--capacity=Orthopaedics=2026-02-02:0",
        "--change=admissions=-100%@2026-02-02:2026-03-15",
        "--change=patients=-20@2026-02-02:2026-03-15",
    ],
)
def test_nobody_is_moved_to_a_day_that_takes_no_patients(run, stop):
    def last_day(*flags):
        moves = run("plan", *BEDS, *flags, "--format", "json")["plan"]["moves"]
        return max((move["to"] for move in moves if "Ortho" in move["place"]), default="")

    assert last_day(stop) < "2026-02-02" <= last_day()


def test_a_list_set_by_hand_is_not_called_the_room_that_there_is(run):
    lists = "--list=Urology=2026-01-27:0", "--list=Urology=2026-01-28:30"
    said = run("plan", "--place", "Urology", "--capacity", "200", *lists)
    assert "Beyond the lists that you set, none needs to move" in said
    assert re.search(r"you set the list of \d+ to 0\. Move \d+ to Wed 28 Jan", said)


def test_a_hospital_with_room_names_the_ward_that_has_none(run):
    said = run("plan", *BEDS[2:], "--capacity", "Geriatrics=400")
    assert said.startswith("No list needs to move")
    assert "short of beds on some days: Surgery / Orthopaedics." in said


def test_a_plan_that_is_tried_still_lists_its_moves(run):
    def table(*flags):
        lines = run("plan", *BEDS, *flags).split("\n\n")[1].splitlines()
        return {tuple(line.split()) for line in lines}

    sizes = Counter()
    for move in run("plan", *BEDS, "--format", "json")["plan"]["moves"]:
        sizes[move["place"], move["from"]] -= move["patients"]
        sizes[move["place"], move["to"]] += move["patients"]
    for booked, came, _, _, division, ward in stays():
        if (key := (f"{division} / {ward}", str(came.date()))) in sizes and booked:
            sizes[key] += booked < NOW.date()
    lists = (f"--list={place}={day}:{patients}" for (place, day), patients in sizes.items())
    assert len(table()) > 2
    assert table() <= table(*lists)


def test_the_share_cancelled_is_that_of_all_the_wards(run, tmp_path):
    rows = export().decode().splitlines()
    listed = [row.split(",") for row in rows if "Elective,Surgery,Urology" in row][::2]
    called_off = ["X" + ",".join([*cells[:3], "", *cells[4:], "Cancelled"]) for cells in listed]
    lines = [rows[0] + ",Status", *(row + "," for row in rows[1:]), *called_off]
    (tmp_path / "export.csv").write_text("\n".join(lines))
    urology, orthopaedics, both = (
        int(re.search(r"(\d+)% are expected", run("plan", "--place", place, "--capacity", "40"))[1])
        for place in ("Urology", "Orthopaedics", "Surgery")
    )
    assert orthopaedics < both < urology


@pytest.mark.parametrize("days_later", [0, 1])
def test_an_earlier_mornings_tonight_is_dated(tmp_path, time_machine, days_later):
    time_machine.move_to(NOW + timedelta(days_later, hours=4))
    (file := tmp_path / "export.csv").write_bytes(export())
    assert ("was made on 2026-01-19" in bedcast("flow", file).err) == bool(days_later)


def test_a_table_of_counts_has_its_bookings_after_the_last_census(run, tmp_path):
    days = [NOW.date() + timedelta(n) for n in range(-99, 15)]
    rows = [f"{day},{60 + at % 2},15,5" for at, day in enumerate(days[:100])]
    rows += [f"{day},,,{30 if at == 2 else 5}" for at, day in enumerate(days[100:])]
    (tmp_path / "export.csv").write_text(
        "\n".join(["date,beds,admissions,planned admissions", *rows])
    )
    planned, beds = columns(run("flow", "--format", "json"), "Hospital", "planned", "beds")
    assert (planned[2], beds[2] - beds[1]) == pytest.approx((0.95 * 30, 0.95 * 25), abs=1.5)


def test_a_list_that_was_emptied_has_nobody_left_to_postpone(run):
    emptied = "--place", "Orthopaedics", "--list", "2026-01-27:0", "--format", "json"
    alone, both = (
        run("flow", *emptied, *more)[8]["beds"]
        for more in ((), ("--change", "patients=-20@2026-01-27"))
    )
    assert both == pytest.approx(alone, abs=1.5)


def test_stopping_admissions_today_keeps_those_who_have_come(run):
    (usual,), (stopped,) = (
        run("flow", "--horizon", "1", "--format", "json", *more)
        for more in ((), ("--change", "admissions=-100%@2026-01-19"))
    )
    assert usual["beds"] - stopped["beds"] == pytest.approx(usual["admissions"], abs=3)


def test_a_morning_with_no_times_still_has_a_tonight(run, tmp_path):
    (timed,) = run("flow", "--horizon", "1", "--format", "json")
    (tmp_path / "export.csv").write_bytes(re.sub(rb" \d\d:\d\d:\d\d", b"", export()))
    (bare,) = run("flow", "--horizon", "1", "--format", "json")
    assert (bare["date"], bare["beds"]) == (timed["date"], pytest.approx(timed["beds"], abs=5))


def test_those_still_booked_for_today_show_that_it_is_not_over():
    header, *rows = export().decode().splitlines()
    few = [row for at, row in enumerate(rows) if at % 8 == 0 or ",2026-01-19 0" in row]
    assert read_file("\n".join([header, *few]).encode()).unfinished_days == (NOW.date(),)


def test_a_ward_that_has_closed_leaves_the_total_known(run, tmp_path):
    rows = [row.split(",") for row in export().decode().splitlines()]
    kept = [",".join(row) for row in rows if row[-1] != "Urology" or row[2] < "2025-11-20"]
    (tmp_path / "export.csv").write_text("\n".join(kept))
    first, *_ = run("flow", "--place", "all", "--horizon", "1", "--format", "json")
    assert (first["place"], first["date"]) == ("Total", str(NOW.date()))


def test_bookings_with_no_kinds_are_said_not_to_count(tmp_path):
    rows = [row.split(",") for row in export().decode().splitlines()]
    (file := tmp_path / "export.csv").write_text("\n".join(",".join(row[2:4]) for row in rows))
    assert "bookings are not used" in bedcast("data", file, "--exported", "2026-01-19T07:30").err


def test_patients_taken_from_the_hospital_come_off_the_lists_of_that_day(run):
    flags = "--place", "all", "--horizon", "9", "--format", "json"
    change = "--change", "patients=-10@2026-01-27", "--change", "stay=-20%@2026-01-20"
    usual, cut = run("flow", *flags), run("flow", *flags, *change)
    fewer = {
        place: (columns(usual, place, "planned") - columns(cut, place, "planned"))[0, 8]
        for place in ("Total", "Medicine", "Surgery / Orthopaedics")
    }
    assert [fewer["Total"], fewer["Medicine"]] == pytest.approx([10, 0], abs=0.02)
    assert 7 < fewer["Surgery / Orthopaedics"] < 9.5  # it has an extra list
    days = run("forecast", *change, "--horizon", "9", "--format", "csv")
    line = [float(row["value"]) for row in csv.DictReader(io.StringIO(days))]
    parts = columns(cut, "Medicine", "beds") + columns(cut, "Surgery", "beds")
    np.testing.assert_allclose(parts[0], line, atol=0.03)


@pytest.mark.parametrize("change", ["stay=-20%@2026-01-10", "stay=-20%@2020-01-10"])
def test_a_table_for_a_program_never_lacks_its_change(run, tmp_path, change):
    flags = "--place", "all", "--format", "csv", "--change", change
    assert bedcast("flow", tmp_path / "export.csv", *flags).code == 2


@pytest.mark.parametrize("blanks", [1, 2])
def test_bookings_with_no_ward_are_shared_as_lists_usually_are(run, tmp_path, blanks):
    flags = "--place", "all", "--horizon", "9", "--format", "json"
    named, (header, *rows) = run("flow", *flags), export().decode().splitlines()
    cells = (row.split(",") for row in rows)
    rows = [",".join(e[:-blanks] + [""] * blanks if e[2] > str(NOW) else e) for e in cells]
    (tmp_path / "export.csv").write_text("\n".join([header, *rows]))
    shared = run("flow", *flags)
    for place in ("Total", "Medicine"):
        pair = (columns(each, place, "planned") for each in (named, shared))
        np.testing.assert_allclose(*pair, atol=0.5)
    urology, both = (columns(shared, p, "planned").sum() for p in ("Surgery / Urology", "Surgery"))
    assert urology / both == pytest.approx(6 / 14, abs=0.07)
    assert "no known ward" in bedcast("data", tmp_path / "export.csv").err


@pytest.mark.parametrize(("until", "is_booked"), [("2026-01-18", False), ("2026-01-14", True)])
def test_a_pause_in_the_lists_does_not_end_the_counts(tmp_path, until, is_booked):
    header, *rows = export(NOW.replace(hour=0, minute=0)).decode().splitlines()
    kept = [
        row
        for row, came in ((row, row.split(",")[2]) for row in rows if "Elective" in row)
        if came < until or (is_booked and came > "2026-01-19")
    ]
    (file := tmp_path / "export.csv").write_text("\n".join([header, *kept]))
    flags = "--exported", "2026-01-18", "--horizon", "1", "--format", "json"
    assert json.loads(bedcast("flow", file, *flags).out)[0]["date"] == "2026-01-19"


def test_a_ward_with_no_lists_is_told_so_and_does_not_speak_for_the_others(run):
    assert "no planned admissions" in run("plan", "--place", "Geriatrics", "--capacity", "10")
    assert "As on earlier lists" in run("plan", "--capacity", "10")


def stays_in(panel, night):
    cells = panel.ledger.cells["Surgery / Orthopaedics"]
    kinds, first, last, patients = cells.T
    return patients[
        (kinds != BOOKED) & (first <= night.toordinal()) & (last > night.toordinal())
    ].sum()


def test_an_archive_added_late_brings_its_stays():
    recent, archive = (
        read_file(export(since=NOW - timedelta(14))),
        read_file(export(NOW - timedelta(3))),
    )
    both, whole = merged(recent, archive), read_file(export())
    for night in (NOW - timedelta(60), NOW):
        assert stays_in(both, night) == stays_in(whole, night)
    assert lists_on(both, NOW) == lists_on(whole, NOW)


def test_those_who_left_in_a_gap_between_exports_are_kept():
    before = NOW - timedelta(30)
    first, later = read_file(export(before)), read_file(export(since=NOW - timedelta(7)))
    both = merged(first, later)
    assert [stays_in(both, each) for each in (before, NOW)] == [
        stays_in(first, before),
        stays_in(later, NOW),
    ]


def test_an_export_that_looks_less_far_ahead_cancels_nothing():
    header, *rows = export(since=NOW - timedelta(7)).decode().splitlines()
    near = [row for row in rows if row.split(",")[2] < "2026-01-31"]
    first = read_file(export(NOW - timedelta(1)))
    both, far = merged(first, read_file("\n".join([header, *near]).encode())), NOW + timedelta(15)
    assert lists_on(both, NOW)[far.toordinal()] == lists_on(first, NOW)[far.toordinal()]


def lists_on(panel, known):
    cells = panel.ledger.cells["Surgery / Orthopaedics"]
    cells = cells[(cells[:, 0] == BOOKED) & (cells[:, 1] <= known.toordinal())]
    return {
        day: n
        for day in {*cells[:, 2]}
        if day > known.toordinal() and (n := cells[cells[:, 2] == day, 3].sum())
    }


@pytest.mark.parametrize("dated", [True, False])
def test_a_history_keeps_each_mornings_lists_and_can_go_back(tmp_path, dated):
    before = NOW - timedelta(3)
    first, whole = (read_file(export(each, dated=dated)) for each in (before, NOW))
    both = merged(first, read_file(export(since=NOW - timedelta(7), dated=dated)))
    assert (lists_on(both, before), lists_on(both, NOW)) != (lists_on(whole, NOW),) * 2
    assert lists_on(both, before - timedelta(dated)) == lists_on(first, before - timedelta(dated))
    assert lists_on(both, NOW) == lists_on(whole, NOW)
    for name, cells in whole.ledger.cells.items():
        own = both.ledger.cells[name]
        np.testing.assert_array_equal(own[own[:, 0] != BOOKED], cells[cells[:, 0] != BOOKED])

    store = Histories(Database.in_file(tmp_path / "histories.sqlite"))
    saved = store.save(
        "feed:x", None, [Step(Contents(each), Action.ADDED) for each in (first, both)]
    )
    assert saved.contents.panel.fingerprint == both.fingerprint
    assert store.at(saved, 1).panel.fingerprint == first.fingerprint
