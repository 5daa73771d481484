from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.zones import zone_of_calendar
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import BEDS, by_column, counts, say

DAYS = [date(2026, 2, 24) + timedelta(n) for n in range(len(BEDS))]  # the clocks change in March


def in_utc(day, hour=0, zone="Europe/Brussels", form="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.combine(day, time(hour), ZoneInfo(zone)).astimezone(UTC).strftime(form)


def census(**how):
    return by_column({"date": [in_utc(day, **how) for day in DAYS], "beds": BEDS})


def assert_is_on_its_days(panel):
    assert (panel.first_day, counts(panel)) == (DAYS[0], BEDS)


@pytest.mark.parametrize(
    ("zone", "hour", "form"),
    [
        ("Europe/London", 0, "%Y-%m-%dT%H:%M:%S.000Z"),
        ("Europe/Brussels", 0, "%d/%m/%Y %H:%M UTC"),
        ("America/New_York", 23, "%m/%d/%Y %I:%M:%S %p +00:00"),
        ("Australia/Sydney", 8, "%Y-%m-%d %H:%M:%S+00"),
    ],
)
def test_a_census_falls_on_the_hospitals_own_day(zone, hour, form):
    assert_is_on_its_days(read_file(census(zone=zone, hour=hour, form=form), Recipe(timezone=zone)))


def test_any_offset_is_converted():
    stamps = [f"{day - timedelta(1)}T19:45:00-03:30" for day in DAYS]
    assert_is_on_its_days(read_file(by_column({"date": stamps, "beds": BEDS}), calendar="BE"))


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Athens"])
def test_with_no_zone_the_likeliest_is_offered_first(zone):
    with pytest.raises(Refusal) as caught:
        read_file(census(zone=zone), Recipe(options={"repeats": "last"}), log := Log())
    assert "UTC" in say.note(caught.value.note)
    assert log.question.answers[0].changes == Recipe(timezone=zone)


def test_the_calendars_zone_is_saved_and_yields_to_a_given_one():
    assert_is_on_its_days(read_file(census(), log=(log := Log()), calendar="BE"))
    assert_is_on_its_days(read_file(census(), log.recipe_after(Recipe()), calendar="GB-ENG"))


def test_only_a_country_with_one_time_gives_a_zone():
    found = [*map(zone_of_calendar, ("DE-BY", "GB-ENG", "US", "none", None))]
    assert found == ["Europe/Berlin", "Europe/London", "", "", ""]


@pytest.mark.parametrize("zone", ["", "America/Chicago"])
def test_dates_written_as_midnight_in_utc_stay(zone):
    assert_is_on_its_days(read_file(census(zone="UTC"), Recipe(timezone=zone)))


def test_the_hour_of_a_census_is_local():
    stamps = [in_utc(day, hour) for day in DAYS for hour in (6, 7, 8, 9)]
    content = by_column({"date": stamps, "beds": [n + m for n in BEDS for m in (2, 1, 0, 3)]})
    assert_is_on_its_days(read_file(content, Recipe(options={"hour": "8"}), calendar="BE"))


def test_stays_fall_on_the_hospitals_own_days():
    def stays(stamp):
        spans = [(d, d + timedelta(1 + n)) for d in DAYS for n in range(2 + d.day % 3)]
        ends = [stamp(end) if end <= DAYS[-1] else "" for _, end in spans]
        return by_column({"admitted": [stamp(start) for start, _ in spans], "discharged": ends})

    local, zoned = read_file(stays(str)), read_file(stays(in_utc), calendar="BE")
    assert (zoned.first_day, counts(zoned)) == (local.first_day, counts(local))
    with pytest.raises(Refusal, match="which_zone"):
        read_file(stays(in_utc))


@pytest.mark.parametrize("name", ["Brussels", "Europe", "../UTC"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(Refusal) as caught:
        read_file(census(), Recipe(timezone=name))
    assert f"“{name}” is not a known time zone" in say.note(caught.value.note)


def test_a_country_of_several_zones_is_asked_about_when_the_day_depends_on_it():
    with pytest.raises(Refusal, match="which_zone"):
        read_file(census(zone="Australia/Sydney"), Recipe(), log := Log(), calendar="AU")
    assert log.question.answers[0].changes.timezone == "Australia/Sydney"
