import numpy as np
import pytest

from models import Knot, Observations, forecast, suggest_knots
from tests.models import simulations as sim

DAYS = 60
WAVE = sim.sh_wave(DAYS, gamma=0.1, beta=1.5e-5)[0]
STRAIGHT = {"shape": "linear", "persistence": 1}


def corrected_aic(residuals, parameters):
    """AICc as the textbooks have it, with the noise's variance as one more parameter."""
    residuals = residuals[np.isfinite(residuals)]
    n, k = residuals.size, parameters + 1
    return n * np.log(np.mean(residuals**2)) + 2 * k + 2 * k * (k + 1) / (n - k - 1)


@pytest.mark.parametrize(
    ("model", "options", "parameters"),
    [("sh", {}, 2), ("drift", STRAIGHT, 4)],
    ids=["a simulated curve", "a trend"],
)
def test_a_knot_pays_for_its_date_as_well_as_its_size(model, options, parameters):
    beds = sim.with_noise(WAVE, np.random.default_rng(0))
    plain, bent = (
        forecast(model, beds, knots=knots, options=options).fit
        for knots in ([], [Knot(30, pinned=True)])
    )
    without = corrected_aic(plain.residuals, parameters)
    with_knot = corrected_aic(bent.residuals, parameters + 2)
    assert bent.knots[0].delta_aic == pytest.approx(with_knot - without, abs=1e-6)


def test_steady_growth_seldom_gets_a_suggestion():
    def is_suggested(seed):
        beds = sim.drifting(DAYS, np.random.default_rng(seed))
        return bool(suggest_knots("drift", Observations({"beds": beds}), options=STRAIGHT))

    assert np.mean([is_suggested(seed) for seed in range(100)]) <= 0.05
