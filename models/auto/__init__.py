"""The default model, which needs no tuning.

The counts are brought to one level, five members forecast them, and `team` averages their
quantiles. `benchmarks.fit` sets the constants.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from models.auto import explanation, knots
from models.auto.breaks import Break
from models.auto.constants import Constants
from models.auto.fitted import FITTED
from models.auto.paths import allowing_for, damped, sample_paths, weekly_rise
from models.auto.seasonal import Weekly
from models.auto.smoothing import WEEK
from models.auto.team import Team
from models.auto.wards import Ward, has_emptied, while_closed
from models.core.closures import breaks_ahead
from models.core.exhibits import Table
from models.core.model import Fit, Model, Problem, Projection
from models.core.notes import Day, Topic, info
from models.core.observations import Array
from models.core.options import LEARN_FROM
from models.core.series import ceiling, known_days, over_window, quantiles_by_day
from models.planning.what_if import respond

_CALENDAR = ("weekday", "season", "christmas", "holidays", "cycle")
# In a smaller share of the history, the window's residuals keep nearly all their weekly noise.
SELF_TAUGHT_SHARE = 1 / 4
# An assumption: a ward that has shut at this time twice running will do so again.
BREAK_CHANCE = 0.8


def fit(problem: Problem, constants: Constants = FITTED) -> Fit:
    if closure := while_closed(problem):
        return closure
    problem = knots.as_learned(problem)
    if not problem.knots:
        return _fit(problem, constants, ())
    breaks, results = knots.searcher(problem, constants).place(problem.knots)
    history, scale = knots.levelled(problem.history, breaks)
    found = _fit(replace(problem, history=history), constants, breaks)
    fitted = (found.fitted + knots.LEAST) / scale[problem.start :] - knots.LEAST
    notes = (*knots.notes(breaks), *found.notes)
    return replace(found, fitted=np.maximum(fitted, 0), knots=results, notes=notes)


def _fit(problem: Problem, constants: Constants, breaks: Sequence[Break]) -> Fit:
    ward = Ward.of(problem.history, problem.reported, constants.blend)
    team = Team.of(ward.history, constants, ward.is_new)

    # As the counts were then: before any step, and within the beds that there were.
    fitted = over_window(problem, team.first, team.fitted()) / team.levelled.scale[problem.start :]
    fitted = np.minimum(fitted, team.full_at or ceiling(problem.history))
    growth = knots.leaning(team.growth(), team.last, breaks)
    offset = team.lead.own.offset.item() if isinstance(team.lead, Weekly) else 1
    return Fit(
        fitted=fitted,
        residuals=np.log(problem.window + offset) - np.log(fitted + offset),
        growth=over_window(problem, team.first, growth, after=growth[-1]),
        parameters={
            "history_days": float(known_days(problem.history.values).size),
            "typical_error": team.typical_error(2 * WEEK),
            "wave_share": team.wave_share,
        },
        project=partial(_project, problem, team, breaks),
        notes=(
            *ward.notes,
            *explanation.notes(team, problem, growth[-1]),
            *knots.unmarked_step(team, breaks),
        ),
        exhibits=lambda horizon: (_drivers_table(team, breaks),),
        wave_share=team.wave_share,
        full_at=team.full_at,
        effects=partial(_weekdays_learned, problem, team),
    )


def _weekdays_learned(problem: Problem, team: Team) -> Array | None:
    """A column for each weekday, if the window's own noise did much to set their effects."""
    in_window, in_all = (known_days(each).size for each in (problem.window, problem.history.values))
    if isinstance(team.lead, Weekly) or in_window < SELF_TAUGHT_SHARE * in_all:
        return None
    return np.eye(WEEK)[np.arange(problem.window.size) % WEEK]


def _level(drivers: Mapping[str, Array]) -> Array:
    return np.asarray(sum(part for name, part in drivers.items() if name not in _CALENDAR))


def _drivers_table(team: Team, breaks: Sequence[Break]) -> Table:
    drivers = team.outlook(explanation.TABLE_DAYS).drivers
    turn = knots.pull(_level(drivers), team.last, breaks)
    return explanation.drivers_table(team, {**drivers, "knot": turn})


def _project(
    problem: Problem, team: Team, breaks: Sequence[Break], transmission: Array
) -> Projection:
    unknown = problem.end - team.last
    outlook = team.outlook(unknown + transmission.size)
    counts = allowing_for(
        team.levelled.other_level(problem.late_doubts, problem.reported), outlook.counts
    )
    counts = knots.turned(counts, _level(outlook.drivers), team.last, breaks)
    record = max(np.nanmax(each.values) for each in (team.history, problem.history))
    counts = damped(counts, record, weekly_rise(problem.history.values))
    if has_emptied(problem.history):  # it can only fill again
        counts = np.minimum(counts, record)
    paths = sample_paths(counts, team.lead.ranking(problem, outlook.lasting))[:, unknown:]
    paths = respond(np.minimum(paths, ceiling(problem.history)), transmission, problem.history)
    notes = explanation.of_days_ahead(team, outlook, problem)
    if (is_due := breaks_ahead(problem.history, transmission.size)).any():
        paths[: round(BREAK_CHANCE * len(paths)), is_due] = 0
        notes = (
            info("auto.yearly_break", Topic.DRIVER, day=Day(problem.end + 1 + is_due.argmax())),
        )
    return Projection(quantiles_by_day(paths, [0.5])[0], paths, notes=notes)


MODEL = Model(
    "auto",
    fit,
    min_days=10,
    options=(LEARN_FROM,),
    knots=partial(knots.Finder.of, constants=FITTED),
    uses_all_history=True,
    counts_people=False,
    takes_bookings=True,
)
