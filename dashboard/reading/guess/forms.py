"""How each series is written: by the day, as a sum of days, or as a running total."""

import numpy as np

from dashboard.reading.apply.forms import periods_of, weekly_cells
from dashboard.reading.apply.rows import Tally
from dashboard.reading.cells.grid import Marks
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.movement import rises_and_falls, steps_of
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer, Log, role_name
from dashboard.reading.recipe import ACCUMULATED, EVENT_ROLES, RESTARTS, RUNNING_ROLES, Recipe
from models.core.notes import Refusal, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_ENOUGH_DAYS = 42
_FULLEST_SHARE = 1.5
_RISES_IN_A_PLACE = 10  # with no fall
_MONTH = 31
_FOUR_WEEKS = 28
_SUGGESTIVE_RISES = 3
_FEWEST_RISES = 20
_CORRECTIONS = 0.02  # falls for each rise
_FALLS_OF_A_SUM = 0.2  # of its changes; a daily count falls as often as it rises
_RESTARTED = 0.75  # of the periods
_ENOUGH_STEPS = 20


def guess_forms(tally: Tally, step: int, draft: Draft) -> dict[str, str]:
    """The forms that the file itself shows, or that the user states."""
    table, recipe, log = draft.table, draft.given, draft.log
    forms: dict[str, str] = {}
    for role, values in tally.series.items():
        header, form = table.header(role), None
        if role.endswith("percent"):
            form = "share" if np.nanmax(values) <= _FULLEST_SHARE else None
        elif role in ("beds", "icu", "non_icu"):
            form = "week-sum" if _is_a_weeks_sum(header, log) else None
        elif step == 1 and role.removeprefix("total_") in EVENT_ROLES and role not in recipe.forms:
            form = _form_of_events(role, header or role, tally, recipe, log)
        forms |= {role: form} if form else {}
    return forms


def _is_a_weeks_sum(header: str, log: Log) -> bool:
    if says(header, "bed_days"):
        return log.options["cadence"] == "weekly"
    return says(header, "week_sum") and says(header, "sum")


def _form_of_events(role: str, header: str, tally: Tally, recipe: Recipe, log: Log) -> str | None:
    values, chosen = tally.series[role], recipe.options.get("flows")
    if chosen in ACCUMULATED:  # a column beside the accumulated ones may still be daily
        events = (name for name in tally.series if name.removeprefix("total_") in EVENT_ROLES)
        falls = {name: _share_of_falls(tally.series[name], chosen, tally) for name in events}
        return chosen if falls[role] <= max(min(falls.values()), _FALLS_OF_A_SUM) else None
    if chosen == "day":
        return None
    if found := next((form for form in RESTARTS if _restarts(values, form, tally)), None):
        return found
    if role not in EVENT_ROLES:
        return None
    is_answered = chosen or recipe.complete or f"total_{role}" in recipe.columns
    if not is_answered and (likely := _may_accumulate(values, header, tally)):
        answers = (Answer.option("flows", f) for f in dict.fromkeys((*likely, "day", *ACCUMULATED)))
        raise log.ask_about("accumulated", header, values, answers)
    return _weeks(values, header, recipe, log)


def _may_accumulate(values: Array, header: str, tally: Tally) -> list[str]:
    """The forms that a file is too short to prove, and that its words or numbers suggest."""
    if says(header, "to_date"):
        return [f for f in ACCUMULATED if _share_of_falls(values, f, tally) <= _FALLS_OF_A_SUM]
    steps = steps_of(values)
    if not 0 < steps.size < _FOUR_WEEKS * len(values):
        return []
    likely = [form for form in RESTARTS if _grows_with_its_period(values, form, tally)]
    only_rises = (steps > 0).sum() >= WEEK - 1 and steps.min() >= 0 and np.ptp(steps) > 0
    return likely + ["running-total"] * bool(only_rises)


