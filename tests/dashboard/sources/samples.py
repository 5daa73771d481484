"""Small made-up files in the layouts of the public sources, and ways to look at the results."""

from datetime import date, timedelta

import numpy as np

from dashboard.locales import Translator
from dashboard.sources.public import SOURCES
from tests.france_file import CODES

PROVINCES = {
    "Antwerpen": "Flanders",
    "BrabantWallon": "Wallonia",
    "Brussels": "Brussels",
    "Hainaut": "Wallonia",
    "Limburg": "Flanders",
    "Liège": "Wallonia",
    "Luxembourg": "Wallonia",
    "Namur": "Wallonia",
    "OostVlaanderen": "Flanders",
    "VlaamsBrabant": "Flanders",
    "WestVlaanderen": "Flanders",
}
DEPARTMENTS = [code for code in CODES if code != "978"]
START = date(2021, 3, 10)


def day(number):
    return START + timedelta(days=number)


def lines(*rows):
    return "\n".join(rows) + "\n"


def belgian_hospitals(days=6, beds=100):
    """Every province has `beds` on the first day, and one more each day."""
    return lines(
        "DATE,PROVINCE,REGION,NR_REPORTING,TOTAL_IN,TOTAL_IN_ICU,NEW_IN,NEW_OUT",
        *(
            f"{day(n)},{province},{region},9,{beds + n},10,4,3"
            for n in range(days)
            for province, region in PROVINCES.items()
        ),
    )


def belgian_tests(days=6):
    places = [*PROVINCES.items(), ("NA", "NA")]
    return lines(
        "DATE,PROVINCE,REGION,TESTS_ALL,TESTS_ALL_POS",
        *(f"{day(n)},{name},{region},50,5" for n in range(days) for name, region in places),
    )


def belgian_cases(days=6):
    return lines(
        "DATE,PROVINCE,REGION,AGEGROUP,SEX,CASES",
        *(
            f"{day(n)},{name},{region},40-49,{sex},2"
            for n in range(days)
            for name, region in PROVINCES.items()
            for sex in "FM"
        ),
    )


def belgian_deaths(days=6):
    regions = ("Brussels", "Flanders", "Wallonia")
    return lines(
        "DATE,REGION,AGEGROUP,SEX,DEATHS",
        *(f"{day(n)},{region},85+,F,1" for n in range(days) for region in regions),
    )


def french_occupancy(days=4):
    """Each department gains a bed a day, discharges 3 patients and loses 1."""
    return lines(
        "dep;sexe;jour;hosp;rea;rad;dc",
        *(
            f"{code};{sex};{day(n)};{20 + n if sex == 0 else 7};2;{3 * n};{n}"
            for n in range(days)
            for code in DEPARTMENTS
            for sex in range(3)
        ),
    )


def read(source, *texts):
    releases = [SOURCES[source].read(text.encode()) for text in texts]
    return SOURCES[source].combine({release.file: release for release in releases})


def values(panel, place, series):
    """As a list, with None for unknown."""
    row = panel.series[series][panel.places.index(panel.find_place(place))]
    return [None if np.isnan(value) else value for value in row]


def value_on(panel, place, series, when):
    return values(panel, place, series)[panel.day_of(date.fromisoformat(when))]


def peak(panel, place, series, until=None):
    row = panel.series_of(panel.find_place(place))[series]
    row = row[: panel.day_of(date.fromisoformat(until)) + 1] if until else row
    return np.nanmax(row), str(panel.date_of(np.nanargmax(row)))


def say(note):
    return Translator(iso_dates=True).note(note)


def repairs(panel):
    """Each repair's text by code, which also shows that every one can be put in words."""
    return {note.code: say(note) for note in panel.repairs}
