"""What a feed holds back and an upload's owner is warned of. Ordinary mornings must pass."""

from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.history.adding import addition
from tests.dashboard.reading.own.tables import as_csv, by_column, census, read

DAYS = [date(2026, 3, 2) + timedelta(n) for n in range(120)]
BEDS = census(np.random.default_rng(0), 116, 120)


def alarm(new, old=BEDS[:100], first=0, series="beds"):
    older = read(by_column({"date": DAYS[: len(old)], series: old}))
    newer = read(by_column({"date": DAYS[first:][: len(new)], series: new}))
    found = addition(older, newer).differences.alarm
    return found and found.code.removeprefix("judge.")


def scaled(factor, days, end=101):
    return np.r_[BEDS[: end - days], np.round(factor * BEDS[end - days : end])]


@pytest.mark.parametrize("factor", [2, 0.5])
@pytest.mark.parametrize(
    ("days", "cause"), [(1, "leaps"), (3, "leaps"), (8, "rewritten"), (101, "rewritten")]
)
def test_rises_and_falls_are_judged_alike(factor, days, cause):
    assert alarm(scaled(factor, days)) == cause
    assert alarm(scaled(factor, days)[-3:], first=98) in ("leaps", "rewritten")


@pytest.mark.parametrize("factor", [2, 0.5])
def test_a_leap_is_seen_however_wide_the_recent_range(factor):
    drifting = np.round(BEDS[:100] * np.interp(range(100), [70, 85, 99], [1, factor**0.8, 1]))
    assert alarm(np.r_[drifting, round(factor * drifting[-1])], old=drifting) == "leaps"


def test_late_entries_and_a_corrected_slip_pass():
    assert alarm(scaled(1.06, 10)) is None
    assert alarm(BEDS[:101], old=np.r_[BEDS[:97], 1160, 1170, BEDS[99]]) is None


def test_a_dip_that_is_over_passes():
    assert alarm(np.r_[scaled(0.4, 10, end=110), BEDS[110:112]]) is None


def test_a_fast_wave_passes_however_many_days_it_brings():
    wave = np.round(20 * 1.2 ** np.arange(-99, 21).clip(0))
    assert [alarm(wave[:end], old=wave[:100]) for end in (101, 107, 120)] == [None] * 3


@pytest.mark.parametrize(
    ("series", "level"), [("beds", 6), ("beds", 30), ("admissions", 4), ("admissions", 60)]
)
def test_no_ordinary_morning_is_held_back(series, level):
    noise = np.random.default_rng(1)
    week = np.resize([1.3, 1.2, 1.1, 1.1, 1, 0.6, 0.6], 120)
    counts = census(noise, level, 120) if series == "beds" else noise.poisson(level * week)
    whole = read(by_column({"date": DAYS, series: counts}))
    mornings = (addition(whole.until(DAYS[n - 1]), whole.until(DAYS[n])) for n in range(20, 120))
    assert not any(each.differences.alarm for each in mornings)


def test_a_file_of_another_series_is_added_beside_the_saved_one_with_a_warning():
    older, newer = (read(by_column({"date": DAYS, name: BEDS})) for name in ("beds", "admissions"))
    added = addition(older, newer)
    assert ([*added.history.series], added.differences.alarm.code) == (
        ["beds", "admissions"],
        "judge.other_series",
    )


def wards_alarm(**last):
    """Of a snapshot in which some wards' counts are these times the day before's."""
    noise = np.random.default_rng(2)
    saved = {name: census(noise, size, 60) for name, size in (("A", 55), ("B", 46), ("C", 31))}
    rows = [(DAYS[at], name, saved[name][at]) for at in range(60) for name in saved]
    today = [(DAYS[60], name, round(last.get(name, 1) * saved[name][-1])) for name in saved]
    older, newer = (read(as_csv(["date", "ward", "beds"], *each)) for each in (rows, today))
    found = addition(older, newer).differences.alarm
    return found and found.values["place"]


def test_one_ward_that_leaps_is_named_although_the_total_could_pass():
    assert (wards_alarm(C=2), wards_alarm(C=0.3)) == ("C", "C")


@pytest.mark.parametrize("last", [{"C": 1.2}, {"C": 0}, {"C": 2, "A": 0.45}])
def test_a_ward_may_be_busy_or_close_or_take_anothers_patients(last):
    assert wards_alarm(**last) is None
