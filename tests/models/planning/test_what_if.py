import numpy as np
import pytest

from models import MODELS, Observations, WhatIf, forecast
from models.planning.what_if import leaving_rate, respond
from tests.models import simulations as sim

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


def moved(result):
    return [(note.code, note.values["day"]) for note in result.notes if "what_if." in note.code]


def test_a_what_if_gives_what_the_equations_give_and_names_the_day_that_it_backfires():
    wave = {"beta": 1.5e-5, "gamma": 0.1}
    plain, lowered = (sim.sh_wave(100, **wave, change=(14, f))[0] for f in (1, 0.6))
    result = forecast("sh", plain, end=14, horizon=85, what_ifs=[WhatIf(15, 0.6)])
    np.testing.assert_allclose(result.central, lowered[15:], rtol=1e-3)
    assert moved(result) == [("what_if.postpones", (lowered > plain + 0.5).argmax())]


@pytest.mark.parametrize("model", ["sh", "sir", "sird", "drift", "tracing"])
def test_every_model_with_susceptibles_can_postpone_or_hasten_its_wave(model):
    data = sim.observations_for(MODELS[model], sim.hospital())

    def run(*factors, horizon=200):
        what_ifs = [WhatIf(21 + 30 * index, factor) for index, factor in enumerate(factors)]
        return forecast(model, data, end=20, horizon=horizon, what_ifs=what_ifs)

    plain, less, more = run(), run(0.85), run(1.3)
    assert less.central.max() < plain.central.max() < more.central.max()
    ((code, day),) = moved(less)
    assert code == "what_if.postpones"
    assert less.central[day - 21] > plain.central[day - 21]
    assert [code for code, _ in moved(more)] == ["what_if.hastens"]
    assert not moved(plain) + moved(run(0.85, horizon=7)) + moved(run(0.5, 3))
