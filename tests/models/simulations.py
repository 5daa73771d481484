"""Series simulated from each model's own equations, by code that shares nothing with the model."""

import numpy as np
from scipy.integrate import solve_ivp

from models import Observations
from models.tracing.kernel import kernel


def sh_wave(days, beta=1e-5, s0=15_000, gamma=0.07, h0=300, change=(0, 1)):
    """`change` is a day and the factor on transmission from then on."""
    susceptible, beds, rows = s0, h0, []
    for day in range(days):
        entries = beta * susceptible * beds * (change[1] if day >= change[0] else 1)
        rows.append((beds, entries))
        susceptible, beds = susceptible - entries, beds + entries - gamma * beds
    return np.array(rows).T


def sird_wave(days, beta=0.3, gamma=0.08, delta=0.02, pool=50_000, start=(200, 40, 10)):
    """I, R and D."""

    def rates(_, state):
        susceptible, infected = state[:2]
        new = beta * susceptible * infected / pool
        return [-new, new - (gamma + delta) * infected, gamma * infected, delta * infected]

    state = [pool - sum(start), *start]
    times = np.arange(days)
    return solve_ivp(rates, (0, days), state, t_eval=times, rtol=1e-11, atol=1e-9).y[1:]


def gaussian_wave(days, peak=35, height=4000, width=15):
    return height * np.exp(-((np.arange(days) - peak) ** 2) / (2 * width**2))


def tracing_wave(days, r0=1.3, population=5e7):
    """Intensive care occupancy, after a run-in that lets the growth settle."""
    weights = kernel(0, 0)[:, 0] * r0 / 2
    susceptible, cohorts, icu = 0.97 * population, [20.0] * 14, [0.0]
    for _ in range(days + 60):
        cohorts.append(susceptible / population * weights @ cohorts[:-14:-1])
        susceptible -= cohorts[-1]
        icu.append(0.9 * icu[-1] + 0.026445154 * cohorts[-14])
    return np.array(icu[-days:])


def drifting(days, random, growth=0.03, persistence=1.0, weekly=0.02, noise=0.02, level=500):
    logs = [np.log(level)]
    for day in range(1, days):
        drift = growth + (1 - persistence) * (np.log(level) + growth * (day - 1))
        cycle = weekly * np.cos(2 * np.pi * day / 7)
        logs.append(persistence * logs[-1] + drift + cycle + random.normal(0, noise))
    return np.exp(logs)


def with_noise(curve, random, spread=0.03, persistence=0.0):
    errors = [random.normal(0, spread)]
    for shock in random.normal(0, spread * np.sqrt(1 - persistence**2), curve.size - 1):
        errors.append(persistence * errors[-1] + shock)
    return curve * np.exp(errors)


def hospital(days=100, seed=0):
    """One noisy wave with every series that any model reads."""
    random = np.random.default_rng(seed)
    beds, recovered, dead = sird_wave(days, beta=0.2, pool=20_000)
    beds = with_noise(beds, random).round()
    discharges, deaths = (
        random.poisson(np.diff(total, prepend=total[0])) for total in (recovered, dead)
    )
    return {
        "beds": beds,
        "icu": with_noise(beds / 5, random).round(),
        "admissions": np.maximum(np.diff(beds, prepend=beds[0]) + discharges + deaths, 0),
        "discharges": discharges.astype(float),
        "deaths": deaths.astype(float),
    }


def observations_for(model, series, population=5e6):
    """Beds if the model takes them, or else intensive care."""
    beds = Observations(series, "beds", population)
    is_refused = model.objection(beds) and "icu" in series
    return Observations(series, "icu", population) if is_refused else beds
