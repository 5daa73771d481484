"""Shapes that real files have: each is read rightly, or a question leads to it."""

from datetime import date

import numpy as np
import pytest

from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.sources.files import read_file
from models import Refusal
from tests.dashboard.reading.own.tables import (
    DAYS,
    INPUTS,
    as_csv,
    assert_replays,
    by_column,
    census,
    counts,
    read,
    refusal,
)
from tests.dashboard.reading.own.test_meaning import on

NOISE = np.random.default_rng(22)
STAYING, OTHERS = census(NOISE, 200, len(DAYS)), census(NOISE, 90, len(DAYS))
COMING, GOING = NOISE.poisson(30, (2, len(DAYS)))


def trap(name):
    return next((INPUTS / "more-traps").glob(f"{name}.*")).read_bytes()


def by_first_answers(content, questions, name=""):
    """Read by taking the first answer to exactly that many questions."""
    recipe = Recipe()
    for _ in range(questions):
        with pytest.raises(Refusal):
            read_file(content, recipe, log := Log(), name)
        recipe = log.question.answers[0].applied(recipe)
    panel = read_file(content, recipe, log := Log(), name)
    assert_replays(content, log.recipe_after(recipe), panel)
    return panel


@pytest.mark.parametrize(
    ("name", "questions", "place", "wanted"),
    [
        ("country-boards-and-councils", 0, None, {"admissions": 982}),
        ("daily-change-beside-level", 0, None, {"beds": 434}),
        ("chance-subtotal-three-weeks", 0, None, {"beds": 3030}),
        ("census-7-day-sum-and-average", 0, None, {"beds": 210.43}),
        ("surge-capacity-in-use", 0, None, {"beds": 343}),
        ("occupied-is-one-part", 1, None, {"beds": 506, "capacity": 600}),
        ("places-under-nome-header", 1, "Zona Baixa", {"beds": 60}),
        ("question-omits-occupancy-rows", 1, None, {"beds": 108}),
        ("beds-row-under-ward-names", 0, None, {"beds": 116, "capacity": 138}),
        ("beds-row-under-ward-names", 0, "Cardiology", {"beds": 36, "capacity": 32}),
        ("occupied-and-beds-under-each-ward", 0, "Cardiology", {"beds": 36, "capacity": 32}),
        ("total-formula-over-empty-days", 0, None, {"beds": 116}),
    ],
)
def test_the_last_day_of_a_file_that_misleads(name, questions, place, wanted):
    assert on(by_first_answers(trap(name), questions), place) == wanted


def test_a_column_is_found_on_the_smaller_sheet():
    assert on(read(trap("counts-on-smaller-sheet"), {"beds": "NOW_IN"}))["beds"] == 241


def test_a_unit_in_a_column_is_heeded():
    assert "“display” gives the unit as “Percent”" in refusal(trap("unit-column-says-percent"))


def test_bare_columns_that_move_like_arrivals_are_asked_about():
    content = by_column({"Dato": DAYS, "Nord": COMING, "Syd": GOING, "Total": COMING + GOING})
    assert counts(by_first_answers(content, 1), "admissions") == [*COMING + GOING]
    content = by_column({"Dato": DAYS, "Nord": STAYING, "Syd": OTHERS, "Total": STAYING + OTHERS})
    assert counts(by_first_answers(content, 0)) == [*STAYING + OTHERS]
    assert [*by_first_answers(content, 1, "uci_por_region.csv").series] == ["icu"]


