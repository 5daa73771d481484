"""A known table, dressed at random, gives the truth or a question: never another number."""

from datetime import date, timedelta
from random import Random

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from tests.dashboard.reading.own.tables import (
    as_csv,
    assert_replays,
    by_column,
    census,
    counts,
    own_answers,
)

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


def readings_of(content, choices, log):
    try:
        panel = read_file(content, choices, log)
    except Refusal:
        assert log.question
    else:
        assert_replays(content, log.recipe_after(choices), panel)
        return [panel]
    answered = (answer.applied(choices) for answer in own_answers(log))
    return [table for made in answered for table in readings_of(content, made, Log())]


@pytest.mark.parametrize("seed", range(300))
def test_the_truth_or_a_question(seed):
    random = Random(seed)
    days, places = known_table(random)
    shape = random.choice([wide, turned, long, long, by_measure])
    content, log = as_csv(*shape(days, with_sums(places, random), random)), Log()
    readings = readings_of(content, Recipe(), log)
    if log.question:  # these counts have no memory, so they might be admissions
        readings = [table for table in readings if list(table.series) != ["admissions"]]
    assert sum(places.values()).tolist() in [counts(table) for table in readings]
    assert all(list(table.series) == ["beds"] for table in readings)
    assert all(use.role or use.reason for use in log.account.columns)


class Hospital:
    """Two sites whose patients stay. Each method gives columns, and the series that they hold."""

    def __init__(self, random):
        self.random, self.noise = random, np.random.default_rng(random.getrandbits(32))
        self.days = random.choice([42, 70, 200])
        self.names = random.sample(["North", "Westmere", "Somme", "Bedford", "Riverside"], 2)
        self.one, self.other = self.patients(150, 400), self.patients(40, 100)
        self.beds = self.one + self.other

    def patients(self, fewest, most):
        size, stay = self.random.randint(fewest, most), self.random.randint(4, 12)
        return census(self.noise, size, self.days, stay)

    def arrivals(self):
        weekend = np.where(np.arange(self.days) % 7 < 2, self.random.uniform(0.6, 1), 1)
        return self.noise.poisson(self.random.randint(5, 80) * weekend)

    def sites(self):
        ending = self.random.choice(["Hospital", "ward", "site beds"])
        return {f"{n} {ending}": v for n, v in zip(self.names, (self.one, self.other), strict=True)}

    def hospitalisations(self):
        role, values = self.random.choice([("beds", self.beds), ("admissions", self.arrivals())])
        return {self.random.choice(["Hospitalizations", "Hospitalisations"]): values}, {
            role: values
        }

    def beds_and_a_disease(self):
        ill = self.patients(5, 40)
        if self.random.random() < 0.5:
            return {"Beds": self.beds, "COVID patients": ill}, {"beds": self.beds}
        opened = 100 + np.arange(self.days) // self.random.randint(5, 30)
        return {"Beds": opened, "Flu patients": ill}, {"beds": ill, "capacity": opened}

    def a_stranger(self):
        degrees = self.noise.normal(15, 3, self.days).round(1)
        name, values = self.random.choice([("Calls", self.arrivals()), ("Outside", degrees)])
        return self.sites() | {name: values}, {"beds": self.beds}

    def a_near_total(self):
        near = self.beds + self.random.choice([-1, 1]) * (
            4 + self.noise.binomial(2, 0.2, self.days)
        )
        return self.sites() | {"Arboria": near}, {"beds": near}

    def admissions_in_parts(self):
        kinds = self.random.choice([("Elective", "Emergency"), ("Planned", "Unplanned")])
        parts = {f"{kind} admissions": self.arrivals() for kind in kinds}
        return parts | {"Patients": self.beds}, {
            "beds": self.beds,
            "admissions": sum(parts.values()),
        }

    def a_lone_capacity(self):
        capacity = np.full(self.days, self.beds.max() + 9)
        return self.sites() | {"Capacity": capacity}, {"beds": self.beds, "capacity": capacity}

    def measures_by_site(self):
        icu, columns = [self.patients(4, 12), self.patients(2, 8)], {}
        for name, beds, critical in zip(self.names, (self.one, self.other), icu, strict=True):
            columns |= {f"{name} beds": beds, f"{name} ICU": critical}
        return columns, {"beds": self.beds, "icu": sum(icu)}


