from datetime import date

import numpy as np
import pytest

from dashboard.settings import Settings
from dashboard.sources import catalog
from dashboard.sources.public import demo_hospital
from dashboard.sources.public.demo_hospital import hospital_until
from models.core.findings import Consequence
from tests.dashboard.everyday import marked

HOSPITAL = hospital_until(date(2026, 12, 20))
BEDS, CAPACITY = HOSPITAL.series["beds"], HOSPITAL.series["capacity"]
DATES = [HOSPITAL.date_of(day) for day in range(HOSPITAL.days)]


def on(test):
    return np.array([test(day) for day in DATES])


def test_it_is_labelled_and_has_three_years_up_to_the_day():
    assert (HOSPITAL.simulated, HOSPITAL.calendar) == (True, "BE")
    assert (HOSPITAL.last_day, HOSPITAL.days // 365) == (date(2026, 12, 20), 3)


@pytest.mark.parametrize("later", [date(2026, 12, 21), date(2027, 1, 1), date(2031, 6, 1)])
def test_the_past_never_changes(later):
    newer = hospital_until(later)
    assert newer.first_day == HOSPITAL.first_day
    for name, counts in HOSPITAL.series.items():
        np.testing.assert_array_equal(newer.series[name][:, : HOSPITAL.days], counts)


def test_nor_does_it_between_releases():
    assert BEDS[0, -3:].tolist() == [439, 421, 413]
    assert BEDS[0].sum() == 448_792


def test_patients_are_conserved_and_wards_add_up():
    series = HOSPITAL.series
    assert (np.diff(BEDS) == (series["admissions"] - series["discharges"])[:, 1:]).all()
    assert (BEDS[0] == BEDS[HOSPITAL.rows_of(HOSPITAL.tree.parts)].sum(axis=0)).all()
    surgical = HOSPITAL.rows_of(map(HOSPITAL.find_place, ["Surgery", "Intensive care"]))
    assert (BEDS[-1] == BEDS[surgical].sum(axis=0)).all()
    assert (series["icu"][0] <= series["icu_capacity"][0]).all()


def test_it_looks_like_a_general_hospital():
    total = BEDS[0]
    weekend, winter = on(lambda day: day.weekday() > 4), on(lambda day: day.month < 3)
    assert 400 <= CAPACITY[0, 0] <= 500
    assert 0.85 < total.mean() / CAPACITY[0, 0] < 0.9
    assert 0.9 < total[weekend].mean() / total[~weekend].mean() < 0.95
    assert 0.8 < total[on(lambda day: day.month == 12 and day.day > 23)].mean() / total.mean() < 0.9
    assert total[on(lambda day: day.month == 8)].mean() < total.mean() < total[winter].mean()
    assert (BEDS >= CAPACITY)[:, winter].mean(axis=1).max() > 0.3
    assert BEDS.mean(axis=1).min() < 12


def test_no_count_is_warned_of_and_chance_leaves_out_hardly_any():
    found = [each for place in HOSPITAL.places for each in marked(HOSPITAL, place=place)]
    assert {each.consequence for each in found} <= {Consequence.LEAVE_OUT}
    assert len(found) < HOSPITAL.series["beds"].size / 5000


def test_a_running_server_moves_on_at_midnight(monkeypatch):
    class Clock(date):
        now = date(2026, 12, 31)

        @classmethod
        def today(cls):
            return cls.now

    for module in (catalog, demo_hospital):
        monkeypatch.setattr(module, "date", Clock)
    sources = catalog.Catalog(Settings.from_environment())
    assert sources.get("demo-hospital") is sources.get("demo-hospital")
    Clock.now = date(2027, 1, 1)
    assert sources.get("demo-hospital").last_day == Clock.now
