import numpy as np
import pytest

from models import Observations, Refusal, forecast
from models.core.stay import Stay, estimate, length_of_stay
from tests.models.planning.wards import simulate

DAYS = np.arange(200)


def hospital(rate=lambda day: 30 if day % 7 > 4 else 70, stay=7):
    return simulate(np.random.default_rng(2), DAYS.size, rate, stay, spread=0.9)


BEDS, CAME, LEFT = hospital()


@pytest.mark.parametrize(
    "flows",
    [
        {"admissions": CAME},
        {"discharges": LEFT},
        {"discharges": 0.8 * LEFT, "deaths": 0.2 * LEFT},
        {"total_discharges": LEFT.cumsum()},
    ],
    ids=lambda flows: "+".join(flows),
)
def test_the_stay_is_found_from_any_flow(flows):
    assert estimate(Observations({"beds": BEDS} | flows)) == pytest.approx(7, rel=0.03)


@pytest.mark.parametrize("name", ["admissions", "discharges"])
def test_slips_zeros_and_gaps_hardly_move_it(name):
    beds, flow = BEDS.copy(), (CAME if name == "admissions" else LEFT).copy()
    beds[[120, 161, 199]] *= 10
    beds[[130, 131, 170]], beds[140:152] = 0, np.nan
    flow[[125, 180]] *= 100
    flow[184:196] = 0
    flow[(DAYS % 7 > 4) & (DAYS < 165)] = np.nan
    assert estimate(Observations({"beds": beds, name: flow})) == pytest.approx(7, rel=0.05)


def test_a_rising_wave_does_not_shorten_it():
    beds, came, _ = simulate(np.random.default_rng(2), 60, lambda day: 9 * 1.06**day, 10)
    assert estimate(Observations({"beds": beds, "admissions": came})) == pytest.approx(10, rel=0.06)


def test_a_small_ward_looks_further_back():
    beds, came, _ = hospital(0.22)
    assert estimate(Observations({"beds": beds, "admissions": came})) == pytest.approx(7, rel=0.3)


@pytest.mark.parametrize(
    "came",
    [
        0 * CAME,
        100 * CAME,
        np.where(DAYS % 7, np.nan, 7 * CAME),
        np.where(DAYS < 192, np.nan, CAME),
    ],
    ids=["zeros", "other units", "weekly totals", "eight days"],
)
def test_flows_that_cannot_tell_give_no_estimate(came):
    assert estimate(Observations({"beds": BEDS, "admissions": came})) is None


@pytest.mark.parametrize(
    ("target", "is_wave", "days"),
    [("beds", False, 5.5), ("beds", True, 10), ("icu", False, 4), ("icu_all", True, 4)],
)
def test_the_assumption_suits_the_series(target, is_wave, days):
    assert length_of_stay(Observations({target: BEDS}, target), is_wave) == Stay(days, "assumed")


def test_a_forecast_tells_its_stay_and_sees_nothing_later():
    def stay(came, **request):
        data = Observations({"beds": BEDS, "admissions": came})
        return forecast("flat", data, end=150, **request).stay

    assert stay(CAME) == stay(np.where(DAYS > 150, 2 * CAME, CAME))
    assert stay(CAME).source == "estimated"
    assert stay(CAME, stay_days=3) == Stay(3, "given")
    with pytest.raises(Refusal, match="`stay_days`"):
        stay(CAME, stay_days=0)
