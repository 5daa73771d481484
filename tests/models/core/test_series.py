import numpy as np
import pytest

from models import QUANTILE_LEVELS
from models.core.series import quantiles_by_day


@pytest.mark.parametrize("count", [1, 360, 1001])
def test_quantiles_by_day_are_numpys(count):
    paths = np.random.default_rng(0).lognormal(5, 1, (count, 9))
    expected = np.quantile(paths, QUANTILE_LEVELS, axis=0)
    np.testing.assert_allclose(quantiles_by_day(paths, QUANTILE_LEVELS), expected, rtol=1e-12)
