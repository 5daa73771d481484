import numpy as np
import pytest

from models import QUANTILE_LEVELS, forecast
from tests.models import simulations as sim

BEDS = sim.drifting(400, np.random.default_rng(0), growth=0)


@pytest.mark.parametrize("days", [1, 14, 28])
def test_the_spread_is_that_of_the_last_180_changes_over_as_many_days(days):
    logs = np.log1p(BEDS)
    changes = (logs[days:] - logs[:-days])[-180:]
    paths = np.expm1(logs[-1] + np.r_[changes, -changes])
    quantiles = forecast("flat", BEDS, start=380).quantiles[:, days - 1]
    np.testing.assert_allclose(quantiles, np.quantile(paths, QUANTILE_LEVELS))


def test_paths_move_no_faster_than_the_series_has():
    steps = np.diff(np.log1p(forecast("flat", BEDS[:20], horizon=90).paths))
    assert 0 < np.abs(steps).max() <= np.abs(np.diff(np.log1p(BEDS[:20]))).max() + 1e-9


def test_unknown_last_days_keep_the_last_count_and_widen_the_band():
    fresh, stale = (forecast("flat", np.r_[BEDS, [np.nan] * days]) for days in (0, 10))
    assert (stale.central == BEDS[-1]).all()
    np.testing.assert_allclose(stale.quantiles[:, 0], fresh.quantiles[:, 10])
    assert [note.code for note in stale.notes] == ["fit.stale"]
