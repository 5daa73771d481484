"""Exports of stays that mislead, each against the census of the stays that it was made from."""

from datetime import date, datetime, timedelta
from itertools import product

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import INPUTS, as_csv, counts, notes, read, refusal

FIRST, DAYS = date(2025, 1, 6), 140
HEADER = ["admitted", "discharged"]
SIZES = pytest.mark.parametrize(("rate", "mean"), [(3, 5), (8, 7), (40, 3), (30, 12)])


def trap(name):
    return (INPUTS / "traps" / f"{name}.csv").read_bytes()


def simulated(rate=8, mean=7, seed=0, days=DAYS):
    random = np.random.default_rng(seed)
    starts = np.repeat(np.arange(days), random.poisson(rate, days))
    lengths = np.round(random.lognormal(np.log(mean) - 0.32, 0.8, starts.size)).astype(int)
    return list(zip(starts.tolist(), (starts + lengths).tolist(), strict=True))


def day(number, otherwise=""):
    return FIRST + timedelta(days=number) if number < DAYS else otherwise


def export(stays):
    return as_csv(HEADER, *([day(a), day(b)] for a, b in stays))


def doubts(panel):
    return [note.code for note in panel.repairs if note.code.startswith("doubt.")]


def assert_is_true(panel, stays, days=DAYS):
    assert counts(panel) == [sum(a <= d < b for a, b in stays) for d in range(days)]
    assert counts(panel, "admissions") == [sum(a == d for a, _ in stays) for d in range(days)]
    assert doubts(panel) == []


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("rate", "mean"), [(1, 4), (3, 5), (8, 7), (40, 3), (30, 12), (3, 60)])
def test_a_sound_export_raises_no_doubt(rate, mean, seed):
    stays = simulated(rate, mean, seed)
    panel = read(export(stays))
    is_empty = all(end < DAYS for _, end in stays)  # which nothing tells from open stays left out
    assert doubts(panel) == ["doubt.too_low_none_open"] * is_empty
    assert "far more than" not in notes(panel)


def test_discharges_never_entered():
    panel = read(trap("discharges-never-entered"))
    assert doubts(panel) == ["doubt.long_stays"]
    assert "36 stays have been open for over 28 days" in notes(panel)
    dropped = read(trap("discharges-never-entered"), long_stays="drop")
    assert counts(dropped)[-1] == pytest.approx(52, abs=6)  # the truth; 68 are open under 28 days
    assert counts(dropped, "admissions") == counts(panel, "admissions")
    assert doubts(dropped) == ["doubt.estimated_beds"]
    assert doubts(read(trap("discharges-never-entered"), long_stays="keep")) == []


@SIZES
def test_a_few_discharges_never_entered_are_doubted(rate, mean):
    stays = [(a, b if n % 30 else DAYS) for n, (a, b) in enumerate(simulated(rate, mean))]
    assert doubts(read(export(stays))) == ["doubt.long_stays"]


@pytest.mark.parametrize("unentered", [False, True])
def test_long_stayers_in_one_weeks_export_are_doubted_only_if_they_never_leave(unentered):
    long = simulated(2, 40, seed=1)
    long = [(a, DAYS if unentered else b) for a, b in long]
    week = [(a, b) for a, b in (*simulated(60, 4), *long) if b >= DAYS - 7]
    assert ("doubt.long_stays" in doubts(read(export(week)))) == unentered


@pytest.mark.parametrize("until", [DAYS, DAYS - 30])
def test_unentered_discharges_are_estimated_on_every_day(until):
    stays = simulated(30, 7)
    lacking = [(a, DAYS if n % 8 == 0 and a < until else b) for n, (a, b) in enumerate(stays)]
    truth = [sum(a <= d < b for a, b in stays) for d in range(DAYS)]
    beds = counts(read(export(lacking), long_stays="drop"))
    assert beds[14:] == pytest.approx(truth[14:], rel=0.07)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d"])
