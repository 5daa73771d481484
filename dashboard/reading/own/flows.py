"""Events that cover seven days in a daily file: rolling sums, and stretches of weekly rows."""

from dataclasses import replace

import numpy as np

from dashboard.panel.measures import Measure
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.own import words
from dashboard.reading.own.choices import EVENT_ROLES, OPTIONS, Answer, Choices, Log
from dashboard.reading.own.roles import Roles
from dashboard.reading.own.rows import Tally, day_of
from dashboard.reading.own.words import says
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

WEEK = 7
_ENOUGH_DAYS = 42


def weekly_rows(days: Whole) -> Marks:
    """Of the days with a count, those in a stretch a week apart, if others are a day apart."""
    gaps = np.diff(days)
    is_week = gaps == WEEK
    if (gaps == 1).sum() < WEEK or not (is_week[1:] & is_week[:-1]).any():
        return np.zeros(days.size, bool)
    before, after = np.append(WEEK + 1, gaps), np.append(gaps, 0)
    return np.asarray((before == WEEK) | ((after == WEEK) & (before > 3)))


def per_day(tally: Tally, roles: Roles, choices: Choices, log: Log) -> Tally:
    series, measures, chosen = (
        dict(tally.series),
        dict(tally.measures),
        choices.options.get("flows"),
    )
    for name in (name for name in EVENT_ROLES if name in series):
        values, header = series[name], roles.header(name) or name
        role = info(f"own.role.{name}")
        weekly = _weekly_cells(values)
        named = says(words.WEEK_SUM, header) and not says(words.MEAN, header)
        if chosen == "day":
            continue
        if named or (chosen and not weekly.any()):
            series[name], measures[name] = values / WEEK, Measure("flow", averaged="rolling")
            log.options["flows"] = "7-days"
            log.note(warning("own.note.rolling", role=role))
        elif weekly.any():
            change, ratio = _at_the_change(values, weekly)
            if not chosen and 2 <= ratio < 3.5:
                raise _ask(header, log)
            if chosen or ratio >= 2:
                series[name] = np.where(weekly, values / WEEK, values)
                measures[name] = Measure("flow", averaged="weeks")
                day = day_of(tally.first + change)
                log.note(warning("own.note.cadence_change", role=role, day=day))
        elif overlaps_itself(values):
            raise _ask(header, log)
    return replace(tally, series=series, measures=measures)


def _ask(header: str, log: Log) -> Refusal:
    answers = (Answer.option("flows", value) for value in OPTIONS["flows"])
    return log.ask(info("own.ask.flows", column=header), answers)


def _weekly_cells(values: Array) -> Marks:
    weekly = np.zeros(values.shape, bool)
    for place in np.flatnonzero(np.isnan(values).any(axis=1)):
        days = np.flatnonzero(~np.isnan(values[place]))
        weekly[place, days] = weekly_rows(days)
    return weekly


def _at_the_change(values: Array, weekly: Marks) -> tuple[int, float]:
    """The day of the change, and the weekly rows' size over the daily ones' around it."""
    place = int(np.where(weekly, values, 0).sum(axis=1).argmax())
    place = place if weekly[place].any() else int(weekly.any(axis=1).argmax())
    days = np.flatnonzero(~np.isnan(values[place]))
    is_weekly = weekly[place, days]
    change = int(days[(is_weekly != is_weekly[0]).argmax()])
    nearest = days[np.argsort(np.abs(days - change), kind="stable")]
    weeks, singles = nearest[weekly[place, nearest]][:2], nearest[~weekly[place, nearest]][:WEEK]
    return change, float(values[place, weeks].mean() / max(values[place, singles].mean(), 0.1))


def overlaps_itself(values: Array) -> bool:
    """What enters a rolling sum leaves it a week later, so its changes then correlate by -1/2.

    The changes of daily counts do that after one day instead.
    """
    largest = values[np.nansum(values, axis=1).argmax()]
    changes = np.diff(largest)
    if np.isfinite(changes).sum() < _ENOUGH_DAYS or (largest % 1 > 0).any():
        return False
    changes = np.nan_to_num(changes - np.nanmean(changes))
    spread = max(float(changes @ changes), 1e-9)
    day, week = (changes[lag:] @ changes[:-lag] / spread for lag in (1, WEEK))
    return bool(week < -0.3 and day > -0.25)
