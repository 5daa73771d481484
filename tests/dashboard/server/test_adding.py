"""Adding this week's file to a saved history, through the routes."""

from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.locales import LANGUAGES
from dashboard.server import upload_routes
from tests.dashboard.reading.own.tables import BEDS, INPUTS, as_csv
from tests.dashboard.server.test_upload_routes import Site
from tests.stores import uploads

FIRST = date(2025, 11, 3)
WARDS = {"Cardiology": 0, "Geriatrics": 17, "Surgery": 40}


@pytest.fixture
def site():
    return Site()


def day(at):
    return FIRST + timedelta(days=at)


def file(days, header=("date", "beds"), written="%Y-%m-%d", scale=1, **changed):
    counts = (changed.get(f"day_{at}", round(BEDS[at % 84] * scale)) for at in days)
    return as_csv(header, *zip((day(at).strftime(written) for at in days), counts, strict=True))


def by_ward(days, wards=WARDS):
    rows = ([day(at), ward, BEDS[at] + more] for at in days for ward, more in wards.items())
    return as_csv(["date", "ward", "beds"], *rows)


def saved(site, upload):
    return uploads().get(upload).panel


def beds(site, upload):
    return saved(site, upload).series["beds"][0].tolist()


def previewed(site, content, upload, **about):
    return site.post("preview", content, upload=upload, **about).json


def said(preview):
    return " ".join(note["text"] for note in preview["changes"]["notes"])


def test_the_preview_lists_what_changes_and_saving_does_just_that(site):
    upload = site.save(file(range(70)), calendar="BE")
    week = file(range(67, 77), day_69=BEDS[69] + 2)
    preview = previewed(site, week, upload)
    assert preview["summary"] == (
        "Adds 7 days, from 12 Jan 2026 to 18 Jan 2026. Changes counts on 1 saved day."
    )
    changes = preview["changes"]
    assert changes["rows"] == [["11 Jan 2026", str(BEDS[69]), str(BEDS[69] + 2)]]
    assert (preview["mode"], preview["problem"], changes["alarm"]) == ("add", None, None)
    assert beds(site, upload) == BEDS[:70]
    site.save(week, upload=upload, mode="add", seen=preview["seen"], choices=preview["choices"])
    assert beds(site, upload) == [*BEDS[:69], BEDS[69] + 2, *BEDS[70:77]]
    assert saved(site, upload).calendar == "BE"


def test_a_growing_file_is_added_and_replacing_lists_what_it_changes_and_loses(site):
    upload = site.save(file(range(70)))
    assert "Adds 7 days" in previewed(site, file(range(77)), upload)["summary"]
    changes = previewed(site, file(range(5, 77), day_9=1), upload, mode="replace")["changes"]
    assert changes["rows"] == [["12 Nov 2025", str(BEDS[9]), "1"]]
    assert "loses counts on 5 days" in changes["alarm"]
    assert "has 3" in previewed(site, file(range(70, 73)), upload, mode="replace")["problem"]
    assert site.post("save", file(range(77)), upload=upload, mode="join").status_code == 400


def test_a_file_of_admissions_erases_no_count_of_beds_for_good(site):
    upload, admissions = site.save(file(range(70))), file(range(70), ("date", "admissions"))
    assert "has no column “beds”" in previewed(site, admissions, upload)["problem"]
    afresh = {"choices": {"columns": {"date": "date"}}}
    seen = previewed(site, admissions, upload, **afresh)["seen"]
    site.save(admissions, upload=upload, seen=seen, **afresh)
    assert ([*saved(site, upload).series], beds(site, upload)) == (
        ["beds", "admissions"],
        BEDS[:70],
    )
    alarm = previewed(site, admissions, upload, mode="replace")["changes"]["alarm"]
    assert "loses every count of: Hospital beds" in alarm
    site.save(admissions, upload=upload, mode="replace")
    assert "Undo the last change" in site.page(f"?upload={upload}&view=data")
    site.post("restore", upload=upload, version=1)
    assert beds(site, upload) == BEDS[:70]


@pytest.mark.parametrize("mode", ["add", "replace"])
def test_a_save_whose_reply_was_lost_is_recognised(site, mode):
    first, again = (Site().save(file(range(70)), token="1" * 32) for _ in range(2))
    assert first == again == site.save(file(range(70)), token="1" * 32)
    week = file(range(77), day_60=BEDS[60] + 1)
    about = {"upload": first, "mode": mode, "seen": previewed(site, week, first)["seen"]}
    assert site.save(week, **about) == site.save(week, **about)
    assert uploads().get(first).history.newest == 2


def test_a_file_that_spans_the_history_but_lacks_or_contradicts_it_is_added(site):
    upload = site.save(by_ward(range(70)))
    for partial in (by_ward(range(77), {"Surgery": 40}), by_ward([0, *range(70, 77)])):
        assert previewed(site, partial, upload)["mode"] == "add"
    other = previewed(site, by_ward(range(77), dict.fromkeys(WARDS, 300)), upload)
    assert "another hospital" in other["changes"]["alarm"]


