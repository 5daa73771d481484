"""Forecasts to learn from. Each is a real week, dressed as another file might have shown it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from benchmarks.weekly.panels import Panel
from models.auto.seasonal import years
from models.auto.seasonal.network import HORIZONS
from models.auto.seasonal.signals import TimeOfYear, read_signals
from models.auto.seasonal.weeks import HISTORY, YEAR, Weeks, Whole
from models.core.observations import Array
from models.screening.zeros import without_silent_weeks

LEAST_KNOWN = 6
# How often a sample has each trait.
ALONE, SHORT, FEW_PLACES, WITH_TOTAL, UNDATED = 0.25, 0.35, 0.4, 0.35, 0.04
STEEPER, SMALLER, POOR_REPORTING, PROVISIONAL, WRONG_RELEASE = 0.4, 0.2, 0.06, 0.5, 0.04
SUMMER_KEPT = 0.55
# An epidemic could as well have come this much earlier or later, in years. Christmas could not.
TIMING = 0.025


@dataclass(frozen=True)
class Samples:
    """A row for each place and week. `outcomes` are log changes, and `years` earlier years' say.

    `seasons` holds the last week's and then each outcome's.
    """

    signals: Array
    years: Array
    outcomes: Array
    weights: Array
    seasons: Array

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate(column, dtype=np.float32) for column in columns))

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def without(self, seasons: Sequence[int]) -> Self:
        left_out = np.isin(self.seasons, seasons)
        outcomes = np.where(left_out[:, 1:], np.nan, self.outcomes)
        return replace(self, outcomes=outcomes)[~left_out[:, 0]]


def draw(panels: Sequence[Panel], count: int, seed: int) -> Samples:
    random, parts = np.random.default_rng(seed), []
    odds = np.array([panel.weight for panel in panels])
    while len(parts) < count:
        panel = panels[random.choice(len(panels), p=odds / odds.sum())]
        week = int(random.integers(10, panel.values.shape[1] - 1))
        is_summer = abs(panel.time(week).since_christmas - 25) > 110
        if not is_summer or random.random() < SUMMER_KEPT:
            parts += _dressed(panel, week, random)
    return Samples.joined(parts)


def sample(
    panel: Panel, week: int, time: TimeOfYear, whole: Whole | None, own: Weeks, later: Array
) -> Samples:
    signals = read_signals(own, whole, time, panel.is_flow)
    # Between a score on logs and one on counts, where only the high weeks matter.
    height = np.exp((own.logs[:, -1] - own.logs[:, -3 * YEAR :].max(axis=1)) / 2)
    weights = (0.3 + height) / (1 + 2 * np.sqrt(own.chance[:, -1])) * own.known[:, -1]
    return Samples(
        signals=np.hstack(list(signals.values())),
        years=years.outlook(own, HORIZONS),
        outcomes=np.log(later + own.offset) - own.logs[:, -1:],
        weights=weights,
        seasons=np.tile(panel.seasons[week + np.r_[0, HORIZONS]], (len(later), 1)),
    )


def _dressed(panel: Panel, week: int, random: np.random.Generator) -> list[Samples]:
    def has(trait: float) -> bool:
        return random.random() < trait

    places = random.permutation(len(panel.values))
    if has(FEW_PLACES):
        places = places[: random.integers(3, places.size)]
    weeks = min(int(10 * 16 ** random.random()) if has(SHORT) else HISTORY, week + 1)
    values = np.pad(panel.values[places], ((0, 0), (0, YEAR)), constant_values=np.nan)
    values = values[:, week + 1 - weeks : week + 1 + YEAR]
    known = np.isfinite(values[:, :weeks])
    values = values[known[:, -1] & (known.sum(axis=1) >= LEAST_KNOWN)]
    if len(values) < 2:
        return []

    highest = np.nanmax(values, axis=1, keepdims=True) + 1e-9
    if has(STEEPER):
        values = highest * (values / highest) ** random.uniform(0.8, 1.3)
    if panel.smooth or has(SMALLER):
        peaks = np.exp(random.normal(random.uniform(2.5, 7.5), 0.8, highest.shape))
        values = random.poisson(np.nan_to_num(values / highest * peaks)) + 0 * values
    if has(POOR_REPORTING):
        values = values * _poor_reporting(values.shape, weeks, random)
    past, later = values[:, :weeks].copy(), values[:, weeks - 1 + HORIZONS]
    if has(PROVISIONAL):
        past[:, -1] *= np.exp(random.normal(-0.02, 0.02) + 0.04 * random.standard_t(3, len(past)))
    wrong = random.random(len(past)) < (0.15 if has(WRONG_RELEASE) else 0.004)
    past[wrong, -1] *= np.exp(random.uniform(0.6, 2.2, wrong.sum()) * random.choice([-1, 1]))

    time = panel.time(week)
    time = TimeOfYear() if has(UNDATED) else replace(time, phase=random.normal(time.phase, TIMING))
    peers, alone = past, has(ALONE)
    complete = np.isfinite(past).all(axis=1)
    if panel.added and complete.sum() > 2 and has(WITH_TOTAL):
        past, later = (np.vstack([rows[complete].sum(axis=0), rows]) for rows in (past, later))
    if not alone:
        whole, own = (
            Whole.of(Weeks.of(without_silent_weeks(peers))),
            without_silent_weeks(past[:12]),
        )
        return [sample(panel, week, time, whole, Weeks.of(own), later[:12])]
    each = [
        (Weeks.of(without_silent_weeks(row[None])), after[None])
        for row, after in zip(past[:5], later, strict=False)
    ]
    rows = [sample(panel, week, time, None, own, after) for own, after in each]
    return [Samples.joined(rows)]


def _poor_reporting(shape: tuple[int, ...], weeks: int, random: np.random.Generator) -> Array:
    """The share of patients reported, in a spell that ended in the last two months."""
    ended = weeks - random.integers(1, 9)
    began, all_weeks = ended - random.choice([3, 5, 8, 26, HISTORY]), np.arange(shape[1])
    spell = np.clip((ended - all_weeks) / random.integers(1, 5), 0, 1) * (all_weeks >= began)
    return np.exp(-spell * random.uniform(0.3, 1.4) * random.exponential(1, (shape[0], 1)))
