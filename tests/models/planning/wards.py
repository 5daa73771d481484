"""A hospital simulated patient by patient, and a model that forecasts whatever it is told to."""

import numpy as np

from models import Observations, forecast, forecasting
from models.core.model import Fit, Model, Projection

END = 59


def simulate(random, days, rate, stay, admit=None, leave=None, spread=None):
    """Daily census, admissions and exits, after a run-in that ends before day 0.

    `admit(day, arrivals)` is the number let in, and `leave(day)` a factor on the stay. With
    `spread`, each stay is instead drawn on admission, from a lognormal.
    """
    nights_left, rows = np.empty(0), []
    for day in range(-80, days):
        if spread:
            stays_on = nights_left > 1
        else:
            stays_on = random.random(nights_left.size) > 1 / (stay * (leave(day) if leave else 1))
        came = random.poisson(rate(day) if callable(rate) else rate)
        came = admit(day, came) if admit else came
        nights = np.ones(came)
        if spread:
            nights += np.floor(
                (stay - 1) * random.lognormal(-(spread**2) / 2, spread, came) + random.random(came)
            )
        nights_left = np.r_[nights_left[stays_on] - 1, nights]
        rows.append((nights_left.size, came, np.sum(~stays_on)))
    return np.array(rows[80:], float).T


def told(monkeypatch, paths, target="beds", series=None, **fit_fields):
    """`forecast`, for a model with these paths and their mean as its curve."""
    paths = np.atleast_2d(np.asarray(paths, float))

    def fit(problem):
        window, projection = problem.window, Projection(paths.mean(axis=0), paths)
        return Fit(window, 0 * window, 0 * window, {}, lambda _: projection, **fit_fields)

    data = Observations(series or {target: np.full(END + 1, paths[:, 0].mean())}, target)
    monkeypatch.setattr(forecasting, "get_model", lambda name: Model("told", fit, 1))
    return lambda *changes, **request: forecast(
        "told", data, horizon=paths.shape[1], changes=changes, **request
    )
