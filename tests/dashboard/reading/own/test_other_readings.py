"""Files in which the first reading that comes to mind gives a wrong number."""

from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pytest

from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.ui.upload_preview import preview
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import (
    as_csv,
    census,
    counts,
    notes,
    read,
    refusal,
    say,
)
from tests.dashboard.reading.own.test_exports import DAYS, columns, rows
from tests.dashboard.reading.own.test_meaning import answers

NOISE = np.random.default_rng(12)
A, B, C = (census(NOISE, size, len(DAYS)) for size in (200, 60, 20))
FLOW, FEW = NOISE.poisson([[40], [9]], (2, len(DAYS)))
WARDS = {"Ward A": A, "Ward B": B}
# Each stay's first day and the day of its discharge, as positions in `DAYS` or beyond.
STAYS = [(day, day + int(n)) for day in range(len(DAYS)) for n in NOISE.geometric(0.2, 6)]
IN_BED = [sum(start <= day < end for start, end in STAYS) for day in range(len(DAYS))]


def on(day):
    return DAYS[0] + timedelta(days=day)


def if_past(day):
    return on(day) if day < len(DAYS) else ""


def titled(title, named):
    return title.encode() + b"\n" + columns(named)


@pytest.mark.parametrize("other", ["Expected discharge", "Discharge letter date", "Sortie prévue"])
def test_a_stay_ends_on_the_day_that_the_patient_left(other):
    cells = ([on(start - 9), on(start), on(start + 3), if_past(end)] for start, end in STAYS)
    header = ["Decision to admit", "Admission date", other, "Actual discharge date"]
    assert counts(read(as_csv(header, *cells))) == IN_BED


def test_rival_dates_are_asked_about_only_if_their_days_differ():
    header = ["Admitted", "Ward discharge", "Site discharge"]
    apart = as_csv(header, *([on(s), if_past(e - 1), if_past(e)] for s, e in STAYS))
    assert [counts(table) == IN_BED for table in answers(apart)] == [False, True]
    alike = ([on(s), if_past(e), if_past(e) and f"{on(e):%d/%m/%Y}"] for s, e in STAYS)
    assert counts(read(as_csv(header, *alike))) == IN_BED


def test_stays_with_only_a_planned_end_put_a_doubt_in_the_answer():
    table = read(
        as_csv(["Admitted", "Expected discharge"], *([on(s), if_past(e)] for s, e in STAYS))
    )
    assert [note.code for note in select(Query(), table).findings.of_reading] == [
        "doubt.foreseen_dates"
    ]


def test_a_list_of_each_days_patients_is_counted_by_day():
    listed = [day for day in range(len(DAYS)) if day != 40]
    cells = ([on(day), on(start)] for day in listed for start, end in STAYS if start <= day < end)
    table = read(as_csv(["Census date", "Admission date"], *cells))
    assert counts(table) == [*IN_BED[:40], None, *IN_BED[41:]]
    assert [*table.series] == ["beds"]
    stays = as_csv(["Admission date", "Left"], *([on(s), on(e)] for s, e in STAYS))
    assert counts(read(stays))[: len(DAYS)] == IN_BED


@pytest.mark.parametrize("header", ["Admissions MTD", "Admissions to date"])
@pytest.mark.parametrize("period", ["%m", "%W", "%U"])
def test_a_running_total_that_starts_again_gives_each_days_count(header, period):
    groups = groupby(zip(DAYS, FLOW, strict=True), lambda pair: pair[0].strftime(period))
    totals = np.concatenate([np.cumsum([n for _, n in group]) for _, group in groups])
    assert counts(read(columns({"Census": A, header: totals})), "admissions")[1:] == [*FLOW[1:]]


