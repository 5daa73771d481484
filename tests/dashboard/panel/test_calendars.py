from datetime import date, timedelta

import pytest

from dashboard.locales import Translator
from dashboard.panel.calendar_guess import guess_calendar
from dashboard.panel.calendars import calendar_of, countries, holidays_of, parse_calendar
from dashboard.sources.files import read_file
from models.core.notes import Refusal
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import INPUTS, read

YEAR = date(2022, 1, 1), date(2022, 12, 31)


@pytest.mark.parametrize(
    ("text", "code"), [("be", "BE"), (" es-Cl", "ES-CL"), ("GB-ENG", "GB-ENG"), ("None", "none")]
)
def test_codes_in_any_case(text, code):
    assert parse_calendar(text) == code


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("UK", "mean GB?"),
        ("Belgique", "mean BE?"),
        ("england", "mean GB-ENG?"),
        ("ES-Madrid", "mean ES-MD or ES?"),
        ("DE-Augsburg", " DE?"),
        ("BE-", "mean BE?"),
        ("NYSE", "ISO 3166"),
        ("utils", "ISO 3166"),
        ("", "ISO 3166"),
    ],
)
def test_anything_else_is_refused_with_advice(text, advice):
    with pytest.raises(Refusal) as refused:
        parse_calendar(text)
    assert advice in Translator().note(refused.value.note)


@pytest.mark.parametrize(
    ("code", "day", "closed"),
    [
        ("GB-ENG", "2022-12-27", True),  # in place of a Sunday's Christmas
        ("SE", "2022-06-24", True),  # Midsummer Eve, by custom
        ("ES-CL", "2022-04-23", True),
        ("ES", "2022-04-23", False),
        ("BE", "2022-04-15", False),  # Good Friday closes only banks
        ("NL", "2022-04-15", False),
        ("US", "2022-10-10", False),  # Columbus Day
    ],
)
def test_only_days_on_which_hospitals_close(code, day, closed):
    assert (date.fromisoformat(day) in holidays_of(code, *YEAR)) == closed


def test_no_country_lists_every_sunday():
    for code in countries():
        days = holidays_of(code, *YEAR)
        assert sum(day.year == 2022 and day.weekday() == 6 for day in days) < 15, code


def test_weekend_and_hemisphere():
    found = {code: calendar_of(code, *YEAR) for code in ("BE", "IL", "AU-NSW", "FR-974")}
    assert [code for code, each in found.items() if each.southern] == ["AU-NSW", "FR-974"]
    assert (found["BE"].weekend, found["IL"].weekend) == ({5, 6}, {4, 5})


def test_observations_always_have_dates_and_holidays_reach_a_year_ahead():
    plain = read((INPUTS / "clean.csv").read_bytes())
    place, belgian = plain.places[0], plain.with_calendar("BE")
    calendar = plain.observations(place, "beds").calendar
    assert (calendar.first_day, calendar.holidays) == (plain.first_day, {})
    holidays = belgian.observations(place, "beds").calendar.holidays
    assert min(holidays) < plain.first_day
    assert max(holidays) > plain.last_day + timedelta(days=365)
    assert len({plain.fingerprint, belgian.fingerprint, plain.with_calendar("NL").fingerprint}) == 3
    assert belgian.with_calendar("none").holiday_names(place, "en") == {}


def test_names_are_in_the_language_or_else_in_english(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "uk")  # the package's own fallback
    asked = [("BE", "fr"), ("BE", "nl"), ("BE", "en"), ("DE", "nl")]
    names = [holidays_of(code, *YEAR, language)[date(2022, 12, 25)] for code, language in asked]
    assert names == ["Noël", "Kerstmis", "Christmas Day", "Christmas Day"]


@pytest.mark.parametrize(
    ("source", "codes"),
    [
        ("belgium", {"Belgium": "BE", "Flanders": "BE"}),
        ("germany", {"Germany": "DE", "Bayern": "DE-BY", "Sachsen": "DE-SN", "NRW": "DE-NW"}),
        ("france", {"Paris": "FR", "Moselle": "FR-57", "Bas-Rhin": "FR-6AE"}),
        ("jhu", {"Italy": "IT", "US": "US", "Diamond Princess": None}),
    ],
)
def test_a_source_knows_its_own(real, source, codes):
    panel = real(source)
    assert {name: panel.calendar_code(panel.find_place(name)) for name in codes} == codes
    assert all(parse_calendar(code) == code for code in panel.place_calendars.values())
    assert set(map(panel.with_calendar("NL").calendar_code, panel.places)) == {"NL"}


def test_so_does_a_file_in_its_layout(real_data):
    assert read_file(next(real_data.rglob("COVID19BE_HOSP.csv")).read_bytes()).calendar == "BE"


@pytest.mark.parametrize(
    ("languages", "zone", "code"),
    [
        (["fr-FR"], "Europe/Brussels", "BE"),
        (["en-US", "nl-BE"], "Europe/Paris", "FR"),
        (["nl-BE"], "Europe/Paris", "BE"),  # as Windows names Belgium's zone
        (["en"], "Asia/Kolkata", "IN"),
        (["en-GB"], "UTC", "GB-ENG"),
        (["es-419", "es"], "UTC", None),
    ],
)
def test_the_guess_from_a_browser(languages, zone, code):
    assert guess_calendar(languages, zone) == code


@pytest.mark.parametrize(
    ("code", "day", "closed"),
    [
        ("GB", date(2022, 4, 18), True),
        ("GB-SCT", date(2022, 4, 18), False),
        ("CH", date(2022, 6, 6), True),
        ("IE", date(2022, 4, 15), True),
        ("US-TX", date(2022, 3, 2), False),
        ("US-TX", date(2022, 1, 17), True),
    ],
)
def test_a_bare_country_and_a_state_keep_their_hospitals_days(code, day, closed):
    assert (day in holidays_of(code, *YEAR)) is closed


@pytest.mark.parametrize(("code", "asks"), [("GB", True), ("GB-WLS", False), ("BE", False)])
def test_the_region_is_asked_for_where_it_matters(code, asks):
    told = bedcast("forecast", INPUTS / "clean.csv", "--model", "flat", "--calendar", code)
    assert ("your own region" in told.err) is asks
