"""What a list of stays holds besides two dates: bookings, ids, lengths, deaths and divisions."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from dashboard.history.merging import merged
from dashboard.panel.screening.stays import findings
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from models.core.findings import Kind
from tests.dashboard.reading.own.tables import INPUTS, as_csv, by_column, counts, notes, read

FIRST, NOW = datetime(2025, 11, 3), datetime(2026, 1, 5, 7, 30)
WARDS = [("Medicine", "Geriatrics"), ("Surgery", "Urology"), ("Surgery", "Orthopaedics")]
DAYS = [FIRST.date() + timedelta(n) for n in range((NOW - FIRST).days + 1)]


def _stays():
    noise = np.random.default_rng(3)
    for number in range(2400):
        planned, day = number % 3 == 0, FIRST + timedelta(number // 30)
        came = day + timedelta(minutes=int(noise.integers(*(480, 660) if planned else (0, 1440))))
        left = day + timedelta(int(noise.geometric(0.3)), minutes=int(noise.integers(600, 1200)))
        yield came, left, planned, *WARDS[noise.integers(3)]


STAYS = [*_stays()]


def export(*without, now=NOW, since=FIRST):
    rows = [
        {
            "Spell ID": f"S{number}",
            "Booked On": (came - timedelta(30)).date() if planned else "",
            "Admission Date": came,
            "Discharge Date": left if left <= now else "",
            "Admission Type": "Elective" if planned else "Non-elective",
            "Division": division,
            "Ward": ward,
            "Status": "Booked" if came > now else "Discharged" if left <= now else "Inpatient",
        }
        for number, (came, left, planned, division, ward) in enumerate(STAYS)
        if left >= since and (came <= now or planned)
    ]
    return by_column({n: [row[n] for row in rows] for n in rows[0] if n not in without})


def truth(division, days):
    stays = [(a.date(), b.date(), planned) for a, b, planned, at, _ in STAYS if at == division]
    return {
        "beds": [sum(came <= day < left for came, left, _ in stays) for day in days],
        "admissions": [sum(came == day for came, _, _ in stays) for day in days],
        "discharges": [sum(left == day for _, left, _ in stays) for day in days],
        "planned_admissions": [sum(came == day and p for came, _, p in stays) for day in days],
    }


def whole_days(panel, place, days):
    return {name: counts(panel, name, place)[: len(days)] for name in panel.series}


def replayed(content):
    panel = read_file(content, log=(log := Log()))
    again = read_file(content, Recipe.of_toml(log.recipe_after(Recipe()).as_toml()))
    assert again.fingerprint == panel.fingerprint
    return panel


@pytest.mark.parametrize(
    "without", [(), ("Status",), ("Status", "Booked On"), ("Status", "Admission Type")]
)
def test_the_rows_tell_the_moment_of_the_export_and_bookings_are_no_patients(without):
    panel = replayed(export(*without))
    assert (panel.last_day, panel.unfinished_days) == (NOW.date(), (NOW.date(),))
    assert whole_days(panel, "Surgery", DAYS[:-1]) == truth("Surgery", DAYS[:-1])
    assert counts(panel)[-1] == sum(came <= NOW < left for came, left, *_ in STAYS)
    assert f"with {sum(came > NOW and p for came, _, p, *_ in STAYS)} bookings" in notes(panel)


def test_a_status_alone_marks_the_bookings():
    assert read(export("Booked On", "Admission Type")).last_day == NOW.date()


def test_bookings_that_nothing_marks_show_by_thinning_out():
    panel = read(export("Status", "Booked On", "Admission Type"))
    assert panel.last_day == DAYS[-2]  # nobody had left yet that morning
    assert counts(panel, "admissions", "Surgery") == truth("Surgery", DAYS[:-1])["admissions"]


def test_stays_whose_ends_are_not_entered_yet_are_no_bookings():
    came = [came for came, *_ in STAYS]
    left = [left if left <= NOW else "" for _, left, *_ in STAYS]
    panel = read(by_column({"admitted": came, "discharged": left}))
    assert sum(counts(panel, "admissions")) == len(STAYS)


def test_a_list_of_the_last_days_admissions_lacks_those_who_were_in_before():
    recent = [(a, b if b <= NOW else "") for a, b, *_ in STAYS if NOW - timedelta(8) < a <= NOW]
    panel = read(
        by_column(dict(zip(("admitted", "discharged"), zip(*recent, strict=True), strict=True)))
    )
    (lacking,) = (each for each in findings(panel) if each.series == "beds")
    assert (lacking.kind, lacking.last) == (Kind.EARLY_STAYS, panel.days - 2)


def test_one_mistyped_emergency_does_not_move_the_export():
    stray = b"S0000,,2026-01-20 10:00:00,,Emergency,Surgery,Urology\r\n"
    assert read(export("Status") + stray).last_day == NOW.date()


def test_emergencies_that_stop_do_not_end_the_export():
    kinds = ["Emergency" if n < 300 else "Elective" for n in range(len(STAYS))]
    came, left, *_ = zip(*STAYS, strict=True)
    panel = read(by_column({"admitted": came, "discharged": left, "kind": kinds}))
    assert sum(counts(panel, "admissions")) == len(STAYS)


@pytest.mark.parametrize(("exported", "hour"), [("2025-12-30", 24), ("2025-12-30T12:00", 12)])
def test_a_stated_moment_overrides_the_rows_and_the_clock(exported, hour):
    day = datetime(2025, 12, 30)
    panel = read_file(export(), Recipe(exported=exported), exported=day)
    moment = day + timedelta(hours=hour, seconds=-1 if hour == 24 else 0)
    assert (panel.last_day, panel.unfinished_days) == (day.date(), (day.date(),) * (hour < 24))
    assert counts(panel)[-1] == sum(came <= moment < left for came, left, *_ in STAYS)


def test_a_moment_that_is_none_is_refused():
    with pytest.raises(Refusal) as caught:
        read_file(export(), Recipe(exported="yesterday"))
    assert caught.value.note.code == "stays.bad_export"


def test_both_levels_can_be_chosen_and_grow_with_the_next_export():
    later = export(now=NOW + timedelta(7), since=NOW - timedelta(14))
    panel = merged(read(export()), read(later))
    days = [*DAYS, *(DAYS[-1] + timedelta(n) for n in range(1, 7))]
    assert whole_days(panel, "Surgery", days) == truth("Surgery", days)
    above = panel.tree.above(panel.find_place("Urology"))
    assert [place.name for place in above] == ["Surgery", "Total"]


@pytest.mark.parametrize(
    ("name", "day", "wanted"),
    [
        ("row-per-diagnosis-unknown-id", "2026-12-18", {"beds": 116}),
        ("stays-cut-at-month-end", "2026-10-31", {"beds": 114, "discharges": 1}),
        ("stays-cut-at-month-end", "2026-11-01", {"admissions": 1}),
        ("stays-with-bed-markers", "2026-11-15", {"beds": 10}),
        ("hourly-counts-as-stays", "2026-10-18", {"admissions": 151}),
        ("death-date-ends-stay", "2026-11-15", {"beds": 21}),
        ("admission-and-length-of-stay", "2026-11-15", {"beds": 26}),
    ],
)
def test_files_that_mislead(name, day, wanted):
    panel = replayed((INPUTS / "more-traps" / f"{name}.csv").read_bytes())
    at = panel.day_of(date.fromisoformat(day))
    assert {series: counts(panel, series)[at] for series in wanted} == wanted


def test_any_column_can_be_the_id_and_a_transfer_is_no_discharge():
    content = as_csv(
        ["x", "ward", "admitted", "discharged"],
        ["a", "East", DAYS[0], DAYS[1]],
        ["a", "West", DAYS[1], DAYS[2]],
        ["b", "West", DAYS[2], ""],
    )
    panel = read(content, {"stay_id": "x"})
    assert (counts(panel, "admissions"), counts(panel, "discharges")) == ([1, 0, 1], [0, 0, 1])


@pytest.mark.parametrize("is_so_far", [True, False])
def test_a_length_beside_a_blank_discharge_ends_the_stay_unless_it_is_the_stay_so_far(is_so_far):
    rows = [[day, day + timedelta(2), 2] for day in DAYS[:-2]]
    rows += [[DAYS[0], "", len(DAYS) - 1 if is_so_far else 5]]
    panel = read(as_csv(["admitted", "discharged", "LOS"], *rows))
    assert counts(panel)[4:6] == [3, 2 + is_so_far]


@pytest.mark.parametrize(
    "columns",
    [
        {"Arrival time": [came for came, *_ in STAYS]},
        {"Seen": [came for came, *_ in STAYS], "Wait": [n % 50 for n in range(len(STAYS))]},
        {
            "Visit ID": [f"V{n}" for n in range(len(STAYS))],
            "Date": [came.date() for came, *_ in STAYS],
            "Beds": [n % 50 for n in range(len(STAYS))],
        },
    ],
)
def test_patients_with_one_date_may_be_visits_or_admissions(columns):
    with pytest.raises(Refusal):
        read_file(by_column(columns), log=(log := Log()))
    for answer, series in zip(log.question.answers, ("attendances", "admissions"), strict=False):
        panel = read_file(by_column(columns), answer.applied(Recipe()))
        assert (list(panel.series), {*counts(panel, series)}) == ([series], {30})


def test_one_day_on_which_nobody_left_the_whole_hospital_is_doubted():
    rows = [[day, day + timedelta(6)] for day in DAYS for _ in range(11)]
    rows = [[came, left if left < DAYS[-1] else ""] for came, left in rows]
    panel = read(as_csv(["admitted", "discharged"], *rows))
    lacking = {(f.series, f.first) for f in findings(panel) if f.kind == Kind.NO_DISCHARGES}
    assert lacking == {("beds", len(DAYS) - 1), ("discharges", len(DAYS) - 1)}


def test_one_row_every_day_is_a_count_whatever_its_date_is_called():
    seen = np.random.default_rng(1).poisson(40, len(DAYS))
    content = by_column({"Admission date": DAYS, "n_seen": seen})
    assert counts(read(content, counts="admissions"), "admissions") == [*seen]
