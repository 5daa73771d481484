import numpy as np
import pytest

from models import Knot, Observations, Refusal, forecast
from tests.models import simulations as sim

SPRING = ("sh", "2020-04-13", "2020-05-11", 60)
BEDS = sim.sh_wave(60)[0]


def codes(result):
    return [note.code for note in result.notes]


def check_row(data, result, gamma, beta, s0, phi, mape):
    found = [result.fit.parameters[name] for name in ("gamma", "beta", "s0", "phi")]
    assert found == pytest.approx([gamma, beta, s0, phi], rel=1e-4)
    assert data.held_out_mape(result) == pytest.approx(mape, abs=0.005)


@pytest.mark.parametrize("options", [{}, {"gamma_from": "first_day"}])
def test_belgium(belgium, options):
    data = belgium("2020-07-20")
    check_row(data, data.forecast(*SPRING, **options), 0.065825, 7.674e-6, 6633, 860_400, 7.64)


def test_belgium_with_gamma_from_the_window(belgium):
    data = belgium("2020-07-20")
    result = data.forecast(*SPRING, gamma_from="window")
    check_row(data, result, 0.072598, 6.450e-6, 8877, 807_340, 9.09)


def test_france(france):
    check_row(france, france.forecast(*SPRING), 0.055292, 4.404e-7, 112_130, 1.8295e7, 14.14)


def test_an_earlier_window_forecasts_far_worse(belgium):
    data = belgium("2020-07-20")
    result = data.forecast("sh", "2020-03-23", "2020-04-21", 80)
    assert data.held_out_mape(result) == pytest.approx(43.9, abs=0.05)


def test_four_variables_fit_the_whole_first_wave(belgium):
    result = belgium("2020-07-20").forecast(
        "sh", "2020-03-15", "2020-07-10", fit_all_four=True, weight_entries=0, weight_exits=0
    )
    assert np.sqrt(np.mean(result.fit.residuals**2)) == pytest.approx(171.7, abs=0.05)


def test_recovers_its_parameters_from_occupancy_alone():
    result = forecast("sh", BEDS, options={"stay_days": 1 / 0.07})
    found = [result.fit.parameters[name] for name in ("beta", "s0", "h0")]
    assert found == pytest.approx([1e-5, 15_000, 300], rel=1e-5)
    assert codes(result) == ["fit.no_flows"]
    np.testing.assert_allclose(result.central, sim.sh_wave(88)[0][60:], rtol=1e-4)


def test_four_variables_recover_gamma_too():
    found = forecast("sh", BEDS, options={"fit_all_four": True}).fit.parameters
    assert [found["gamma"], found["s0"]] == pytest.approx([0.07, 15_000], rel=1e-4)


@pytest.mark.parametrize("method", ["ratio", "least_squares", "total_least_squares"])
def test_gamma_estimators(method):
    exits = 0.07 * BEDS + 30 * np.cos(np.arange(60)) + 30
    data = Observations({"beds": BEDS, "discharges": exits, "deaths": 0 * exits})
    direction = np.linalg.svd(np.c_[BEDS, exits])[2][0]
    expected = {
        "ratio": exits.mean() / BEDS.mean(),
        "least_squares": np.linalg.lstsq(BEDS[:, None], exits)[0][0],
        "total_least_squares": direction[1] / direction[0],
    }
    result = forecast("sh", data, options={"gamma_method": method})
    assert result.fit.parameters["gamma"] == pytest.approx(expected[method], rel=1e-9)


def test_gamma_forgets_earlier_waves_by_default():
    beds, exits = np.full(300, 100.0), np.r_[np.full(210, 5.0), np.full(90, 20.0)]
    data = Observations({"beds": beds, "admissions": exits})
    assert forecast("sh", data, start=270).fit.parameters["gamma"] == pytest.approx(0.2)


def test_intensive_care_does_not_borrow_the_flows_of_all_beds():
    series = sim.hospital()
    assert "fit.no_flows" not in codes(forecast("sh", Observations(series, "beds")))
    assert "fit.no_flows" in codes(forecast("sh", Observations(series, "icu")))


def test_a_knot_finds_the_day_and_size_of_a_change():
    beds = sim.sh_wave(60, change=(25, 0.6))[0]
    fit = forecast("sh", beds, knots=[27], options={"stay_days": 1 / 0.07}).fit
    assert fit.knots[0].kept
    assert abs(fit.knots[0].placed - 25) <= 1
    assert fit.parameters["transmission_change"] == pytest.approx(0.6, abs=0.03)


def test_a_needless_knot_is_dropped_unless_pinned():
    beds = BEDS + 20 * (-1) ** np.arange(60) * (np.arange(60) > 0)
    free, pinned = (
        forecast("sh", beds, knots=[Knot(30, pin)], options={"stay_days": 1 / 0.07}).fit.knots[0]
        for pin in (False, True)
    )
    assert not free.kept
    assert (pinned.kept, pinned.placed) == (True, 30)
    assert min(free.delta_aic, pinned.delta_aic) > 0


def test_a_wave_with_no_sign_of_slowing_is_reported():
    assert "fit.on_bound" in codes(forecast("sh", 100 * np.exp(0.002 * np.arange(30) ** 2)))


def test_the_contour_is_lowest_at_the_marked_optimum():
    result = forecast("sh", Observations(sim.hospital()), end=50)
    contour, found = result.fit.exhibits(28)[0], result.fit.parameters
    assert contour.z.shape == (100, 100)
    assert (contour.marks[0].x[0], contour.marks[0].y[0]) == (found["beta"], found["s0"])
    row, column = np.unravel_index(contour.z.argmin(), contour.z.shape)
    assert abs(row - 49.5) <= 2
    assert abs(column - 49.5) <= 2
    assert 0.01 * found["phi"] <= 10 ** contour.z.min() < 0.2 * found["phi"]


def test_a_chosen_pair_is_drawn_over_window_and_horizon():
    options = {"stay_days": 1 / 0.07, "try_beta": 2e-5, "try_s0": 9000}
    (line,) = forecast("sh", BEDS, horizon=10, options=options).overlays
    np.testing.assert_array_equal(line.x, np.arange(70))
    np.testing.assert_allclose(line.y, sim.sh_wave(70, beta=2e-5, s0=9000)[0])


def test_neighbouring_windows_move_the_start_and_never_the_end():
    data = Observations(sim.hospital())
    overlays = forecast("sh", data, start=10, end=40, options={"neighbours": True}).overlays
    for line, start in zip(overlays, (9, 11), strict=True):
        np.testing.assert_allclose(line.y[-28:], forecast("sh", data, start=start, end=40).central)


def test_a_series_that_is_no_occupancy_is_refused():
    with pytest.raises(Refusal, match=r"fit\.needs_occupancy"):
        forecast("sh", Observations({"tests": BEDS}, "tests"))
