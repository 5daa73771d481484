"""What release 0.2 added to the library. Add to this file, and never change what is here."""

import pickle
from datetime import date

import holidays
import numpy as np
import pandas as pd
import pytest

import models

BEDS = np.round(600 + 20 * np.sin(np.arange(120) * 2 * np.pi / 7))
CENSUS = pd.Series(BEDS, pd.date_range("2025-08-22", periods=120))


def test_names():
    added = "Calendar CapacityRisk Change capacity_risk"
    assert set(added.split()) <= set(models.__all__)


def test_dates():
    result = models.forecast("auto", CENSUS, horizon=14, holidays=holidays.country_holidays("BE"))
    assert (result.days, result.dates[0]) == (range(120, 134), date(2025, 12, 20))
    assert result.calendar.date_of(125) in result.calendar.holidays
    assert result.is_wave in (True, False)
    table = pd.DataFrame(result.columns())
    assert len(table) == 14
    assert {"date", "day", "value", "q0.01", "q0.025", "q0.5", "q0.99"} <= set(table)

    calendar = models.Calendar(date(2025, 8, 22), {date(2025, 12, 25): "Christmas"})
    data = models.Observations({"beds": BEDS}, calendar=calendar)
    assert models.forecast("flat", data, start="2025-09-01", end=date(2025, 12, 1)).end == 101
    test = models.backtest("flat", CENSUS, pd.date_range("2025-10-01", periods=3), holidays={})
    assert [trial.origin for trial in test.trials] == [40, 41, 42]


def test_arrays_of_knots():
    data = models.Observations({"beds": CENSUS, "icu": CENSUS // 5})
    result = models.forecast("drift", data, knots=np.array([40, 80]))
    assert [knot.asked for knot in result.fit.knots] == [40, 80]
    assert isinstance(models.suggest_knots("drift", CENSUS, knots=np.array([40, 80])), tuple)


def test_planning():
    changes = [
        models.Change("admissions", 0.1, "2025-12-20"),
        models.Change("stay", -0.05, 120),
        models.Change(kind="patients", amount=-4, start=120, end=date(2026, 12, 1)),
    ]
    base = models.forecast("flat", CENSUS, horizon=150, stay_days=6)
    result = models.forecast("flat", CENSUS, horizon=150, stay_days=6, changes=changes)
    assert result.central[-1] == pytest.approx(0.95 * (1.1 * base.central[-1] - 4 * 6))
    assert (result.stay.days, result.stay.source) == (6, "given")
    assert result.demand.shape == result.paths.shape

    base = models.forecast("flat", CENSUS, stay_days=6)
    capacity = np.where(np.arange(28) < 20, 900, 610)
    risk = models.capacity_risk(base, capacity)
    assert min(risk.probability, risk.days_over, risk.enough) > 0.1
    assert risk.first_days[0] >= 140


def test_refusals():
    with pytest.raises(models.Refusal, match="horizon") as refused:
        models.forecast("flat", CENSUS, horizon=0)
    assert pickle.loads(pickle.dumps(refused.value)).note == refused.value.note
