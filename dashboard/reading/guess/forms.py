"""How each series is written: by the day, as a sum of days, or as a running total."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.forms import RESTARTS, periods_of, weekly_cells
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import Tally
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.guess.movement import steps_of
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import EVENT_ROLES, OPTIONS, RUNNING_ROLES, Recipe
from dashboard.reading.words import says
from models.core.notes import Refusal, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_ENOUGH_DAYS = 42
_FULLEST_SHARE = 1.5
_RISES_IN_A_PLACE = 10  # with no fall

_FEWEST_RISES = 20
_CORRECTIONS = 0.02  # falls for each rise
_RESTARTED = 0.75  # of the periods

_ENOUGH_STEPS = 20


def guess_forms(tally: Tally, step: int, roles: Roles, recipe: Recipe, log: Log) -> dict[str, str]:
    forms: dict[str, str] = {}
    for role, values in tally.series.items():
        header = roles.header(role)
        if role.endswith("percent"):
            form = "share" if np.nanmax(values) <= _FULLEST_SHARE else None
        elif role in ("beds", "icu", "non_icu"):
            is_summed = says(words.BED_DAYS, header) or (
                says(words.WEEK_SUM, header) and says(words.SUM, header)
            )
            form = (
                "week-sum"
                if is_summed
                and (log.options["cadence"] == "weekly" or not says(words.BED_DAYS, header))
                else None
            )
        elif step == 1 and role.removeprefix("total_") in EVENT_ROLES:
            starts = (f for f in RESTARTS if _restarts(values, periods_of(f, tally)[1:]))
            form = (
                next(starts, None)
                or (role in EVENT_ROLES and _weeks(values, header or role, recipe, log))
                or None
            )
        else:
            form = None
        forms |= {role: form} if form else {}
    return {**forms, **recipe.forms}


def _weeks(values: Array, header: str, recipe: Recipe, log: Log) -> str | None:
    chosen, weekly = recipe.options.get("flows"), weekly_cells(values)
    if chosen == "day":
        return None
    if (says(words.WEEK_SUM, header) and not says(words.MEAN, header)) or (
        chosen and not weekly.any()
    ):
        log.options["flows"] = "7-days"
        return "7-days"
    if weekly.any():
        ratio = _ratio_at_the_change(values, weekly)
        if not chosen and 2 <= ratio < 3.5:
            raise _ask(header, log)
        return "turns-weekly" if chosen or ratio >= 2 else None
    if overlaps_itself(values):
        raise _ask(header, log)
    return None


def _ask(header: str, log: Log) -> Refusal:
    answers = (Answer.option("flows", value) for value in OPTIONS["flows"])
    return log.ask(info("own.ask.flows", column=header), answers)


def _ratio_at_the_change(values: Array, weekly: Marks) -> float:
    """The weekly rows' size over the daily ones', where they meet."""
    place = int(np.where(weekly, values, 0).sum(axis=1).argmax())
    place = place if weekly[place].any() else int(weekly.any(axis=1).argmax())
    days = np.flatnonzero(~np.isnan(values[place]))
    is_weekly = weekly[place, days]
    change = int(days[(is_weekly != is_weekly[0]).argmax()])
    nearest = days[np.argsort(np.abs(days - change), kind="stable")]
    weeks, singles = nearest[weekly[place, nearest]][:2], nearest[~weekly[place, nearest]][:WEEK]
    return float(values[place, weeks].mean() / max(values[place, singles].mean(), 0.1))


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


def _restarts(values: Array, periods: Whole) -> bool:
    """Whether the counts climb within each period, by a day's events, and fall between them."""
    places, days = np.nonzero(~np.isnan(values))
    steps, same_place = np.diff(values[places, days]), np.diff(places) == 0
    crosses = np.diff(periods[days]) > 0
    within, between = steps[same_place & ~crosses], steps[same_place & crosses]
    rises = (within > 0).sum()
    if rises < _FEWEST_RISES or (within < 0).sum() > _CORRECTIONS * rises or not between.size:
        return False
    return bool((between < -np.median(within)).mean() >= _RESTARTED)


def tell_totals_from_daily(series: dict[str, Array], recipe: Recipe, log: Log) -> None:
    if "icu_admissions" in series and "icu_admissions" not in recipe.columns:
        rises, falls = _movements(series["icu_admissions"])
        if rises >= _ENOUGH_STEPS * max(falls, 1) and len(series) > 1:  # no role has their total
            del series["icu_admissions"]
            log.columns.pop("icu_admissions", None)
    for total in RUNNING_ROLES:
        name = total.removeprefix("total_")
        if total in series and name not in series and total not in recipe.columns:
            rises, falls = _movements(series[total])
            if falls > rises / 4 and not words.is_surely_running(log.columns.get(total, "")):
                series[name] = series.pop(total)
                log.change_role(total, name)
        elif name in series and total not in series:
            rises, falls = _movements(series[name])
            enough = min(_ENOUGH_STEPS, _RISES_IN_A_PLACE * len(series[name]))
            if rises < enough or falls > rises / _ENOUGH_STEPS:
                continue
            role = info(f"own.role.{name}")
            # Admissions were asked about. A smoothed count may rise for weeks, but has decimals.
            guessed = name != "admissions" and not {name, total} & {*recipe.columns}
            if guessed and not (series[name] % 1 > 0).any() and np.ptp(steps_of(series[name])):
                series[total] = series.pop(name)
                log.change_role(name, total)
                log.note(warning("own.note.taken_as_running", role=role))
            elif rises >= _ENOUGH_STEPS:
                log.note(warning("own.note.looks_running", role=role))


def _movements(values: Array) -> tuple[int, int]:
    steps = steps_of(values)
    return int((steps > 0).sum()), int((steps < 0).sum())
