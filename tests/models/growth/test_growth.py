import numpy as np
import pytest

from models import Knot, Observations, forecast, suggest_knots
from tests.models import simulations as sim

BELL = sim.gaussian_wave(50)


def with_exits(beds, exits):
    return Observations({"beds": beds, "discharges": exits, "deaths": 0 * exits})


def codes(result):
    return [note.code for note in result.notes]


@pytest.mark.parametrize("split_icu", [True, False])
def test_two_lines_join_on_the_fourth_of_april(belgium, split_icu):
    data = belgium("2020-04-29")
    options = {"shape": "linear", "split_icu": split_icu}
    day = suggest_knots("growth", data.observations(), options=options)[0]
    assert abs(day - data.day("2020-04-04")) <= 2


def test_the_papers_knot_is_kept_and_beats_a_polynomial(belgium):
    data = belgium("2020-04-29")
    fit = data.forecast("growth", "2020-03-15", "2020-04-28", knots=["2020-04-05"]).fit
    assert (fit.knots[0].placed, fit.knots[0].kept) == (data.day("2020-04-04"), True)
    table = fit.exhibits(28)[0]
    assert table.rows[table.chosen][1:] == (
        [data.day("2020-04-04")],
        min(row[2] for row in table.rows),
        0,
    )
    assert fit.parameters["degree"] == 1


def test_care_home_deaths_raise_gamma(belgium):
    exits, everyone = (
        belgium().forecast("growth", "2020-03-15", "2020-04-28", removed=removed).fit.parameters
        for removed in ("exits", "all_deaths")
    )
    assert everyone["gamma"] > 1.2 * exits["gamma"]


def test_recovers_a_gaussian_wave():
    data = with_exits(BELL, 0.1 * np.r_[BELL[0], BELL[:-1]])
    result = forecast("growth", data, options={"at_risk": 20_000})
    found = result.fit.parameters
    assert [found[name] for name in ("degree", "peak_day", "peak_height", "width", "gamma")] == (
        pytest.approx([1, 35, 4000, 15, 0.1], rel=1e-4)
    )
    removed = 0.1 * sim.gaussian_wave(1000, peak=500).sum()
    assert found["r0"] == pytest.approx(2 * np.pi * 4000 * 20_000 / removed**2, rel=1e-3)
    np.testing.assert_allclose(result.central, sim.gaussian_wave(78)[50:], rtol=1e-3)


@pytest.mark.parametrize(
    "request_", [{"options": {"shape": "quadratic"}}, {"knots": [Knot(25, pinned=True)]}]
)
def test_another_form_reports_no_bell(request_):
    fit = forecast("growth", BELL, **request_).fit
    assert [fit.parameters[name] for name in ("peak_day", "peak_height", "r0")] == [None] * 3
    assert "growth.bell" not in [exhibit.code for exhibit in fit.exhibits(28)]
    assert "growth.bell" in [exhibit.code for exhibit in forecast("growth", BELL).fit.exhibits(28)]


def test_lambda_moves_the_curve_from_occupancy_to_the_removed_series():
    random = np.random.default_rng(0)
    exits = 0.1 * sim.gaussian_wave(50, peak=41)  # as if occupancy peaked on day 40
    data = with_exits(sim.with_noise(BELL, random, 0.01), exits)
    peaks = [
        forecast("growth", data, options={"removed_weight": weight}).fit.parameters["peak_day"]
        for weight in (0, 0.5, 1)
    ]
    assert peaks[0] == 35
    assert peaks[0] < peaks[1] <= peaks[2] == 40


def test_ward_and_intensive_care_are_fitted_apart_and_added():
    ward, icu = sim.gaussian_wave(78), sim.gaussian_wave(78, peak=45, height=1500, width=20)
    result = forecast("growth", Observations({"beds": ward + icu, "icu": icu}), end=49)
    np.testing.assert_allclose(result.central, (ward + icu)[50:], rtol=1e-6)


def test_a_curve_that_explodes_is_held_at_the_population():
    beds = 50 * np.exp(1e-6 * np.arange(50) ** 4 / 2)
    data = Observations({"beds": beds}, population=1e6)
    long, short = (forecast("growth", data, horizon=days) for days in (90, 10))
    assert long.central.max() == long.paths.max() == 1e6
    assert "growth.explodes" in codes(long)
    assert "growth.speeds_up" in codes(short)
