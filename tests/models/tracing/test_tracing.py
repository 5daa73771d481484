import numpy as np
import pytest

from models import Observations, Refusal, forecast
from models.tracing.epidemic import ICU_CHANCE, Epidemic, Setting, daily_kernel
from models.tracing.kernel import growth_rate, reproduction_number
from tests.models import simulations as sim

ICU = sim.tracing_wave(68)
DATA = Observations({"icu": ICU[:40]}, "icu", 5e7)
MEASURES = {"isolation": 0.5, "tracing": 0.5}


@pytest.mark.parametrize(
    ("isolation", "tracing", "expected"),
    [
        (0, 0, 1.985),
        (0.5, 0, 1.537),
        (1, 0, 1.088),
        (0, 0.5, 1.152),
        (0.5, 0.5, 0.923),
        (0.75, 0.75, 0.576),
        (1, 1, 0.366),
    ],
)
def test_reproduction_numbers(isolation, tracing, expected):
    assert reproduction_number(isolation, tracing) == pytest.approx(expected, abs=5e-4)


def epidemic(population):
    return Epidemic.steady(
        Setting(population, ICU_CHANCE, 0.1), 10, reproduction_number(0, 0), 0, 5
    )


def test_whole_days_give_a_growth_of_016_from_the_start():
    infections = epidemic(1e15).run([daily_kernel(0, 0)] * 30, np.ones(30)).infections
    assert infections[0] == pytest.approx(10)
    assert np.diff(np.log(infections)) == pytest.approx(np.full(30, 0.160), abs=5e-4)
    assert growth_rate(1) == pytest.approx(0)


def test_nobody_is_lost_or_made():
    start = epidemic(1e6)
    kernels = [daily_kernel(0, 0)] * 60 + [daily_kernel(0.3, 0.2)] * 140
    compartments = start.compartments(start.run(kernels, np.ones(200)))
    assert (compartments >= 0).all()
    assert compartments[0, -1] < 0.6e6
    np.testing.assert_allclose(compartments.sum(axis=0), 1e6, rtol=1e-12)


def test_37_in_a_thousand_who_leave_intensive_care_have_died():
    plot = forecast("tracing", DATA, options={"stay_days": 8}).fit.exhibits(28)[1]
    counts = {line.label.code: line.y[-28:] for line in plot.lines}
    leaving = counts["tracing.line.icu"][:-1] / 8
    np.testing.assert_allclose(np.diff(counts["tracing.line.dead"]) / leaving, 0.0372, atol=5e-5)


def test_recovers_the_transmission():
    result = forecast("tracing", DATA)
    assert result.fit.parameters["r0"] == pytest.approx(1.3, rel=2e-3)
    np.testing.assert_allclose(result.central, ICU[40:], rtol=5e-3)


def test_measures_reach_intensive_care_two_weeks_after_they_start():
    baseline = forecast("tracing", DATA, horizon=60)
    result = forecast("tracing", DATA, horizon=60, options=MEASURES | {"start_day": 45})
    felt = 45 + 14 - 40
    np.testing.assert_array_equal(result.central[:felt], baseline.central[:felt])
    assert (result.central[felt:] < baseline.central[felt:]).all()
    np.testing.assert_allclose(result.overlays[0].y[40:], baseline.central)


def test_measures_already_in_force_are_part_of_the_fit():
    result = forecast("tracing", DATA, options=MEASURES | {"start_day": -50})
    assert result.fit.parameters["r0"] > 2 * 1.3  # it takes more transmission to grow as fast
    np.testing.assert_allclose(result.central, ICU[40:], rtol=0.02)


def test_the_map_marks_the_sliders_and_agrees_with_the_fit():
    fit = forecast("tracing", DATA, options={"isolation": 0.5, "tracing": 0.25}).fit
    surface = fit.exhibits(28)[0]
    assert (surface.marks[0].x[0], surface.marks[0].y[0], surface.level) == (0.5, 0.25, 1)
    assert surface.z[5, 10] == pytest.approx(fit.parameters["with_measures"])


def test_all_beds_are_refused():
    with pytest.raises(Refusal, match=r"tracing\.needs_icu"):
        forecast("tracing", ICU)
