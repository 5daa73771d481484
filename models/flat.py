"""No change: the forecast is the last count. Every score is compared with this.

The spread h days ahead is that of the recent h-day changes in log(1 + count), taken both ways.
Each path retraces the series backwards from one recent day, upright or mirrored, so it moves as
the series does.
"""

import numpy as np

from models.core.model import Fit, Model, Problem, Projection
from models.core.observations import Array
from models.core.series import WEEK, filled, known_days

RECENT_DAYS = 180
# From month to month, an everyday census of n patients mostly changes by under √(a² + b/n).
EVERYDAY_CHANGE, CHANCE_CHANGE = 0.15, 1.5


def fit(problem: Problem) -> Fit:
    logs = np.log1p(problem.history.values)
    known = known_days(logs)
    last = known[-1]
    count = problem.history.values[last]
    daily_steps = np.diff(filled(logs)[known[0] : last + 1])
    steps = np.diff(logs[known])
    usual_steps = (steps / np.sqrt(np.diff(known)))[-RECENT_DAYS:]
    origins = np.resize(known[1:][-RECENT_DAYS:] - known[0] - 1, RECENT_DAYS)

    def project(transmission: Array) -> Projection:
        unknown = problem.end - last
        retraced = origins - np.arange(unknown + transmission.size)[:, None]
        # A path that runs out of history carries on as a random walk.
        draws = problem.random(0).random(retraced.shape)
        walk = np.r_[usual_steps, -usual_steps][(draws * 2 * usual_steps.size).astype(int)]
        changes = np.where(retraced >= 0, daily_steps[np.maximum(retraced, 0)], walk)
        changes = changes.cumsum(axis=0)[unknown:].T
        paths = count + (count + 1) * np.expm1(np.minimum(np.r_[changes, -changes], 30))
        return Projection(np.full(transmission.size, count), paths)

    previous = np.full(logs.size, np.nan)
    previous[known[1:]] = logs[known[:-1]]
    shown = slice(problem.start, None)
    return Fit(
        fitted=np.expm1(previous[shown]),
        residuals=(logs - previous)[shown],
        growth=np.zeros(problem.window.size),
        parameters={"level": float(count)},
        project=project,
        wave_share=float(_swings(filled(problem.history.values)[known[0] : last + 1])),
    )


def _swings(counts: Array) -> bool:
    """Whether the series moves as a wave does. This changes how it is described, and no number."""
    weeks = min(counts.size, RECENT_DAYS) // WEEK
    if weeks < 2:
        return True  # too short to show a weekly routine
    means = counts[-weeks * WEEK :].reshape(weeks, WEEK).mean(axis=1)
    lag = min(4, weeks // 2)
    changes = np.abs(np.log1p(means[lag:]) - np.log1p(means[:-lag]))
    usual = np.sqrt(EVERYDAY_CHANGE**2 + CHANCE_CHANGE / (means.mean() + 1)) * np.sqrt(lag / 4)
    return bool(np.quantile(changes, 2 / 3) > usual)  # Christmas touches under a third of them


MODEL = Model(
    "flat", fit, min_days=7, takes_what_ifs=False, uses_all_history=True, counts_people=False
)
