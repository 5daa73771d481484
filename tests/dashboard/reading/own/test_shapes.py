"""Places, wide tables, weeks, running totals and stays."""

from datetime import date, timedelta
from itertools import accumulate

import numpy as np
import pytest

from tests.dashboard.reading.own.tables import (
    ADMISSIONS,
    BEDS,
    DAYS,
    HEADER,
    ICU,
    INPUTS,
    ROWS,
    as_csv,
    as_xlsx,
    assert_is_reference,
    by_column,
    counts,
    notes,
    read,
    refusal,
)

BOTH = [beds + admissions for beds, admissions in zip(BEDS, ADMISSIONS, strict=True)]
STAYS = [line.split(",") for line in (INPUTS / "stays.csv").read_text().split()[1:]]


def by_place(header="place", **places):
    rows = (
        [day, name, n] for name, beds in places.items() for day, n in zip(DAYS, beds, strict=False)
    )
    return as_csv(["date", header, "beds"], *rows)


def outline(panel):
    return [(p.name, "added" if p.added else "part" if p.is_part else "") for p in panel.places]


@pytest.mark.parametrize("header", ["place", "Ziekenhuis", "Service", "Zone"])
def test_places_get_a_total(header):
    panel = read(by_place(header, South=ADMISSIONS, North=BEDS))
    assert outline(panel) == [("Total", "added"), ("North", "part"), ("South", "part")]
    assert counts(panel) == BOTH


@pytest.mark.parametrize("name", ["TOTAAL", "Region"])
def test_a_total_in_the_file_is_not_counted_twice(name):
    panel = read(by_place(North=BEDS, South=ADMISSIONS, **{name: BOTH}))
    assert outline(panel) == [(name, ""), ("North", "part"), ("South", "part")]


def test_a_place_whose_name_means_sum_is_still_a_part():
    assert counts(read(by_place(Oise=BEDS, Somme=ADMISSIONS))) == BOTH


def test_patients_are_never_taken_for_places():
    assert "two different values" in refusal(by_place("Name", P1=BEDS, P2=ICU))
    assert "two different values" in refusal(by_place("Patient location", P1=BEDS, P2=ICU))
    assert "a row for each patient" in refusal(as_csv(["Patient", *DAYS], ["P1", *[1] * 84]))


def test_a_share_or_a_worded_count_is_not_passed_off_as_beds():
    shares = [f"{(beds + 0.5) / 200:.4f}" for beds in BEDS]
    assert counts(read(by_column({"date": DAYS, "Occupancy": shares, "Beds": BEDS}))) == BEDS
    worded = by_column({"date": DAYS, "Lits occupés": [f"{n} lits" for n in BEDS], "Réa": ICU})
    assert "“4 lits” in the column “Lits occupés” is not a count" in refusal(worded)


def test_a_subtotal_is_not_counted_twice():
    panel = read(by_place(A=BEDS, B=ADMISSIONS, Coast=BOTH, C=ICU))
    assert counts(panel) == np.add(BOTH, ICU).tolist()


def test_the_total_is_unknown_when_a_part_is():
    panel = read(by_place(A=BEDS, B=[*ADMISSIONS[:5], "", *ADMISSIONS[6:]]))
    assert counts(panel) == [*BOTH[:5], None, *BOTH[6:]]


def test_a_file_cut_at_a_day_gives_the_same_values_up_to_it():
    places = {"A": BEDS, "Late": [""] * 30 + ICU[30:], "Closed": ADMISSIONS[:20]}
    whole = read(by_place(**places))
    assert counts(whole)[-1] == BEDS[-1] + ICU[-1]
    assert "first for Late on 2025-12-03" in notes(whole)
    for days in (15, 25, 40, 60):
        cut = read(by_place(**{name: beds[:days] for name, beds in places.items()}))
        assert counts(cut) == counts(whole)[:days]


def test_spellings_of_a_place_are_one_place():
    panel = read(by_place(**{"Liège": BEDS[:60], "LIEGE ": [""] * 60 + BEDS[60:]}))
    assert (outline(panel), counts(panel)) == ([("Liège", "")], BEDS)


def test_wards_of_several_hospitals():
    rows = [
        [d, site, ward, n]
        for d, n in zip(DAYS, BEDS, strict=True)
        for site in "AB"
        for ward in (1, 2)
    ]
    content = as_csv(["date", "hospital", "ward", "beds"], *rows)
    names = ["Total", "A / 1", "A / 2", "B / 1", "B / 2", "A", "B"]
    assert [place.name for place in read(content).places] == names
    assert counts(read(content, {"ward": ""}, repeats="sum"), place="B") == [2 * n for n in BEDS]


def test_merged_cells_repeat_the_one_above():
    pairs = zip(DAYS, BEDS, ADMISSIONS, strict=True)
    rows = [row for day, a, b in pairs for row in ([day, "A", a], ["", "B", b])]
    assert counts(read(as_csv(["date", "ward", "beds"], *rows))) == BOTH


