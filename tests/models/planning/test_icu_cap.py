import numpy as np
import pytest

from models import Observations, forecast

DAYS = np.arange(300)
RANDOM = np.random.default_rng(0)
BEDS, ICU = RANDOM.normal(600, 12, 300).round(), RANDOM.normal(30, 1.5, 300).round()


@pytest.mark.parametrize(("ended", "expected"), [(0, 26), (7, 26), (8, 79), (120, 79)])
def test_only_current_beds_cap_intensive_care(ended, expected):
    series = {"beds": np.where(ended + DAYS < 300, 26, np.nan), "icu": np.full(300, 79)}
    assert forecast("flat", Observations(series, "icu")).central[-1] == expected


@pytest.mark.parametrize("model", ["auto", "flat"])
@pytest.mark.parametrize(
    "beds",
    [
        BEDS,
        ICU + 3,
        np.where(DAYS % 20 == 5, 0, BEDS),
        BEDS * np.exp((300 - DAYS) / 60),
        np.where(DAYS < 270, np.nan, BEDS),
    ],
    ids=["far above", "close", "zeros", "falling", "new"],
)
def test_intensive_care_stays_within_all_beds(model, beds):
    part = forecast(model, Observations({"beds": beds, "icu": ICU}, "icu"))
    whole = forecast(model, Observations({"beds": beds, "icu": ICU}))
    assert (part.quantiles <= whole.quantiles + 1e-9).all()
