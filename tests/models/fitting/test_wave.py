import numpy as np
import pytest

from models.fitting.wave import Wave
from tests.models import simulations as sim


def sir(beta, gamma, pool, infected):
    return Wave(infected, beta, beta * infected / pool, gamma)


@pytest.mark.parametrize(("beta", "gamma"), [(0.27, 0.225), (0.39, 0.12), (0.1, 0.3)])
def test_daily_steps_agree_with_scipys_rk45(beta, gamma):
    exact = sim.sird_wave(120, beta, gamma, 0, 441_210, (371, 0, 0))[0]
    susceptible = 1 - 371 / 441_210
    wave = Wave(371, beta * susceptible, beta * 371 / 441_210, gamma)
    np.testing.assert_allclose(wave.run([1] * 119)[0], exact, rtol=5e-4, atol=1e-4)


def test_the_papers_test_epidemic_peaks_on_day_37():
    counts = sir(0.3894, 0.1194, 17_496, 2).run([1] * 80)[0]
    assert (counts.argmax(), counts.max()) == (37, pytest.approx(5791, abs=1))


def test_a_what_if_acts_through_the_transmission_term():
    wave = sir(0.3, 0.2, 1e12, 100)
    np.testing.assert_allclose(
        wave.project(np.full(20, 0.5)), wave.run([0.5] * 20)[0][1:], rtol=1e-4
    )


def test_the_largest_what_if_stays_stable_on_a_fast_wave():
    counts = sir(1.4, 0.3, 10_000, 100).project(np.full(30, 5.0))
    exact = sim.sird_wave(31, 7 * 1.01, 0.3, 0, 10_100, (100, 0, 0))[0]
    np.testing.assert_allclose(counts, exact[1:], rtol=0.05)
