import numpy as np
import pytest

from models import Observations, Refusal, forecast
from models.fitting import calibration
from tests.models import simulations as sim

ITALY = ("2020-03-01", "2020-05-11", 28, "active")
INFECTED, RECOVERED, DEAD = sim.sird_wave(60)
HOSPITAL = Observations({"beds": INFECTED, "total_discharges": RECOVERED, "total_deaths": DEAD})


def codes(result):
    return [note.code for note in result.notes]


def test_italy(italy):
    result = italy.forecast("sird", *ITALY)
    found = result.fit.parameters
    assert found["r0"] == pytest.approx(1.731, abs=5e-4)
    assert [found["gamma"], found["delta"]] == pytest.approx([0.0192, 0.0074], abs=5e-5)
    assert found["rmse"] == pytest.approx(14_322, abs=1)
    assert "fit.ends_far" in codes(result)


def test_italy_without_deaths_runs_into_a_bound_and_says_so(italy):
    result = italy.forecast("sird", *ITALY, fit_deaths=False)
    assert result.fit.parameters["r0"] == pytest.approx(1.06, abs=0.005)
    (note,) = (note for note in result.notes if note.code == "fit.on_bound")
    assert "common.parameter.delta" in [label.code for label in note.values["parameters"]]


def test_recovers_an_exact_simulation():
    series = {"active": INFECTED, "total_recovered": RECOVERED, "total_deaths": DEAD}
    result = forecast("sird", Observations(series, "active", 50_000))
    found = result.fit.parameters
    assert [found[name] for name in ("beta", "gamma", "delta")] == pytest.approx(
        [0.3, 0.08, 0.02], rel=1e-4
    )
    starts = [found[name] / 50_000 for name in ("infected_start", "recovered_start", "dead_start")]
    assert starts == pytest.approx([200 / 50_000, 40 / 50_000, 10 / 50_000], abs=1e-5)
    assert not result.notes


@pytest.mark.parametrize(("model", "gamma", "delta"), [("sir", 0.1, 0), ("sird", 0.08, 0.02)])
def test_on_hospital_data_the_number_at_risk_is_fitted_too(model, gamma, delta):
    result = forecast(model, HOSPITAL)
    found = [result.fit.parameters[name] for name in ("gamma", "delta", "at_risk")]
    assert found == pytest.approx([gamma, delta, 50_000 - 50], rel=1e-4)
    np.testing.assert_allclose(result.central, sim.sird_wave(88)[0][60:], rtol=1e-3)


def test_the_optimisers_path_ends_at_the_fit():
    fit = forecast("sird", HOSPITAL).fit
    compartments, path = fit.exhibits(28)
    assert [line.style for line in compartments.lines] == ["solid", "points"] * 3
    steps = path.lines[0]
    assert steps.x[0] != steps.x[-1] == pytest.approx(fit.parameters["beta"])


def test_early_growth_cannot_settle_the_number_at_risk():
    def is_reported(seed):
        beds = sim.with_noise(sim.sird_wave(14, pool=2e5)[0], np.random.default_rng(seed), 0.05)
        doubts = [note.values.get("parameters", []) for note in forecast("sir", beds).notes]
        return any(label.code == "common.parameter.at_risk" for doubt in doubts for label in doubt)

    assert np.mean([is_reported(seed) for seed in range(20)]) >= 0.8


def test_a_fit_that_did_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(calibration, "MAX_STEPS", 2)
    assert "fit.not_converged" in codes(forecast("sird", HOSPITAL))


def test_sird_needs_deaths():
    with pytest.raises(Refusal, match=r"sird\.needs_deaths"):
        forecast("sird", INFECTED)
