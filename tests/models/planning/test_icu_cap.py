import numpy as np
import pytest

from models import Observations, forecast, forecasting

DAYS = np.arange(300)
RANDOM = np.random.default_rng(0)
BEDS, ICU = RANDOM.normal(600, 12, 300).round(), RANDOM.normal(30, 1.5, 300).round()


@pytest.mark.parametrize(("ended", "expected"), [(0, 26), (7, 26), (8, 79), (120, 79)])
def test_only_current_beds_cap_intensive_care(ended, expected):
    series = {"beds": np.where(ended + DAYS < 300, 26, np.nan), "icu": np.full(300, 79)}
    assert forecast("flat", Observations(series, "icu")).central[-1] == expected


@pytest.mark.parametrize("model", ["auto", "flat"])
@pytest.mark.parametrize(
    ("beds", "fits"),
    [
        (BEDS, 1),
        (ICU + 3, 2),
        (np.where(DAYS % 20 == 5, 0, BEDS), 2),
        (BEDS * np.exp((300 - DAYS) / 60), 2),
        (np.where(DAYS < 270, np.nan, BEDS), 2),
    ],
    ids=["far above", "close", "zeros", "falling", "new"],
)
def test_all_beds_are_fitted_only_if_they_could_bind(monkeypatch, model, beds, fits):
    solve, solved = forecasting._solve, []
    monkeypatch.setattr(forecasting, "_solve", lambda *args: solved.append(1) or solve(*args))
    part = forecast(model, Observations({"beds": beds, "icu": ICU}, "icu"))
    assert len(solved) == fits
    whole = forecast(model, Observations({"beds": beds, "icu": ICU}))
    assert (part.quantiles <= whole.quantiles + 1e-9).all()
