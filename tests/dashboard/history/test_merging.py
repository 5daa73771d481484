"""Files read apart and merged give what one file of all their rows would."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dashboard.history.merging import merged
from dashboard.locales import LANGUAGES, Translator
from dashboard.panel.screening.unknown import screened
from dashboard.panel.units import PER_PEOPLE
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.everyday import in_unit

FIRST = date(2024, 1, 1)
WARDS = {"Cardiology": 40, "Geriatrics": 25, "Surgery": 60}


def day(at):
    return FIRST + timedelta(days=int(at))


def beds(size, at):
    return size + (at * size // 7 + at * at) % 9


def read(header, rows, **options):
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    return read_file(text.encode(), Recipe(options=options))


def wards(days, sizes=WARDS, total=None, more=0):
    rows = [(day(at), name, beds(n, at) + more, n + 15) for at in days for name, n in sizes.items()]
    for at in days if total else ():
        rows.append((day(at), total, sum(beds(n, at) for n in sizes.values()), 170))
    return read("date,ward,beds,capacity", rows)


def plain(days, column="beds", **options):
    return read(f"date,{column}", [(day(at), beds(70, at)) for at in days], **options)


def assert_same(found, expected):
    assert (found.first_day, found.step_days) == (expected.first_day, expected.step_days)
    assert found.places == expected.places
    assert list(found.series) == list(expected.series)
    for name, values in expected.series.items():
        assert_array_equal(found.series[name], values, err_msg=name)


def codes(panel):
    assert all(Translator(each).note(note) for note in panel.repairs for each in LANGUAGES)
    return [note.code for note in panel.repairs]


@pytest.mark.parametrize("days", [range(60, 67), range(50, 67), [60], range(70, 75), range(-9, 3)])
@pytest.mark.parametrize("file", [plain, wards, lambda days: wards(days, total="All wards")])
def test_two_files_give_what_one_would(file, days):
    both, whole = merged(file(range(60)), file(days)), file(sorted({*range(60), *days}))
    assert_same(both, whole)
    assert sorted(codes(both)) == sorted(codes(whole))


def test_a_history_grows_a_day_at_a_time_and_its_notes_do_not():
    history = wards([0])
    for at in range(1, 12):
        history = merged(history, wards([at]))
    assert_same(history, wards(range(12)))
    assert codes(history) == codes(wards(range(12)))


def test_the_newer_count_wins_but_its_blank_does_not():
    newer = read("date,beds", [(day(27), 5), (day(28), ""), (day(29), 6), (day(30), 7)])
    found = merged(plain(range(30)), newer).series["beds"][0]
    assert found[-4:].tolist() == [5, beds(70, 28), 6, 7]


def test_a_ward_that_the_newer_file_lacks_is_kept_and_the_total_does_not_fall():
    older = wards(range(60))
    both = merged(older, wards(range(55, 63), {"Cardiology": 40, "Geriatrics": 25}, more=1))
    total = both.series["beds"][0]
    assert_array_equal(total[55:60], older.series["beds"][0, 55:] + 2)
    assert np.isnan(total[60:]).all()
    assert "own.note.total_ends" in codes(both)
    mended = merged(both, wards(range(60, 63), {"Surgery": 60}))
    assert np.isfinite(mended.series["beds"][0]).all()
    assert "own.note.total_ends" not in codes(mended)


def test_a_new_ward_joins_the_total():
    both = merged(wards(range(60)), wards(range(60, 67), WARDS | {"Stroke": 12}))
    assert_array_equal(both.series["beds"][0], np.nansum(both.series["beds"][1:], axis=0))
    assert "own.note.joins" in codes(both)


@pytest.mark.parametrize(("name", "first"), [("SURGERY", 60), ("General surgery", 55)])
def test_a_ward_under_another_name_is_counted_once(name, first):
    newer = wards(range(first, 67), {"Cardiology": 40, "Geriatrics": 25, name: 60})
    both = merged(wards(range(60)), newer)
    assert both.find_place(name).name == "Surgery"
    # Its new name is remembered, so the next file needs no shared day.
    both = merged(both, wards(range(67, 74), {"Cardiology": 40, "Geriatrics": 25, name: 60}))
    unaliased = tuple(replace(place, aliases=()) for place in both.places)
    assert_same(replace(both, places=unaliased), wards(range(74)))


@pytest.mark.parametrize(
    ("first", "new"), [(59, {"Theatres": 60}), (53, {"Theatres": 63}), (53, {"A": 28, "B": 28})]
)
def test_a_renamed_or_split_ward_is_not_counted_twice_on_the_shared_days(first, new):
    older, sizes = wards(range(60)), {"Cardiology": 40, "Geriatrics": 25} | new
    both = merged(older, newer := wards(range(first, 67), sizes))
    assert "merge.maybe_renamed" in codes(both)
    expected = [*older.series["beds"][0], *newer.series["beds"][0, -7:]]
    assert both.series["beds"][0].tolist() == expected
    assert merged(both, wards(range(50, 67), sizes)).series["beds"][0].tolist() == expected


def test_a_ward_that_equals_the_others_for_a_day_is_no_total():
    newer = read("date,ward,beds", zip([day(60)] * 3, WARDS, (40, 25, 65), strict=True))
    assert newer.places[0].name == "Surgery"
    assert merged(wards(range(60)), newer).series["beds"][:, -1].tolist() == [130, 40, 25, 65]


@pytest.mark.parametrize(("old", "new"), [("All wards", None), (None, "All wards")])
def test_a_total_row_may_come_or_go(old, new):
    both = merged(wards(range(60), total=old), wards(range(60, 67), total=new))
    assert_array_equal(both.series["beds"], wards(range(67)).series["beds"])


def test_a_file_for_each_ward_gets_a_total():
    one, two, three = (wards(range(30), {name: size}) for name, size in WARDS.items())
    assert_same(merged(merged(one, two), three), wards(range(30)))


@pytest.mark.parametrize("days", [[40], range(40, 47)])
def test_running_totals_give_the_admissions_of_the_first_new_day(days):
    def file(days):
        rows = [(day(at), beds(70, at), 500 + 9 * at + at % 3) for at in days]
        return read("date,beds,cumulative admissions", rows)

    assert_same(merged(file(range(40)), file(days)), file([*range(40), *days]))


def test_one_week_joins_weekly_counts():
    assert_same(merged(plain(range(0, 70, 7)), plain([70])), plain(range(0, 77, 7)))


def releases(published):
    rows = [
        (day(at), name, day(out), beds(size, at) - 3 * (at == out - 1))
        for out in published
        for at in (range(out) if out == 30 else range(out - 9, out))
        for name, size in WARDS.items()
    ]
    text = "\n".join(["date,ward,as_of,beds", *(",".join(map(str, row)) for row in rows)])
    return read_file(text.encode(), Recipe({"as_of": "as_of"}))


@pytest.mark.parametrize("published", [[51], [44, 51, 58]])
def test_histories_of_releases_keep_what_was_known_when(published):
    both = merged(releases([30, 37, 44]), releases(published))
    whole = releases(sorted({30, 37, 44, *published}))
    assert both.releases.days == whole.releases.days
    for out in whole.releases.days:
        assert_same(both.known_on(out), whole.known_on(out))


@pytest.mark.parametrize(
    ("older", "newer", "code"),
    [
        (wards(range(30)), plain(range(30, 37)), "places_dropped"),
        (plain(range(30)), wards(range(30, 37)), "places_gained"),
        (plain(range(0, 70, 7)), plain(range(70, 77)), "daily_to_weekly"),
        (plain(range(30)), plain(range(35, 70, 7)), "weekly_to_daily"),
        (plain(range(0, 70, 7)), plain(range(57, 90, 7)), "other_weekday"),
        (releases([30, 37]), wards(range(37, 44)), "releases_dropped"),
        (wards(range(30)), releases([30, 37]), "releases_gained"),
        (plain(range(30)), in_unit(plain([30]), PER_PEOPLE), "other_unit"),
    ],
)
def test_what_cannot_be_one_history_is_refused(older, newer, code):
    with pytest.raises(Refusal) as refused:
        merged(older, newer)
    assert refused.value.note.code == f"merge.{code}"
    assert all(Translator(each).note(refused.value.note) for each in LANGUAGES)


def stays(keep, until, seed=1, rate=12):
    """The stays that `keep` chooses, as exported at the end of day `until`."""
    rng = np.random.default_rng(seed)
    came = np.repeat(np.arange(160), rng.poisson(rate, 160))
    left = came + np.ceil(rng.lognormal(1.3, 0.8, came.size)).astype(int)
    rows = [
        (day(start), day(end) if end <= until else "", ("North", "South")[at % 2])
        for at, (start, end) in enumerate(zip(came, left, strict=True))
        if start <= until and keep(start, end)
    ]
    return read("admission date,discharge date,ward", rows)


def every(start, end):
    return True


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("since", "until"), [(91, 97), (84, 97), (91, 91)])
def test_stays_that_overlap_a_week_do_not_spoil_the_weeks_before(since, until, seed):
    newer = stays(lambda start, end: end >= since, until, seed)
    assert_same(merged(stays(every, 90, seed), newer), stays(every, until, seed))


def test_an_empty_ward_has_no_stays_and_still_counts_as_zero():
    older, newer = stays(every, 90), stays(lambda start, end: end >= 91, 91)
    closed = replace(older.places[1], name="Winter ward")
    series = {name: np.vstack([values, 0 * values[:1]]) for name, values in older.series.items()}
    both = merged(replace(older, places=(*older.places, closed), series=series), newer)
    assert both.series["beds"][[0, -1], -1].tolist() == [newer.series["beds"][0, -1], 0]


def test_the_next_export_completes_a_last_day_that_was_exported_at_noon():
    older = stays(every, 90)
    older.series["beds"][:, -1] += [4, 2, 2]
    assert_same(merged(older, stays(lambda start, end: end >= 88, 97)), stays(every, 97))


@pytest.mark.parametrize("beds_off", [0, 2])
def test_one_that_starts_after_that_day_leaves_its_admissions_unknown(beds_off):
    older, truth = stays(every, 90), stays(every, 97)
    older.series["beds"][:2, -1] += beds_off
    older.series["admissions"][:, -1] = [2, 1, 1]
    both = merged(older, stays(lambda start, end: end >= 91, 97))
    truth.series["admissions"][:, 90] = truth.series["discharges"][:, 90] = np.nan
    assert_same(screened(both), screened(truth))
    assert both.date_of(90) in both.unfinished_days


def test_stays_after_a_gap_leave_it_unknown():
    both = merged(stays(every, 90), stays(lambda start, end: end >= 100, 107))
    found, truth = both.series["beds"][0], stays(every, 107).series["beds"][0]
    assert np.isnan(found[91:99]).all()
    assert_array_equal(found[:91], truth[:91])
    assert_array_equal(found[100:], truth[100:])


def test_stays_by_admission_count_once_the_earlier_patients_have_left():
    both = merged(stays(every, 90), stays(lambda start, end: start >= 60, 120))
    found, truth = both.series["beds"][0], stays(every, 120).series["beds"][0]
    assert_array_equal(found[:91], truth[:91])
    assert (found[91:] >= 0.96 * truth[91:]).all()
    assert {"merge.stays_start", "merge.stays_may_lack"} <= {*codes(both)}
    mended = merged(both, stays(lambda start, end: end >= 88, 127))
    assert_same(mended, stays(every, 127))
    assert "merge.stays_may_lack" not in codes(mended)


def test_they_do_not_count_while_the_shared_days_show_long_stayers_missing():
    older = stays(every, 90)
    older.series["beds"] += np.array([[6], [3], [3]])
    with pytest.raises(Refusal, match=r"merge\.stays_too_short"):
        merged(older, stays(lambda start, end: start >= 60, 97))


def test_one_week_of_admissions_is_no_census():
    with pytest.raises(Refusal, match=r"merge\.stays_too_short"):
        merged(stays(every, 90), stays(lambda start, end: start > 90, 97))


def test_the_last_days_of_an_earlier_export_do_not_replace_complete_ones():
    older = stays(every, 90)
    assert_same(merged(older, stays(lambda start, end: end <= 70, 70)), older)