def test_transfers_with_no_id_are_told_by_their_time_or_else_warned_of(form):
    stays, rows, random = simulated(), [], np.random.default_rng(0)

    def moment(number):
        when = datetime(2025, 1, 6) + timedelta(number, int(random.integers(86_400)))
        return when.strftime(form) if number < DAYS else ""

    for n, (a, b) in enumerate(stays):
        if n % 2 and a + 2 < min(b, DAYS):
            rows += [["A", moment(a), move := moment(a + 2)], ["B", move, moment(b)]]
        else:
            rows.append(["A", moment(a), moment(b)])
    panel = read(as_csv(["ward", *HEADER], *rows))
    if "%H" in form:
        assert_is_true(panel, stays)
    assert ("every row counts as an admission" in notes(panel)) == ("%H" not in form)


@pytest.mark.parametrize("empty", ["1900-01-01", "1899-12-30", "1970-01-01"])
def test_a_databases_empty_date_is_an_open_stay(empty):
    stays = simulated()
    assert_is_true(read(as_csv(HEADER, *([day(a), day(b, empty)] for a, b in stays))), stays)


def test_an_open_stay_does_not_last_until_a_readmission_months_later():
    stays = [(a, a + 4) for a in range(DAYS) for _ in range(3)]
    rows = (
        [f"P{n % 300}", day(a), "" if n < 100 and n % 5 == 0 else day(b)]
        for n, (a, b) in enumerate(stays)
    )
    assert_is_true(read(as_csv(["patient_id", *HEADER], *rows)), stays)


def test_open_stays_closed_on_the_day_of_the_export():
    panel = read(trap("open-stays-end-on-extract-day"))
    assert (panel.last_day, counts(panel)[-1]) == (date(2025, 11, 22), 55)


@SIZES
def test_closed_stays_end_the_counts_a_day_early(rate, mean):
    stays = simulated(rate, mean)
    assert_is_true(read(export((a, min(b, DAYS - 1)) for a, b in stays)), stays, DAYS - 1)


@SIZES
def test_open_stays_left_out_are_too_low(rate, mean):
    ended = [stay for stay in simulated(rate, mean) if stay[1] < DAYS]
    assert doubts(read(export(ended))) == ["doubt.too_low_none_open"]
    assert doubts(read(export([*ended, (DAYS - 9, DAYS)]))) in (
        ["doubt.too_low_few_open"],
        *([[]] if rate < 5 else []),
    )
    assert doubts(read(trap("open-stays-omitted"))) == ["doubt.too_low_none_open"]


def test_stays_that_were_all_followed_to_their_end_are_complete():
    stays = simulated(days=60)
    assert_is_true(read(export(stays)), stays, 60)


@pytest.mark.parametrize("name", ["stays-doa-dod", "encounters-with-outpatients"])
def test_headers_that_say_little(name):
    panel = read(trap(name))
    assert (counts(panel)[-1], counts(panel, "admissions")[-1]) == (52, 10)


def test_the_start_is_the_earlier_date_wherever_it_stands():
    stays = simulated()
    rows = ([(b < DAYS and f"{day(b):%d/%m/%Y}") or "", f"{day(a):%d/%m/%Y}"] for a, b in stays)
    guessed = read(content := as_csv(["d2", "d1"], *rows))
    confirmed = read(content, {"admitted": "d1", "discharged": "d2"})
    assert_is_true(confirmed, stays)
    assert (counts(guessed), doubts(guessed)) == (counts(confirmed), ["doubt.header"] * 2)


def test_three_unnamed_dates_are_a_question():
    rows = ([day(a), day(b), day(b + n % 5)] for n, (a, b) in enumerate(simulated()))
    log = Log()
    with pytest.raises(Refusal, match="which_dates"):
        read_file(content := as_csv(["d1", "d2", "d3"], *rows), log=log)
    assert_is_true(read_file(content, log.question.answers[0].changes), simulated())


def test_counts_with_a_date_of_report_are_no_stays():
    rows = ([day(n), day(n + n % 6), 40 + n % 7] for n in range(100))
    assert counts(read(as_csv(["date", "sent", "x"], *rows)))[:2] == [40, 41]


