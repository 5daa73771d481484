"""How patients leave, as learned from their stays."""

import numpy as np

from models import Observations, Stays
from models.core.stay import Stay
from models.planning.shape import Shape


def test_day_cases_also_go_home_on_a_weekday_that_never_had_any():
    came = np.repeat([day for day in range(140) if day % 7 < 5], 6)
    history = Observations({"beds": np.zeros(140)}, stays=Stays(came, came))
    shape = Shape.of(history, 14, Stay(5.5, "assumed"))
    assert shape.is_of_stays
    assert shape.beds().max() < 0.01
