import numpy as np
import pytest
from scipy.signal import lfilter

from models.auto.smoothing import fading_sum


@pytest.mark.parametrize(("memory", "step"), [(2, 1), (12, 7), (270, 1)])
def test_fading_sums_are_the_recursive_filter_however_long_the_series(memory, step):
    values = np.random.default_rng(0).normal(size=(2, 20_000))
    feedback = np.r_[1, np.zeros(step - 1), 1 / memory - 1]
    expected = lfilter([1], feedback, values)
    np.testing.assert_allclose(fading_sum(values, memory, step), expected, atol=1e-9)
