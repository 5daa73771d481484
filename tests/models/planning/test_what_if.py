import numpy as np
import pytest

from models import Observations
from models.planning.what_if import leaving_rate, respond

STEADY = np.full(30, 100.0)


def test_admissions_change_by_the_factor_in_each_generation():
    history = Observations({"admissions": STEADY}, "admissions")
    assert respond(STEADY, np.full(30, 0.7), history)[[3, 7]] == pytest.approx([70, 49])


def test_occupancy_follows_admissions_through_the_length_of_stay():
    history = Observations({"beds": STEADY, "admissions": STEADY / 5})
    assert leaving_rate(history) == pytest.approx(0.2)
    beds, expected = 100, []
    for day in range(1, 31):
        beds = 0.8 * beds + 20 * 0.7 ** (day / 4)
        expected.append(beds)
    np.testing.assert_allclose(respond(STEADY, np.full(30, 0.7), history), expected)


def test_with_no_transmission_beds_empty_only_as_patients_leave():
    paths = respond(np.array([STEADY, 2 * STEADY]), np.zeros(30), Observations({"beds": STEADY}))
    np.testing.assert_allclose(paths, np.outer([100, 200], 0.9 ** np.arange(1, 31)))