def _grows_with_its_period(values: Array, form: str, tally: Tally) -> bool:
    """On a period's tenth day, its sum so far is about ten days' rises."""
    within, _ = _steps_by_period(values, form, tally)
    if (within > 0).sum() < _SUGGESTIVE_RISES or within.min() < 0 or not np.ptp(within):
        return False
    periods = periods_of(form, tally, before=_MONTH)
    elapsed = np.arange(periods.size) - np.searchsorted(periods, periods) + 1
    daily = np.nanmean(values / elapsed[_MONTH:])
    return bool(0.5 < daily / within.mean() < 2)


def _weeks(values: Array, header: str, recipe: Recipe, log: Log) -> str | None:
    chosen, weekly = recipe.options.get("flows"), weekly_cells(values)
    if (says(header, "week_sum") and not says(header, "mean")) or (chosen and not weekly.any()):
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
    answers = (Answer.option("flows", value) for value in ("day", "7-days"))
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

    The changes of daily counts do that after one day instead, and a rota of alternate weeks
    comes back after two.
    """
    largest = values[np.nansum(values, axis=1).argmax()]
    changes = np.diff(largest)
    if np.isfinite(changes).sum() < _ENOUGH_DAYS or (largest % 1 > 0).any():
        return False
    changes = np.nan_to_num(changes - np.nanmean(changes))
    spread = max(float(changes @ changes), 1e-9)
    day, week, two = (changes[lag:] @ changes[:-lag] / spread for lag in (1, WEEK, 2 * WEEK))
    return bool(week < -0.3 and day > -0.25 and two < 0.3)


def _steps_by_period(values: Array, form: str, tally: Tally) -> tuple[Array, Array]:
    """The changes within the form's periods, and those from one period to the next."""
    places, days = np.nonzero(~np.isnan(values))
    steps, same_place = np.diff(values[places, days]), np.diff(places) == 0
    crosses = np.diff(periods_of(form, tally, before=0)[days]) > 0
    return steps[same_place & ~crosses], steps[same_place & crosses]


def _share_of_falls(values: Array, form: str, tally: Tally) -> float:
    within, _ = _steps_by_period(values, form, tally)
    return float((within < 0).sum() / max((within != 0).sum(), 1))


def _restarts(values: Array, form: str, tally: Tally) -> bool:
    """Whether the counts climb within each period, by a day's events, and fall between them."""
    within, between = _steps_by_period(values, form, tally)
    rises = (within > 0).sum()
    if rises < _FEWEST_RISES or (within < 0).sum() > _CORRECTIONS * rises or not between.size:
        return False
    return bool((between < -np.median(within)).mean() >= _RESTARTED)


def tell_totals_from_daily(series: dict[str, Array], draft: Draft) -> None:
    recipe, log = draft.given, draft.log
    for total in RUNNING_ROLES:
        name = total.removeprefix("total_")
        # “Total admissions” hold the “COVID admissions”, unless the beds are those patients' too.
        is_a_part = draft.is_guessed(name) and not says(draft.header("beds"), "disease")
        if total in series and total not in recipe.columns:
            rises, falls = rises_and_falls(series[total])
            # “Total deaths” may add up the days so far, or only the day's wards.
            if falls <= rises / 4 or says(draft.header(total), "running"):
                continue
            if name not in series or is_a_part:
                series[name] = series.pop(total)
                draft.roles.pop(name, None)
                draft.rename(total, name)
            elif draft.roles.pop(total, None):
                del series[total]
        elif name in series and total not in series:
            rises, falls = rises_and_falls(series[name])
            enough = min(_ENOUGH_STEPS, _RISES_IN_A_PLACE * len(series[name]))
            if rises < enough or falls > rises / _ENOUGH_STEPS:
                continue
            role = role_name(name)
            # Admissions were asked about. A smoothed count may rise for weeks, but has decimals.
            guessed = name != "admissions" and not {name, total} & {*recipe.columns}
            if guessed and not (series[name] % 1 > 0).any() and np.ptp(steps_of(series[name])):
                series[total] = series.pop(name)
                draft.rename(name, total)
                log.note(warning("own.note.taken_as_running", role=role))
            elif rises >= _ENOUGH_STEPS:
                log.note(warning("own.note.looks_running", role=role))