def test_one_long_stay_does_not_make_a_week_of_stays_replace_the_history(site):
    stays = [(-20, 200), *((at, at + 12) for at in range(-12, 77) for _ in range(2))]

    def export(since, until):
        listed = [(came, left) for came, left in stays if came <= until and left >= since]
        rows = ([day(came), day(left) if left <= until else ""] for came, left in listed)
        return as_csv(["admission date", "discharge date"], *rows)

    upload = site.save(export(0, 69))
    assert previewed(site, export(66, 76), upload)["mode"] == "add"
    site.save(export(66, 76), upload=upload, mode="add")
    assert beds(site, upload)[-77:] == [25] * 77


def test_a_day_that_may_correct_an_old_one_is_read_in_the_saved_order(site):
    upload = site.save(file(range(90), written="%d/%m/%Y"))
    second_of_january = file([60], written="%d/%m/%Y", day_60=BEDS[60] + 1)
    site.save(second_of_january, upload=upload, mode="add")
    assert (beds(site, upload)[60], len(beds(site, upload))) == (BEDS[60] + 1, 90)


def test_a_wrong_year_an_older_export_and_a_total_that_moves_are_pointed_out(site):
    upload = site.save(file(range(70)))
    for days in ([70, 71, 72 + 168], range(-290, -283)):
        assert "dates may be wrong" in previewed(site, file(days), upload)["changes"]["alarm"]
    assert "earlier export" in said(
        previewed(site, file(range(56, 63), day_62=BEDS[62] - 3), upload)
    )
    wards, more = site.save(by_ward(range(70))), by_ward(range(67, 77), WARDS | {"Stroke": 3})
    assert "The total changes on 3 saved days" in said(previewed(site, more, wards))


def test_the_last_addition_can_be_taken_back(site):
    upload = site.save(file(range(70)), calendar="BE")
    assert "upload-take_back" not in site.page(f"?upload={upload}&view=data")
    site.save(file([70]), upload=upload)
    shown = uploads().get(upload).history.revision
    for _ in range(2):
        site.save(file(range(69, 77), day_69=BEDS[69] + 5), upload=upload)
    assert site.post("restore", upload=upload, version=1, seen=shown).json["stale"]
    assert "upload-take_back" in site.page(f"?upload={upload}&view=data")
    site.post("restore", upload=upload, version=2, seen=uploads().get(upload).history.revision)
    assert (beds(site, upload), saved(site, upload).calendar) == (BEDS[:71], "BE")


@pytest.mark.parametrize("written", ["%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y"])
@pytest.mark.parametrize("days", [[61], range(61, 66)])
def test_a_few_days_take_their_order_of_dates_from_the_history(site, written, days):
    upload = site.save(file(range(61), written=written))
    site.save(file(days, written=written), upload=upload, mode="add")
    assert beds(site, upload) == BEDS[: days[-1] + 1]
    order = "mdy" if written.startswith("%m") else "dmy"
    assert uploads().get(upload).history.contents.recipe.options["date_order"] == order


def test_one_week_of_weekly_totals_is_read_as_a_week(site):
    header = ("date", "admissions")
    upload = site.save(file(range(0, 140, 7), header))
    site.save(file([140], header, day_140=BEDS[133 % 84]), upload=upload, mode="add")
    admissions = saved(site, upload).series["admissions"][0]
    assert admissions[140] == admissions[133] == BEDS[133 % 84]


def test_one_day_of_a_table_with_a_column_for_each_ward(site):
    def wide(days):
        rows = ([day(at), *(BEDS[at] + more for more in WARDS.values())] for at in days)
        return as_csv(["date", *WARDS], *rows)

    upload = site.save(wide(range(70)), choices={"options": {"layout": "wide"}})
    site.save(wide([70]), upload=upload, mode="add")
    assert beds(site, upload) == [3 * count + 57 for count in BEDS[:71]]


def test_the_history_says_what_one_day_of_hospitalisations_counts(site):
    census = [200 + 3 * abs(at - 25) + at % 2 for at in range(71)]

    def measured(days):
        rows = (["hospitalizations", day(at), census[at]] for at in days)
        return as_csv(["measure", "date", "value"], *rows)

    upload = site.save(measured(range(70)))
    assert site.post("preview", measured([70])).json["question"]
    site.save(measured([70]), upload=upload, mode="add")
    assert beds(site, upload) == census


def test_the_stored_corrections_apply_even_if_a_column_has_gone(site):
    def rows(days):
        return [[day(at), age, BEDS[at] + n, 3] for at in days for n, age in enumerate("ab")]

    choices = {"columns": {"beds": "x", "icu": "y"}, "where": {"group": "b"}}
    upload = site.save(as_csv(["date", "group", "x", "y"], *rows(range(70))), choices=choices)
    week = as_csv(["date", "group", "x"], *(row[:3] for row in rows(range(70, 77))))
    assert "no counts of: Intensive care beds" in said(previewed(site, week, upload))
    site.save(week, upload=upload, mode="add")
    assert beds(site, upload) == [count + 1 for count in BEDS[:77]]
    site.save(as_csv(["date", "group", "x", "y"], *rows([77])), upload=upload, mode="add")
    assert saved(site, upload).series["icu"][0, -1] == 3