def test_a_title_that_names_another_count_is_asked_about():
    shares, beds = answers(titled("Occupancy (%)", {"Ward A": A // 3, "Ward B": B}))
    assert (counts(shares, "occupancy", "Ward B"), counts(beds)) == ([*B], [*A // 3 + B])
    flows, _ = answers(titled("Daily admissions", {"Ward A": FLOW, "Ward B": FEW}))
    assert counts(flows, "admissions") == [*FLOW + FEW]
    assert "Export the occupied beds" in refusal(titled("Empty beds at noon", WARDS))


@pytest.mark.parametrize("title", ["Royal Free Hospital beds", "Census (target 85%)", "Admitted"])
def test_other_titles_ask_nothing(title):
    assert counts(read(titled(title, {"Ward B": B, "Ward C": C}))) == [*B + C]


def test_percentages_by_place_open_on_their_total_and_are_not_added():
    named = {"Alder occupancy %": B, "Beech occupancy %": C, "Overall occupancy %": FLOW}
    [asked] = answers(columns({"Alder Ward %": B, "Beech Ward %": C, "Total %": FLOW}))
    by_row = read(rows("site,occupancy %", {"Alder": B, "Beech": C, "Total": FLOW}))
    for table in (read(columns(named)), asked, by_row):
        assert [place.level for place in table.places] == ["total", "place", "place"]
        assert (counts(table, "occupancy"), [*table.series]) == ([*FLOW], ["occupancy"])


def test_the_preview_names_the_place_that_it_draws_if_there_is_no_total():
    for header, is_named in (("occupancy %", True), ("beds", False)):
        table = read(rows(f"site,{header}", {"Alder": B, "Beech": C}))
        shown = preview(table, Recipe(), Log(), None, say)
        assert shown["summary"].endswith("The chart shows Alder.") == is_named


def test_rows_of_percentages_are_not_added_to_rows_of_patients():
    content = rows("unit,occupied beds", {"number": A, "% of beds": A / 2.5})
    assert [counts(table) == [*A] for table in answers(content)] == [True, False]


def test_a_share_with_three_decimals_becomes_beds():
    assert counts(read(columns({"Auslastung": A / 250, "Planbetten": [250] * 90}))) == [*A]


def test_a_few_patients_beside_far_more_taken_beds_are_asked_about():
    named = {"Capacity": [300] * 90, "Empty beds": 300 - A, "Patients in ED": C}
    assert [counts(table) for table in answers(columns(named))] == [[*A], [*C]]


def test_arrivals_at_the_door_are_no_admissions():
    assert [*read(columns({"Census": A, "Ambulance arrivals": FLOW})).series] == ["beds"]
    assert counts(read(columns({"Census": A, "Arrivals": FLOW})), "admissions") == [*FLOW]


def test_no_answer_adds_up_the_same_patients():
    twice = columns({"Opening census": np.roll(A, 1), "Closing census": A})
    assert [counts(table) for table in answers(twice)] == [[*np.roll(A, 1)], [*A]]
    cells = ([f"{d} {h}:00", n + 20 - h] for d, n in zip(DAYS, A, strict=True) for h in (10, 20))
    last, mean = answers(as_csv(["time", "beds"], *cells))
    assert counts(last) == [*A]
    assert max(counts(mean)) < 1.1 * A.max()


def test_a_row_for_each_bed_is_only_added_up():
    cells = ([d, int(bed < n)] for d, n in zip(DAYS, C, strict=True) for bed in range(50))
    assert [counts(table) for table in answers(as_csv(["date", "occupied"], *cells))] == [[*C]]


def test_nines_far_above_the_other_counts_are_unknown():
    assert counts(read(columns({"beds": [*A[:9], 9999, 9999, 7]})))[-3:] == [None, None, 7]
    assert counts(read(columns({"beds": [*A[:-1] + 800, 999]})))[-1] == 999


def test_a_figure_before_the_days_is_no_part_of_a_name():
    content = as_csv(["Ward", "Capacity", *DAYS], ["Elm", 240, *A], ["Oak", 80, *B])
    assert [place.name for place in read(content).places] == ["Total", "Elm", "Oak"]


@pytest.mark.parametrize("name", ["Surgical outliers", "COVID", "Sickness absence"])
def test_patients_counted_again_are_not_added_to_the_wards_unasked(name):
    assert [counts(t) for t in answers(columns(WARDS | {name: C}))] == [[*A + B], [*A + B + C]]


def test_a_column_with_an_unknown_name_is_a_doubt_until_it_is_confirmed():
    content = columns(WARDS | {"Xyz": C})
    assert [note.code for note in select(Query(), read(content)).findings.of_reading] == [
        "doubt.strangers"
    ]
    for table in (read(content, layout="wide"), read(columns(WARDS | {"Maternity": C}))):
        assert not select(Query(), table).findings.of_reading


def stopping(values, days):
    return [*values[:-days], *[""] * days]


def test_a_total_goes_on_without_a_small_place_that_stopped():
    table = read(columns(WARDS | {"Ward C": stopping(FEW // 2, 10)}))
    assert counts(table) == [*(A + B + FEW // 2)[:-10], *(A + B)[-10:]]
    assert f"Ward C has no counts from {DAYS[-10]} on" in notes(table)


@pytest.mark.parametrize(
    "stopped",
    [
        {"Ward C": stopping(FEW // 2, 5)},
        {"Ward C": stopping(C, 10)},
        {f"Ward {n}": stopping(np.roll(FEW, n), 10 + n) for n in range(4)},
    ],
    ids=["lately", "large", "large together"],
)
def test_a_total_waits_for_other_silent_places(stopped):
    assert counts(read(columns(WARDS | stopped)))[-1] is None


def test_the_data_command_says_how_to_print_the_total(tmp_path):
    (path := tmp_path / "wards.csv").write_bytes(columns(WARDS | {"Capacity": [340] * 90}))
    assert "--place Total" in bedcast("data", path).err
    total = bedcast("data", path, "--place", "Total")
    assert total.out.splitlines()[-1] == f"{DAYS[-1]},Total,{A[-1] + B[-1]},340"
    assert "--place Total" not in total.err


@pytest.mark.parametrize("header", ["Camas desocupadas", "Lits non occupés", "Beds not in use"])
def test_beds_that_are_not_occupied_are_free(header):
    assert counts(read(columns({header: 300 - A, "Capacity": [300] * 90}))) == [*A]


def test_events_that_did_not_happen_and_hours_are_not_read():
    named = {
        "Cancelled admissions": FEW,
        "Potential discharges": FLOW,
        "Occupied bed hours": 24 * A,
    }
    table = read(columns(named | {"Patients": A}))
    assert ([*table.series], counts(table)) == (["beds"], [*A])


def test_cancelled_and_booked_stays_take_no_bed():
    cells = [[on(start), if_past(end), "In"] for start, end in STAYS]
    cells += [[on(80), "", "Cancelled"], [date.today() + timedelta(days=9), "", "Booked"]]
    table = read(as_csv(["Admitted", "Discharged", "State"], *cells))
    assert counts(table) == IN_BED
    assert "Left out 1 stay with no end" in notes(table)
    assert "with 1 booking for later" in notes(table)


@pytest.mark.parametrize("counted", ["Actual", ""])
def test_someones_forecast_is_not_read_as_counts(counted):
    named = {"Kind": [counted] * 80 + ["Forecast"] * 10, "Beds": A}
    assert [counts(table) for table in answers(columns(named))] == [[*A[:80]]]


def test_a_weeks_total_between_the_days_is_left_out():
    cells = [*zip(DAYS, A, strict=True), [f"Week ending {DAYS[8]}", A[2:9].sum()]]
    assert counts(read(as_csv(["Date", "Beds"], *cells))) == [*A]


def test_names_that_tell_rows_apart_are_offered_as_places():
    table, *alone = answers(rows("name,beds", {"Elm": A, "Oak": B}))
    assert [counts(each) for each in alone[:2]] == [[*A], [*B]]
    assert counts(table) == [*A + B]


def test_no_column_of_beds_without_patients_is_added_as_a_place():
    named = {"Male patients": A, "Female patients": B, "Authorised beds": [340] * 90}
    table = read(columns(named), layout="wide")
    assert (counts(table), counts(table, "capacity")[-1]) == ([*A + B], 340)
    assert counts(read(columns(WARDS | {"Available": 340 - A - B}))) == [*A + B]


def test_a_stray_full_stop_makes_no_new_place():
    content = rows("ward,beds", {"Elm": A, "Oak": B}).replace(b"Elm", b"Elm.", 1)
    assert counts(read(content), place="Elm") == [*A]