def test_a_total_between_its_places_is_an_average_of_rates():
    mean = (STAYING + OTHERS) // 4
    columns = {"Date": DAYS, "Elm": STAYING // 2, "Oak": OTHERS // 2, "Total": mean}
    assert counts(by_first_answers(by_column(columns), 1), "occupancy") == [*mean]


def test_the_hospitalised_may_be_those_who_came():
    for values, questions, series in ((STAYING, 0, "beds"), (COMING, 1, "admissions")):
        content = by_column({"fecha": DAYS, "hospitalizados": values})
        assert counts(by_first_answers(content, questions), series) == [*values]


def test_a_file_with_only_deaths_understood_asks_for_its_patients():
    content = by_column({"date": DAYS, "deaths": GOING // 9, "pacientu": STAYING, "x": COMING})
    assert counts(by_first_answers(content.replace(b"pacientu", b"slimnieki"), 2)) == [*STAYING]


def test_a_date_written_once_holds_for_the_rows_below():
    days = zip(DAYS, STAYING, OTHERS, strict=True)
    rows = [row for day, one, other in days for row in ([day, "Elm", one], ["", "Oak", other])]
    assert counts(read(as_csv(["date", "territory", "occupied"], *rows))) == [*STAYING + OTHERS]


def test_years_and_weeks_are_known_by_their_numbers():
    panel = read(
        by_column({"A": [2025] * 40, "B": range(1, 41), "occupied": STAYING, "icu": GOING})
    )
    assert (panel.step_days, panel.last_day) == (7, date(2025, 10, 5))


def test_years_months_and_days_are_known_by_their_numbers():
    parts = zip(
        "ABC", zip(*((day.year, day.month, day.day) for day in DAYS), strict=True), strict=True
    )
    assert read(by_column(dict(parts) | {"occupied": STAYING})).last_day == DAYS[-1]


def test_a_running_total_is_offered_after_a_smaller_count():
    with pytest.raises(Refusal):
        read_file(by_column({"date": DAYS, "x": COMING.cumsum(), "y": STAYING}), log=(log := Log()))
    assert log.question.answers[0].changes.columns == {"value": "y"}


def test_free_beds_are_offered_after_the_patients():
    content = by_column({"date": DAYS, "FZHospFree": STAYING, "FZHosp": OTHERS, "x": GOING})
    assert counts(by_first_answers(content, 2)) == [*OTHERS]


def test_the_day_of_the_export_is_not_the_date():
    columns = {"GIORNO1": DAYS, "occupied": STAYING, "file_date": [DAYS[-1]] * len(DAYS)}
    assert counts(read(by_column(columns))) == [*STAYING]


def test_a_remark_on_every_weekend_can_be_skipped():
    noted = [
        n if day.weekday() < 5 else "not collected" for day, n in zip(DAYS, STAYING, strict=True)
    ]
    panel = by_first_answers(by_column({"date": DAYS, "occupied": noted}), 1)
    assert [*filter(None, counts(panel))] == [n for n in noted if n != "not collected"]


@pytest.mark.parametrize("path", sorted(INPUTS.rglob("[!.]*.*")), ids=lambda path: path.name)
def test_a_saved_recipe_reads_its_file_again(path):
    recipe, content = Recipe(), path.read_bytes()
    for _ in range(3):
        try:
            panel = read_file(content, recipe, log := Log())
        except Refusal:
            if not (log.question and log.question.answers):
                break
            recipe = log.question.answers[0].applied(recipe)
        else:
            assert_replays(content, log.recipe_after(recipe), panel)
            return
    assert path.stem in {"notice", "unit-column-says-percent", "incidence-rate-by-age"}


def test_a_rota_of_alternate_weeks_is_no_rolling_sum():
    on_take = NOISE.poisson(np.where(np.arange(len(DAYS)) % 14 < 7, 60, 25))
    assert counts(read(by_column({"date": DAYS, "admissions": on_take})), "admissions") == [
        *on_take
    ]


@pytest.mark.parametrize(("hourly", "is_lost"), [(15, True), (2, False)])
def test_a_busy_day_that_lacks_hours_is_unknown_but_short_sundays_are_whole(hourly, is_lost):
    gap = next(day for day in DAYS[10:] if day.weekday() == 2)
    hours = {day: 8 if day.weekday() == 6 or day == gap else 24 for day in DAYS}
    rows = [[f"{day} {hour:02}:00", hourly] for day in DAYS for hour in range(hours[day])]
    found = counts(read(as_csv(["Time", "Attendances"], *rows)), "attendances")
    wanted = [None if is_lost and day == gap else hourly * hours[day] for day in DAYS]
    assert found[1:-1] == wanted[1 : len(found) - 1]
    assert len(found) >= len(DAYS) - 1


def test_a_morning_of_hourly_counts_is_no_whole_day():
    def hours(count):
        times = (f"2026-03-{2 + at // 24:02} {at % 24:02}:00" for at in range(count))
        return by_column({"time": times, "admissions": [6] * count})

    assert counts(read(hours(24), {"date": "time"}), "admissions") == [144]
    assert "no day has all of its hours" in refusal(hours(8), columns={"date": "time"})