def test_a_gap_and_wards_that_come_or_go_are_named(site):
    upload = site.save(by_ward(range(70)))
    week = by_ward(range(73, 80), {"Cardiology": 0, "geriatrics": 17, "Stroke": -20})
    text = said(previewed(site, week, upload))
    for part in ("from 12 Jan 2026 to 14 Jan 2026", "New in this file: Stroke", "file: Surgery"):
        assert part in text
    assert "“geriatrics” is taken to be the saved “Geriatrics”" in text
    for language in LANGUAGES:
        assert previewed(site, week, upload, language=language)["problem"] is None


def test_a_weekend_is_no_gap_where_none_is_counted(site):
    upload = site.save(file([at for at in range(70) if at % 7 < 5]))
    assert said(previewed(site, file(range(70, 75)), upload)) == ""


@pytest.mark.parametrize("days", [range(63, 77), range(70, 77), [70]])
def test_another_hospital_is_added_only_after_its_preview(site, days):
    upload = site.save(file(range(70)))
    assert previewed(site, file(days, scale=1.05), upload)["changes"]["alarm"] is None
    other = file(days, scale=3)
    preview = previewed(site, other, upload)
    assert "another hospital" in preview["changes"]["alarm"]
    unseen = site.post("save", other, upload=upload, mode="add").json
    assert (unseen["problem"], beds(site, upload)) == (preview["changes"]["alarm"], BEDS[:70])
    site.save(other, upload=upload, mode="add", seen=preview["seen"])
    assert beds(site, upload)[70] == 3 * BEDS[70]


def test_a_file_that_cannot_join_says_why_and_can_still_replace(site):
    upload = site.save(by_ward(range(70)))
    preview = previewed(site, file(range(30, 84)), upload)
    assert (preview["mode"], "has no column “ward”" in preview["problem"]) == ("add", True)
    assert previewed(site, file(range(30, 84)), upload, mode="replace")["problem"] is None


@pytest.mark.parametrize("mode", ["add", "replace"])
def test_a_stale_preview_is_not_saved(site, mode):
    upload = site.save(file(range(70)))
    mine = file(range(72), day_71=BEDS[71] + 1)
    seen = previewed(site, mine, upload, mode=mode)["seen"]
    site.save(file(range(70, 77)), upload=upload, mode="add")
    reply = site.post("save", mine, upload=upload, mode=mode, seen=seen).json
    assert (reply["stale"], "in the meantime" in reply["problem"]) == (True, True)
    assert beds(site, upload) == BEDS[:77]


def test_a_save_that_comes_between_reading_and_writing_is_kept(site, monkeypatch):
    upload, add = site.save(file(range(70))), upload_routes.addition
    other = site.colleague(upload)

    def interrupted(old, new):
        monkeypatch.setattr(upload_routes, "addition", add)
        with ThreadPoolExecutor() as pool:
            pool.submit(other.save, file([70]), upload=upload).result()
        return add(old, new)

    monkeypatch.setattr(upload_routes, "addition", interrupted)
    site.save(file([71]), upload=upload, mode="add")
    assert beds(site, upload) == BEDS[:72]


@pytest.mark.usefixtures("each_database")
def test_workers_that_add_at_once_all_keep_their_days():
    site = Site()
    upload = site.save(file(range(70)))
    sites = {at: site.colleague(upload) for at in range(70, 74)}
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda at: sites[at].save(file([at]), upload=upload, mode="add"), sites))
    assert beds(site, upload) == BEDS[:74]


def test_a_week_of_stays_leaves_the_history_as_it_was(site):
    header, *stays = (line.split(",") for line in (INPUTS / "stays.csv").read_text().split())

    def export(since, until):
        since, until = str(day(since)), str(day(until))
        listed = (stay for stay in stays if stay[0] <= until and (stay[1] or "9") >= since)
        return as_csv(header, *([start, end if end <= until else ""] for start, end in listed))

    upload = site.save(export(0, 76))
    preview = previewed(site, export(77, 83), upload)
    assert "Adds 7 days" in preview["summary"]
    assert (preview["changes"]["rows"], preview["changes"]["alarm"]) == ([], None)
    site.save(export(77, 83), upload=upload, mode="add")
    assert beds(site, upload) == BEDS


def test_a_release_is_added_to_a_history_of_releases(site):
    def release(published, days):
        return [[day(at), day(published), BEDS[at] - 4 * (at == published - 1)] for at in days]

    header = ["date", "as_of", "beds"]
    upload = site.save(as_csv(header, *release(63, range(63)), *release(70, range(62, 70))))
    site.save(as_csv(header, *release(77, range(69, 77))), upload=upload, mode="add")
    history = saved(site, upload)
    assert history.releases.days == (day(63), day(70), day(77))
    assert history.series["beds"][0, 69] == BEDS[69]
    known = history.known_on(day(70)).series["beds"][0]
    assert np.array_equal(known, [*BEDS[:69], BEDS[69] - 4])
