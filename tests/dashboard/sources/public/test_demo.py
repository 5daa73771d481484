import numpy as np
from scipy.signal import find_peaks

from dashboard.sources.public.demo import SOURCE

DEMO = SOURCE.combine({})


def test_it_is_seeded_and_labelled():
    assert SOURCE.combine({}).fingerprint == DEMO.fingerprint
    assert DEMO.simulated


def test_patients_are_conserved():
    series = DEMO.series
    net = series["admissions"] - series["discharges"] - series["deaths"]
    assert (np.diff(series["beds"]) == net[:, 1:]).all()
    assert (series["icu"] <= series["beds"]).all()
    for counts in series.values():
        assert counts.min() >= 0
        assert (counts[0] == counts[1:].sum(axis=0)).all()


def test_it_has_waves_and_ends_on_the_rise_below_capacity():
    beds = DEMO.series["beds"][0]
    assert len(find_peaks(beds, prominence=250)[0]) == 4
    assert 1.5 * beds[-15] < beds[-1] < DEMO.series["capacity"][0, -1]


def test_sundays_are_quiet():
    weekdays = np.array([DEMO.date_of(day).weekday() for day in range(DEMO.days)])
    admissions = DEMO.series["admissions"][0]
    assert admissions[weekdays == 6].mean() < 0.8 * admissions[weekdays == 0].mean()
