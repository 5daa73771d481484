"""Simulated hospitals whose truth is known, for the verdicts. No model's code is used."""

from typing import NamedTuple

import numpy as np

from models.core.observations import Array

RUN_IN_DAYS = 21
WINDOW_DAYS = (28, 70)
MEAN_BEDS = (60, 3000)
STAY_DAYS = (6, 12)
# The admission rate wanders by this much in logs, and keeps this much of it from day to day.
WANDER, WANDER_PERSISTENCE = (0.03, 0.12), (0.6, 0.9)
# A steady census grows by this much a day for six weeks, and its rate wanders further.
STEADY_DAYS, STEADY_GROWTH, STEADY_WANDER = 42, (0.01, 0.05), (0.1, 0.2)
DISCHARGES_BY_WEEKDAY = np.array([1.05, 1.15, 1.1, 1.1, 1.35, 0.75, 0.5])
ADMITTED_SHARE = (0.05, 0.15)  # of those infected
DEATH_SHARE = 0.15
ICU_SHARE = 0.25
# Counts taken at varying hours differ from the true census by up to this share.
MISCOUNT = 0.01


class Census(NamedTuple):
    """`day` is the first whose admissions answer to the change, if there is one."""

    series: dict[str, Array]
    population: float
    day: int


def census(seed: int, factor: float = 1.0, steady: bool = False) -> Census:
    """A hospital fed by an SIR epidemic, whose transmission is multiplied by `factor` from a day.

    The seed sets the window's length, the size, the stay, the noise and the phase of the wave.
    A `steady` epidemic is too young to slow down.
    """
    random = np.random.default_rng(seed)
    days = STEADY_DAYS if steady else int(random.integers(*WINDOW_DAYS, endpoint=True))
    day = int(days * random.uniform(0.3, 0.7))
    total = RUN_IN_DAYS + days
    stay, size = random.uniform(*STAY_DAYS), np.exp(random.uniform(*np.log(MEAN_BEDS)))
    epidemic = random.uniform(0.1, 0.2), random.uniform(-0.02, 0.07), random.uniform(-7, -4)
    if steady:
        epidemic = epidemic[0], random.uniform(*STEADY_GROWTH), -12.0
    usual = _infections(*epidemic, np.ones(total))
    factors = np.where(np.arange(total) >= RUN_IN_DAYS + day, factor, 1)
    at_risk = size / stay / usual[RUN_IN_DAYS:].mean()
    wander = _wander(random, total, STEADY_WANDER if steady else WANDER)
    rate = at_risk * _infections(*epidemic, factors) * np.exp(wander)
    leaving = np.resize(np.roll(DISCHARGES_BY_WEEKDAY, random.integers(7)), total) / stay
    miscount = random.uniform(0, MISCOUNT)

    ward, icu = (_ward(random, share * rate, leaving) for share in (1 - ICU_SHARE, ICU_SHARE))
    beds, admissions, exits = ward + icu
    deaths = random.binomial(exits.astype(int), DEATH_SHARE)
    series = {
        "beds": np.round(beds * random.normal(1, miscount, total)),
        "icu": np.round(icu[0] * random.normal(1, miscount, total)),
        "admissions": admissions,
        "discharges": exits - deaths,
        "deaths": deaths.astype(float),
    }
    series = {name: values[RUN_IN_DAYS:] for name, values in series.items()}
    return Census(series, at_risk / random.uniform(*ADMITTED_SHARE), day)


def with_white_noise(kind: str, seed: int) -> dict[str, Array]:
    """A series that is exactly of one `kind`, but for noise that is independent from day to day.

    A `wave` is SIR and an `exponential` grows steadily: both are miscounted, by chance or in
    proportion. In a `trend` and a `walk` the noise is in each day's growth.
    """
    random = np.random.default_rng(seed)
    days = np.arange(random.integers(*WINDOW_DAYS, endpoint=True))
    size, noise = np.exp(random.uniform(*np.log(MEAN_BEDS))), random.normal(0, 0.03, days.size)
    if kind == "walk":
        return {"beds": size * np.exp(noise.cumsum())}
    if kind == "trend":
        line = np.linspace(*random.uniform(-0.04, 0.08, 2), days.size)
        return {
            "beds": size * np.exp((line + 0.02 * np.cos(2 * np.pi * days / 7) + noise).cumsum())
        }
    leaving, growth = 1 / random.uniform(*STAY_DAYS), random.uniform(0.03, 0.15)
    if kind == "exponential":
        curve = np.exp(growth / 2 * days)
    else:
        infected = np.exp(random.uniform(-6, -4))
        curve = [infected]
        for new in _infections(leaving, growth, np.log(infected), np.ones(days.size - 1)):
            curve.append((1 - leaving) * curve[-1] + new)
    beds = size * np.array(curve) / np.mean(curve)
    counted = random.poisson(beds).astype(float) if seed % 2 else beds * np.exp(noise)
    exits = leaving * beds
    return {"beds": counted, "discharges": (1 - DEATH_SHARE) * exits, "deaths": DEATH_SHARE * exits}


def _infections(recovery: float, growth: float, log_infected: float, factors: Array) -> Array:
    susceptible, infected, daily = 1.0, np.exp(log_infected), []
    for factor in factors:
        daily.append(factor * (recovery + growth) * susceptible * infected)
        susceptible, infected = susceptible - daily[-1], (1 - recovery) * infected + daily[-1]
    return np.array(daily)


def _wander(random: np.random.Generator, days: int, spreads: tuple[float, float]) -> Array:
    spread, kept = random.uniform(*spreads), random.uniform(*WANDER_PERSISTENCE)
    logs = [random.normal(0, spread)]
    for shock in random.normal(0, spread * np.sqrt(1 - kept**2), days - 1):
        logs.append(kept * logs[-1] + shock)
    return np.array(logs)


def _ward(random: np.random.Generator, rate: Array, leaving: Array) -> Array:
    """Beds, Poisson admissions and binomial exits, shaped (3, days)."""
    present, rows = round(rate[0] / leaving.mean()), []
    for admitted, chance in zip(random.poisson(rate), leaving, strict=True):
        left = random.binomial(present, chance)
        present += admitted - left
        rows.append((present, admitted, left))
    return np.array(rows, float).T
