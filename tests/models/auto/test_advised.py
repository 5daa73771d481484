"""Daily waves that learn from the file's other places."""

import numpy as np
import pytest

from models import Observations, forecast
from models.auto.fitted import FITTED
from models.auto.team import Team
from models.auto.wave.advised import Advised
from models.auto.wave.pooled import AHEAD, expected_changes

DAYS = np.arange(330)
CURVE = np.exp(1.5 * np.sin(DAYS / 25))
LAST = 299


def places(size, count=20):
    return np.random.default_rng(0).poisson(size * CURVE, (count, DAYS.size)).astype(float)


def observed(own, peers, **others):
    return Observations({"beds": own, **others}, peers={"beds": peers}).until(LAST)


def test_the_regression_learns_the_places_common_course():
    counts = places(300)[:, : LAST + 1]
    truth = np.log(CURVE[LAST + AHEAD] / CURVE[LAST])
    np.testing.assert_allclose(expected_changes(counts[0], counts), truth, rtol=0.2)


def test_a_small_place_is_a_wave_when_its_file_is():
    flat = np.random.default_rng(0).poisson(3, DAYS.size).astype(float)
    assert forecast("auto", flat[: LAST + 1]).fit.wave_share == 0
    assert forecast("auto", observed(flat, places(300))).fit.wave_share == 1


def test_admissions_need_no_second_opinion():
    counts = places(300)
    assert isinstance(Team.of(observed(counts[0], counts), FITTED).wave, Advised)
    with_inflow = observed(counts[0], counts, admissions=counts[1] / 10)
    assert not isinstance(Team.of(with_inflow, FITTED).wave, Advised)


@pytest.mark.parametrize("target", ["beds", "admissions"])
def test_the_drivers_add_up_to_the_forecast_at_any_horizon(target):
    counts = places(300)[:, : LAST + 1]
    team = Team.of(Observations({target: counts[0]}, target, peers={target: counts}), FITTED)
    short, long = team.outlook(10), team.outlook(40)
    np.testing.assert_allclose(short.counts, long.counts[:, :10])
    assert np.abs(long.drivers["epidemics"]).max() > 1e-3
    change = np.log1p(np.median(long.counts, axis=0)) - np.log1p(counts[0, -1])
    np.testing.assert_allclose(sum(long.drivers.values()), change, atol=0.005)


def test_a_calm_ward_that_is_too_large_to_hide_its_files_wave_keeps_its_everyday_forecast():
    calm = np.random.default_rng(0).poisson(200, DAYS.size).astype(float)
    assert forecast("auto", observed(calm, np.vstack([calm, places(300)]))).fit.wave_share == 0
