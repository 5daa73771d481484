"""A known table, dressed at random, gives the truth or a question: never another number."""

from datetime import date, timedelta
from random import Random

import numpy as np
import pytest

from dashboard.data.files import read_file
from dashboard.data.reading.own.choices import Choices, Findings
from models import Refusal
from tests.dashboard.data.reading.own.tables import as_csv, counts

NAMES = [
    *("Northfield", "Royal Free", "Freiburg", "Open Arms", "Los Robles", "New Cross", "Day Street"),
    *("Critical Hill", "Alta Vista", "Deadwood", "Exchange", "Presentation", "Westmere", "Somme"),
    *("Vrije Stad", "Ratio Park", "Admissions Lane", "Bedford", "Total Care", "Weekes", "Code Bay"),
]
BEDS = ["beds", "Occupied beds", "inpatients", "Lits occupés", "Camas ocupadas", "Ricoverati"]
EXTRAS = {
    "year": lambda day, beds, row: day.year,
    "row": lambda day, beds, row: row + 1,
    "icu_shortage": lambda day, beds, row: row % 3 % 2,
    "occupancy %": lambda day, beds, row: round(beds / 9.7, 1),
    "patients per 100k": lambda day, beds, row: round(beds / 3.1, 2),
    "remark": lambda day, beds, row: ("", "checked", "late")[row % 7 % 3],
}


def known_table(random):
    days = [date(2025, 3, 1) + timedelta(days=n) for n in range(random.choice([6, 10, 20, 70]))]
    noise = np.random.default_rng(random.getrandbits(32))
    names = random.sample(NAMES, random.randint(2, 9))
    return days, {f"{n} Hospital": noise.poisson(random.randint(20, 300), len(days)) for n in names}


def with_sums(places, random):
    rows, sums = list(places.values()), {}
    if len(rows) > 3 and random.random() < 0.6:
        cut = random.randint(2, len(rows) - 2)
        sums["Coast"] = sum(rows[:cut])
        if random.random() < 0.7:
            sums["Uplands"] = sum(rows[cut:])
    if random.random() < 0.5:
        sums[random.choice(["Total", "Arboria", "All"])] = sum(rows)
    return dict(random.sample([*(places | sums).items()], len(places) + len(sums)))


def wide(days, places, random):
    return [["Date", *places], *zip(days, *places.values(), strict=True)]


def turned(days, places, random):
    return [["Hospital", *days], *([name, *beds] for name, beds in places.items())]


def long(days, places, random):
    extras = random.sample(sorted(EXTRAS), random.randint(0, 3))
    everyone = random.choice([None, None, "total", "All ages", "00+", "Population"])
    rows = []
    for name, series in places.items():
        for day, beds in zip(days, series.tolist(), strict=True):
            groups = {"0-64": beds // 3, "65+": beds - beds // 3, everyone: beds}
            for age, count in groups.items() if everyone else [("", beds)]:
                more = [EXTRAS[extra](day, count, len(rows)) for extra in extras]
                rows.append([day, name, age, count, *more])
    header = ["date", random.choice(["hospital", "location"]), "age", random.choice(BEDS), *extras]
    order = random.sample(range(len(header)), len(header))
    return [[row[at] for at in order] for row in [header, *rows]]


def by_measure(days, places, random):
    rows = [
        [day, name, label, value]
        for name, series in places.items()
        for day, beds in zip(days, series.tolist(), strict=True)
        for label, value in (("Occupied beds", beds), ("Occupied beds per million", beds / 4))
    ]
    return [["date", "site", "indicator", "value"], *rows]


@pytest.mark.parametrize("seed", range(300))
def test_the_truth_or_a_question(seed):
    random = Random(seed)
    days, places = known_table(random)
    shape = random.choice([wide, turned, long, long, by_measure])
    content, findings = as_csv(*shape(days, with_sums(places, random), random)), Findings()
    try:
        readings = [read_file(content, findings=findings)]
    except Refusal:
        assert findings.question
        readings = [read_file(content, a.applied(Choices())) for a in findings.question.answers]
    assert sum(places.values()).tolist() in [counts(table) for table in readings]
    assert all(list(table.series) == ["beds"] for table in readings)
    assert all(use.role or use.reason for use in findings.account.columns)