WIDE = {
    "wards": by_column({"Date": DAYS, "Ward A": BEDS, "Ward B": ADMISSIONS}),
    "with a total": by_column({"Date": DAYS, "North": BEDS, "South": ADMISSIONS, "Total": BOTH}),
    "series named": by_column({"Date": DAYS, "Site A beds": BEDS, "Site B beds": ADMISSIONS}),
    "dates across": as_csv(["Hospital", *DAYS], ["North", *BEDS], ["South", *ADMISSIONS]),
    "two header rows": as_csv(
        ["Date", "Site A", "", "Site B", ""],
        ["", "Beds", "ICU", "Beds", "ICU"],
        *([day, beds, icu, admissions, 0] for day, beds, icu, admissions in ROWS),
    ),
    "a sheet each": as_xlsx(
        **{
            name: [HEADER[:2], *zip(DAYS, beds, strict=True)]
            for name, beds in (("Site A", BEDS), ("Site B", ADMISSIONS))
        }
    ),
}


@pytest.mark.parametrize("kind", WIDE)
def test_wide_tables(kind):
    panel = read(WIDE[kind])
    assert counts(panel) == BOTH
    assert [counts(panel, place=p.name) for p in panel.places[1:]] == [BEDS, ADMISSIONS]


def test_columns_that_say_nothing_are_not_added_up_unasked():
    content = by_column({"date": DAYS, "x": BEDS, "y": ADMISSIONS})
    assert "not clear which column" in refusal(content)
    assert counts(read(content, layout="wide", counts="icu"), "icu") == BOTH
    two = by_column({"date": DAYS, "Flu beds": BEDS, "RSV beds": ICU, "ICU": ICU})
    assert "Flu beds and RSV beds could each be" in refusal(two)


def test_one_unnamed_column_is_taken_as_beds_with_a_warning():
    panel = read(as_csv(*zip(DAYS, BEDS, strict=True)))
    assert counts(panel) == BEDS
    assert "was taken as “Occupied beds”" in notes(panel)


@pytest.mark.parametrize("header", ["Count", "Number of patients"])
def test_patients_by_day_of_admission_are_admissions(header):
    assert list(read(by_column({"Admission date": DAYS, header: ADMISSIONS})).series) == [
        "admissions"
    ]


@pytest.mark.parametrize(
    "columns",
    [
        {"Beds": [200] * 84, "Occupied": BEDS},
        {"Total beds": [200] * 84, "beds": BEDS},
        {"Lits disponibles": [200] * 84, "Total": BEDS, "Réa": ICU},
        {"Available": np.subtract(200, BEDS), "Ward": np.subtract(BEDS, ICU), "ICU": ICU},
    ],
)
def test_vague_headers_are_settled_by_the_other_columns_with_a_warning(columns):
    panel = read(by_column({"date": DAYS, **columns}))
    assert (counts(panel), counts(panel, "capacity")) == (BEDS, [200] * 84)
    assert "does not say exactly what it counts" in notes(panel)


def test_sheets_that_disagree_are_refused_until_one_is_chosen():
    content = as_xlsx(old=[HEADER, [DAYS[0], 9, 1, 4], *ROWS[1:]], new=[HEADER, *ROWS])
    assert "9 in row 2 of the sheet “old” and 4 in row 2 of the sheet “new”" in refusal(content)
    assert_is_reference(read(content, sheet="NEW"))
    assert "no sheet “x”" in refusal(content, sheet="x")


def test_the_last_count_of_a_day_is_the_latest():
    rows = [[f"{day} {hour}:00", n] for day in DAYS[:3] for hour, n in ((20, 7), (8, 5))]
    assert counts(read(as_csv(["date", "beds"], *rows), repeats="last")) == [7, 7, 7]


def test_missing_days_are_zero_only_if_asked():
    content = as_csv(["date", "admissions"], *([DAYS[n], 2] for n in (0, 1, 3)))
    assert counts(read(content), "admissions") == [2, 2, None, 2]
    assert counts(read(content, missing="zero"), "admissions") == [2, 2, 0, 2]


@pytest.mark.parametrize(
    "weeks",
    [
        {"week": ["2025-W51", "2025-W52", "2026-W01"]},
        {"Semaine": ["2025-S51", "2025-S52", "2026-S1"]},
        {"Woche": ["KW 51/2025", "KW 52/2025", "KW 1/2026"]},
        {"week": [202551, 202552, 202601]},
        {"Jahr": [2025, 2025, 2026], "KW": [51, 52, 1]},
        {"Week ending": ["21/12/2025", "28/12/2025", "04/01/2026"]},
    ],
)
def test_weeks(weeks):
    content = by_column(weeks | {"beds": [10, 20, 30], "admissions": [7, 14, 21]})
    panel = read(content)
    assert (panel.first_day, panel.step_days) == (date(2025, 12, 21), 7)
    assert counts(panel) == [10, *[None] * 6, 20, *[None] * 6, 30]
    assert counts(panel, "admissions")[::7] == [7, 14, 21]
    assert panel.measure_of("admissions").is_weekly
    one_day = read(content, cadence="weekly-day")
    assert counts(one_day, "admissions")[::7] == [7, 14, 21]
    assert not one_day.measure_of("admissions").is_weekly