@pytest.mark.parametrize("kinds", [("I", "O", "E"), (9201, 9202, 9203)])
def test_visits_are_told_by_their_lengths(kinds):
    stays = simulated()
    rows = [[day(a), day(b), kinds[0]] for a, b in stays]
    rows += [[day(a), day(a), kinds[1]] for a, _ in stays]
    rows += [[day(a), day(a + (n % 6 == 0)), kinds[2]] for n, (a, _) in enumerate(stays)]
    content = as_csv([*HEADER, "class"], *rows)
    assert_is_true(read(content), stays)
    assert sum(counts(read(content, visits="keep"), "admissions")) == len(rows)


def test_unmarked_visits_are_doubted():
    stays = [(a, b) for a, b in simulated() if b > a]
    content = export([*stays, *((a, a) for a, _ in stays)])
    assert doubts(read(content)) == ["doubt.visits"]
    assert_is_true(read(content, visits="drop"), stays)


def test_a_length_of_stay_marks_no_visits():
    stays = [(a, b if n % 8 else a) for n, (a, b) in enumerate(simulated(mean=3))]
    rows = ([day(a), day(b), b - a] for a, b in stays)
    assert_is_true(read(as_csv([*HEADER, "LOS"], *rows)), stays)


@pytest.mark.parametrize(
    ("key", "whole_end"),
    [
        *product(["patient_id", "MRN", "N° de séjour", "hadm_id", "Fallnummer"], [False, True]),
        ("K7", False),
    ],
)
def test_a_transfer_is_no_admission_and_no_second_patient(key, whole_end):
    stays, rows = simulated(), []
    for n, (a, b) in enumerate(stays):
        moved = n % 2 and a + 2 < min(b, DAYS)
        rows.append([f"S{n}x", "A", day(a), day(a + 2 if moved and not whole_end else b)])
        rows += [[f"S{n}x", "B", day(a + 2), day(b)]] * moved
    panel = read(as_csv([key, "ward", *HEADER], *reversed(rows)))
    assert_is_true(panel, stays)
    assert not any(counts(panel, "admissions", "B"))
    assert max(counts(panel, "beds", "B")) > 5
    assert "x”" not in notes(panel)


def test_a_readmission_and_the_next_patient_in_a_bed_are_admissions():
    stays = [(a + n % 4, a + n % 4 + 4) for n in range(40) for a in range(0, DAYS - 3, 4)]
    per = len(stays) // 40
    rows = (
        [n // per, n % per % 2 * 1000 + n // 4, day(a), day(b)] for n, (a, b) in enumerate(stays)
    )
    assert_is_true(read(as_csv(["bed number", "patient id", *HEADER], *rows)), stays)


def test_swapped_days_and_months_are_named_and_mended():
    content = trap("stays-day-month-swapped-long")
    with pytest.raises(Refusal) as caught:
        read(content)
    assert caught.value.note.values["remedy"] == "swapped"
    assert "Day and month seem to be swapped" in refusal(content)
    mended = read(content, swapped="mend")
    assert (max(counts(mended)), mended.last_day) == (15, date(2025, 8, 13))
    assert "doubt.too_low_swapped_stays" in doubts(read(content, unreadable="skip"))


@pytest.mark.parametrize("written", ["%m/%d/%Y", "swapped"])
def test_skipping_many_stays_is_never_suggested(written):
    def write(when, turned):
        if not when or not turned:
            return when and f"{when:%d/%m/%Y}"
        return f"{when:%m/%d/%Y}" if written != "swapped" or when.day <= 12 else write(when, False)

    rows = ([write(day(d), n % 2) for d in stay] for n, stay in enumerate(simulated()))
    content = as_csv(HEADER, *rows)
    with pytest.raises(Refusal) as caught:
        read(content)
    assert "remedy" not in caught.value.note.values
    assert "swapped" in refusal(content)


def test_a_column_of_lengths_outweighs_a_header_that_suggests_a_count():
    stays = simulated()
    rows = ([day(a), day(b), b - a + 1, (b - a) // 2] for a, b in stays)
    assert_is_true(read(as_csv(["DOA", "DOD", "days", "intensive unit"], *rows)), stays)
