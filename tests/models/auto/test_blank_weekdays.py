import numpy as np

from models import Observations, forecast
from tests.models.auto.censuses import CALENDAR, day

END = day("2024-10-11")  # a Friday


def with_weekends_on_monday():
    events = np.random.default_rng(3).poisson(34, END + 1).astype(float)
    mondays = np.arange(END - 4, 1, -7)
    events[mondays] += events[mondays - 1] + events[mondays - 2]
    events[(np.arange(END + 1) - END) % 7 == 1] = np.nan
    events[(np.arange(END + 1) - END) % 7 == 2] = np.nan
    events[:-120] = np.nan
    return Observations({"admissions": events}, "admissions", calendar=CALENDAR)


def test_mondays_catch_up_is_spread_over_the_weekend_that_it_holds():
    central = forecast("auto", with_weekends_on_monday(), horizon=14).central
    np.testing.assert_allclose(central, 34, rtol=0.15)