def test_monthly_counts_are_refused():
    months = [date(2025, month, 28) for month in range(1, 13)]
    assert "31 days apart" in refusal(by_column({"date": months, "beds": BEDS}))


@pytest.mark.parametrize("header", ["Cumulative deaths", "Total décès"])
def test_running_totals_become_daily_counts(header):
    totals = list(accumulate(ADMISSIONS))
    totals[-1] = totals[-2] - 1
    panel = read(by_column({"date": DAYS, "beds": BEDS, header: totals}))
    assert counts(panel, "deaths") == [None, *ADMISSIONS[1:-1], None]
    assert counts(panel, "total_deaths") == totals
    assert "falls 1 time, first on 2026-01-25" in notes(panel)


def test_beds_and_capacity_are_put_together_from_their_parts():
    others = np.subtract(BEDS, ICU)
    columns = {"Lits hors réa": others, "Réa": ICU, "Lits libres": np.subtract(200, BEDS)}
    panel = read(by_column({"date": DAYS, **columns, "Capacité réa": [30] * 84}))
    assert counts(panel) == BEDS
    assert (counts(panel, "capacity"), counts(panel, "icu_capacity")) == ([200] * 84, [30] * 84)


@pytest.mark.parametrize(
    "header",
    [
        ["Patient", "Date de naissance", "Lit", "Date d'entrée", "Date de sortie"],
        ["Fallnummer", "Geburtsdatum", "Bett", "Aufnahme", "Entlassung"],
        ["MRN", "Birth date", "Bed", "Date in", "Date out"],
        ["MRN", "DOB", "ICU", "Admit Date", "Disch Date"],
        ["Stay id", "DOB", "Age", "Start", "End"],
    ],
)
def test_stays_with_other_columns(header):
    def stamp(day, otherwise):
        return f"{date.fromisoformat(day):%d/%m/%Y} 14:05" if day else otherwise

    rows = [
        [
            f"P{n}",
            "01/02/1950",
            n % 40,
            stamp(start, ""),
            stamp(end, ("", "31/12/9999", "en cours")[n % 3]),
        ]
        for n, (start, end) in enumerate(STAYS)
    ]
    panel = read(as_csv(header, *rows, rows[5], ["Total", "", "", len(rows), ""]))
    assert (counts(panel), counts(panel, "admissions")) == (BEDS, ADMISSIONS)
    assert "Dropped 1 repeated row" in notes(panel)


def test_stays_by_ward_with_intensive_care():
    header = ["ward", "admitted", "discharged", "ICU admission", "ICU discharge"]
    rows = [
        ["A", DAYS[0], DAYS[3], DAYS[1], ""],
        ["B", DAYS[1], DAYS[1], "", ""],
        ["B", DAYS[1], "", DAYS[1], DAYS[2]],
    ]
    panel = read(as_csv(header, *rows))
    assert counts(panel) == [1, 2, 2, 1]
    assert counts(panel, "icu") == [0, 2, 1, 0]
    assert counts(panel, "admissions", "B") == [0, 2, 0, 0]


def test_stays_followed_past_the_last_admission_end_there():
    later = [[start, end or DAYS[-1] + timedelta(days=9)] for start, end in STAYS]
    assert counts(read(as_csv(["admitted", "discharged"], *later))) == BEDS


def test_stays_that_would_mislead():
    header = ["admitted", "discharged"]
    assert "Every stay has ended" in notes(read(as_csv(header, *(s for s in STAYS if s[1]))))
    assert "row 3 ends on “2025-11-03”, before" in refusal(
        as_csv(header, STAYS[0], [DAYS[5], DAYS[0]])
    )
    assert "row 3 has no date" in refusal(as_csv(header, STAYS[0], ["", DAYS[0]], STAYS[1]))
    named = as_csv(["name", *header], *([f"P{n}", *stay] for n, stay in enumerate(STAYS)))
    assert "may identify patients" in refusal(named, columns={"place": "name"})


@pytest.mark.parametrize("country", ["Belgium", "Germany"])
def test_a_country_is_the_total_of_its_other_places(real_data, country):
    panel = read((real_data.parent / "benchmark" / f"{country.lower()}.csv").read_bytes())
    assert outline(panel)[0] == (country, "")
    assert all(place.is_part for place in panel.places[1:])
