"""A day's drag of the window must not make a forecast jump."""

import numpy as np
import pytest

from models import MODELS, WhatIf, forecast
from tests.models import simulations as sim


def turning():
    """Occupancy that falls and then rises. At the turn, the data say least about the rates."""
    random, days = np.random.default_rng(0), np.arange(90)
    admissions = random.poisson(300 * np.exp(((days - 55) / 45) ** 2))
    beds, exits = [13_000], [1300]
    for admitted in admissions[1:]:
        exits.append(random.binomial(beds[-1], 0.1))
        beds.append(beds[-1] + admitted - exits[-1])
    beds, exits = np.array(beds), np.array(exits)
    series = {"beds": beds, "admissions": admissions, "discharges": 0.9 * exits}
    return series | {"deaths": 0.1 * exits, "icu": beds // 5}


def largest_jump(model, data, ends, factor):
    """Between forecasts for the same date, as a ratio, with the what-if from the same date too."""
    what_ifs = [WhatIf(ends[-1] + 1, factor)]
    counts = [
        forecast(
            model, data, start=end - 27, end=end, horizon=ends[-1] + 21 - end, what_ifs=what_ifs
        ).central[-1]
        for end in ends
    ]
    return np.exp(np.abs(np.diff(np.log(counts))).max())


@pytest.mark.parametrize("model", [name for name, m in MODELS.items() if m.takes_what_ifs])
@pytest.mark.parametrize("factor", [0.7, 1, 1.3])
def test_no_model_doubles_or_halves_where_a_wave_turns(model, factor):
    data = sim.observations_for(MODELS[model], turning(), population=1e8)
    assert largest_jump(model, data, range(60, 69), factor) < 2


def test_drifts_what_if_does_not_follow_its_unidentified_beta(belgium):
    data = belgium()
    observations = data.observations()
    ends = [data.day(f"2021-10-{day}") for day in (14, 15, 16)]
    plain, more = (
        [
            forecast("drift", observations, start=e - 27, end=e, what_ifs=[WhatIf(e + 1, factor)])
            for e in ends
        ]
        for factor in (1, 1.3)
    )
    betas = [each.fit.parameters["beta"] for each in plain]
    assert max(betas) > 5 * min(betas)
    effects = [a.central[-1] / b.central[-1] for a, b in zip(more, plain, strict=True)]
    # +30% at a generation time of 4 days adds about 0.3/4 to daily growth.
    assert effects == pytest.approx([np.exp(28 * 0.3 / 4)] * 3, rel=0.3)