DOUBTFUL = [
    *(Hospital.hospitalisations, Hospital.beds_and_a_disease, Hospital.a_stranger),
    *(Hospital.a_near_total, Hospital.admissions_in_parts, Hospital.a_lone_capacity),
    Hospital.measures_by_site,
]


@pytest.mark.parametrize("seed", range(105))
def test_doubtful_columns_give_the_truth_or_a_question(seed):
    hospital = Hospital(random := Random(seed))
    columns, truth = DOUBTFUL[seed % len(DOUBTFUL)](hospital)
    days = [date(2025, 3, 1) + timedelta(days=n) for n in range(hospital.days)]
    content = by_column({"Date": days} | dict(random.sample([*columns.items()], len(columns))))
    readings = readings_of(content, Recipe(), Log())
    read_back = [{name: counts(table, name) for name in table.series} for table in readings]
    assert {name: values.tolist() for name, values in truth.items()} in read_back


def made_up_word(random):
    return "".join(random.choice("bdgklmvz") + random.choice("aiou") for _ in range(4))


def qualified(hospital, word):
    header = hospital.random.choice(
        ["{} beds", "Patients {}", "Lits {}", "{}betten", "Census ({})"]
    )
    return {header.format(word): hospital.other}


def beside_the_whole(hospital, word):
    whole = hospital.random.choice(["Beds", "Patients", "Total"])
    return {f"Occupied beds {word}": hospital.other, whole: hospital.beds}


def under_a_capacity(hospital, word):
    return {f"{word} patients": hospital.other, "Capacity": [hospital.beds.max()] * hospital.days}


def in_each_ward(hospital, word):
    return {f"Ward {name} {word} beds": hospital.patients(5, 20) for name in "ABC"}


def other_admissions(hospital, word):
    return {"Census": hospital.beds, f"{word} admissions": hospital.arrivals()}


def negated(hospital, word):
    size = np.full(hospital.days, hospital.beds.max() + 9)
    return {"Beds not occupied": size - hospital.beds, "Capacity": size, word: hospital.arrivals()}


def within_each_week(hospital, word):
    totals = np.cumsum(np.resize(hospital.arrivals(), (hospital.days, 7)), axis=1).ravel()
    return {"Census": hospital.beds, f"Admissions {word}": totals}


MISLEADING = [
    *(qualified, beside_the_whole, under_a_capacity, in_each_ward),
    *(other_admissions, negated, within_each_week),
]


@pytest.mark.parametrize("seed", range(70))
def test_a_word_that_no_list_holds_gives_the_truth_a_question_or_a_doubt(seed):
    hospital = Hospital(random := Random(seed))
    columns = MISLEADING[seed % len(MISLEADING)](hospital, word := made_up_word(random))
    days = [date(2025, 3, 1) + timedelta(days=n) for n in range(hospital.days)]
    content, log = by_column({"Date": days} | columns), Log()
    readings = readings_of(content, Recipe(), log)
    truth = {"beds": hospital.beds.tolist()}
    for table in readings[:1]:
        patients = {name: counts(table, name) for name in table.series if name != "capacity"}
        doubts = [note.values["column"] for note in table.repairs if note.code == "doubt.header"]
        assert patients == truth or any(word in header for header in doubts) or log.question


@pytest.mark.parametrize("seed", range(20))
def test_stays_end_on_the_plain_date_or_are_doubted(seed):
    random, first = Random(seed), date(2025, 3, 1)
    starts = sorted(random.randrange(60) for _ in range(300))
    ends = [start + random.randint(1, 9) for start in starts]
    other = f"Discharge {made_up_word(random)} date"
    named = {"Admitted": starts, other: [start + random.randint(1, 5) for start in starts]}
    named |= {"Discharged": ends} if seed % 2 else {}
    dated = {
        header: [first + timedelta(days=n) if n < 60 else "" for n in named[header]]
        for header in random.sample(sorted(named), len(named))
    }
    table = read_file(by_column(dated))
    doubts = [note.values["column"] for note in table.repairs if note.code == "doubt.header"]
    assert doubts == ([] if seed % 2 else [other])
    present = sum(start <= 30 < end for start, end in zip(starts, ends, strict=True))
    assert doubts or counts(table)[30 - starts[0]] == present
