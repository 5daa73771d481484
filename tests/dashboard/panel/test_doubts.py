from itertools import accumulate

import numpy as np
import pytest

from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from models.core.findings import Consequence
from tests.dashboard.everyday import marked
from tests.dashboard.reading.own.tables import (
    ADMISSIONS,
    BEDS,
    DAYS,
    ICU,
    INPUTS,
    by_column,
    read,
    say,
)

TELL, WARN, LEAVE_OUT = Consequence.TELL, Consequence.WARN, Consequence.LEAVE_OUT


def found(content, series="beds"):
    panel = read(content)
    pointed_out = marked(panel, series)
    assert all(say.note(suspect.note).endswith(".") for suspect in pointed_out)
    return [(s.first, s.last, s.kind, s.consequence) for s in pointed_out]


def table(**columns):
    return by_column({"date": DAYS, "beds": BEDS, "icu": ICU, "admissions": ADMISSIONS} | columns)


def changed(values, at, *new):
    return [*values[:at], *new, *values[at + len(new) :]]


@pytest.mark.parametrize("name", ["clean", "weekdays-only", "weekly", "tiny", "zeros", "stays"])
def test_sound_files_raise_no_doubt(name):
    assert found((INPUTS / f"{name}.csv").read_bytes()) == []


def test_gaps():
    assert found(table(beds=changed(changed(BEDS, 30, "", "", ""), 83, ""))) == [
        (30, 32, "gap", TELL),
        (83, 83, "gap", TELL),
    ]
    weekly = (INPUTS / "weekly.csv").read_bytes().replace(b"2025-11-19,22", b"")
    assert found(weekly) == [(8, 20, "gap", TELL)]
    weekdays = (INPUTS / "weekdays-only.csv").read_text().splitlines()
    del weekdays[6]  # a Monday
    assert found("\n".join(weekdays).encode()) == [(5, 7, "gap", TELL)]


def test_a_falling_total():
    totals = list(accumulate(ADMISSIONS))
    content = table(cumulative_deaths=changed(totals, 60, totals[59] - 20))
    assert found(content) == [(60, 60, "falling_total", WARN)]
    assert found(content, "deaths") == [
        (60, 60, "falling_total", TELL),
        (61, 61, "mistyped_total", LEAVE_OUT),
    ]


def test_intensive_care_above_all_beds():
    content = table(icu=changed(ICU, 40, 90, 90))
    assert found(content) == [(40, 41, "icu_above_beds", WARN)]
    assert found(content, "icu") == [(40, 41, "slip", LEAVE_OUT)]


def test_a_jump_with_no_admissions():
    beds = [*BEDS[:50], *np.add(BEDS[50:], 60)]
    assert found(table(beds=beds)) == [(50, 50, "unexplained_rise", WARN)]
    assert found(table(beds=beds, admissions=changed(ADMISSIONS, 50, 70))) == []


@pytest.mark.parametrize("slip", [1200, 42])
def test_one_mistyped_count(slip):
    assert found(table(beds=changed(BEDS, 65, slip))) == [(65, 65, "slip", LEAVE_OUT)]


def test_two_mistyped_counts():
    assert found(table(beds=changed(BEDS, 65, 10, 11), icu=[1] * len(BEDS))) == [
        (65, 66, "slip", LEAVE_OUT)
    ]
    assert census([610] * 30 + [614, 6100, 6110, 592, 600]) == [31]
    assert census([610] * 30 + [614, 10, 11]) == [31]
    assert census([610] * 30 + [6140, 610, 611]) == [30]
    assert census([6] * 30 + [8, 1, 0, 7, 6]) == []


def test_a_last_day_that_looks_incomplete():
    assert found(table(beds=changed(BEDS, 83, 50))) == [(83, 83, "jump", LEAVE_OUT)]
    busy = changed([10 * count for count in ADMISSIONS], 83, 4)
    assert found(table(admissions=busy), "admissions") == [(83, 83, "jump", LEAVE_OUT)]


@pytest.mark.parametrize("source", ["belgium", "france", "germany"])
def test_few_alarms_on_real_occupancy(real_data, source):
    panel = Catalog(Settings.from_environment(data_dir=real_data)).fetch(source)
    series = panel.forecast_series(panel.places[0])[0]
    alarms = sum(
        len(marked(panel, series, place))
        for place in panel.places
        if series in panel.series_of(place)
    )
    assert alarms < 0.01 * np.isfinite(panel.series[series]).sum()


def census(counts, calendar="BE"):
    """The days ringed in a census that starts on Monday 3 November 2025."""
    panel = read(by_column({"date": DAYS[: len(counts)], "beds": counts})).with_calendar(calendar)
    return [suspect.first for suspect in marked(panel)]


@pytest.mark.parametrize(
    "week",
    [(90, 98, 100, 99, 92, 55, 50), (90, 98, 100, 99, 92, 85, 50), (20, 24, 25, 24, 18, 0, 0)],
)
def test_a_wards_usual_weekend_is_no_doubt_once_it_has_shown_twice(week):
    for days in range(22, 43):
        assert [day for day in census((week * 6)[:days]) if day > 14] == []


def test_but_a_slip_at_its_weekend_is():
    assert census([90, 98, 100, 99, 92, 55, 50] * 5 + [90, 98, 100, 99, 92, 5]) == [40]
    assert 26 in census([900, 980, 990, 990, 920, 0, 0] * 5)


def test_christmas_and_holidays_empty_beds_but_not_all():
    christmas_eve, armistice = 51, 8
    assert census([250] * christmas_eve + [160]) == []
    assert census([250] * christmas_eve + [160, 250, 250]) == []
    assert census([250] * christmas_eve + [60]) == [christmas_eve]
    assert census([250] * christmas_eve + [2500, 250, 250]) == [christmas_eve]
    assert census([250] * 44 + [160]) == [44]
    holiday = changed([250] * 30, armistice, 160)
    assert (census(holiday), census(holiday, "NL")) == ([], [armistice])
