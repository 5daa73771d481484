"""What drives a forecast and what to beware of, as a few sentences and as a table."""

import math
from collections.abc import Mapping

import numpy as np

from models.auto.everyday.explanation import calendar_notes
from models.auto.member import Outlook
from models.auto.seasonal import Weekly
from models.auto.seasonal.signals import WAVE_WEEKS
from models.auto.smoothing import WEEK, YEAR
from models.auto.team import Team
from models.core.closures import closed
from models.core.exhibits import Table
from models.core.findings import Kind
from models.core.model import Problem
from models.core.notes import Count, Day, Note, Topic, info, warning
from models.core.observations import Array
from models.core.result import WAVE_SHARE
from models.core.series import median, runs

CALIBRATION_DAYS = 10 * WEEK
LONG_RANGE_DAYS = TABLE_DAYS = 4 * WEEK
# Smaller log changes are not worth a sentence.
NOTABLE, NOTABLE_IN_WEEKS = 0.03, 0.05
JOLT_TO_MENTION = 0.15
RECENT_STEP_DAYS = 13 * WEEK
_SHOWN = np.array([7, 14, 28]) - 1


def notes(team: Team, problem: Problem, growth: float) -> tuple[Note, ...]:
    """`growth` is the forecast's at its start, or NaN if that is unclear."""
    if isinstance(team.lead, Weekly):
        return _of_weeks(team, team.lead, growth)
    return *_of_wave(team, growth), *_cautions(team, problem)


def _of_wave(team: Team, growth: float) -> tuple[Note, ...]:
    if team.wave is None or team.wave_share < WAVE_SHARE:
        return ()
    weeks = _last_two(team.history.values, team.wave.signals.course.noise[-1])
    share = sum(say.share for say in team.says if say.member is team.wave)
    drivers = team.wave.learned_drivers(np.array([2.0 * WEEK]))
    pushes = {name: part[0] for name, part in drivers.items() if name not in ("trend", "weekday")}
    return _trend(*weeks, growth), *_strongest(team, "auto", pushes, share, NOTABLE)


def _of_weeks(team: Team, weekly: Weekly, growth: float) -> tuple[Note, ...]:
    own, pushes = weekly.own, {name: part[1] for name, part in weekly.pushes.items()}
    (before, now), least = own.values[0, -2:], math.sqrt(own.chance[0, -2:].sum())
    has_moved = own.known[0, -2] and np.ptp(own.logs[0, -2:]) > max(NOTABLE_IN_WEEKS, least)
    notes = [_trend(before, now, bool(has_moved), growth)]
    if not _is_as_worded(own.logs[0], pushes["level"]):
        del pushes["level"]
    if now >= own.offset.item():  # there are patients to take a share of
        notes += _strongest(team, "auto.weekly", pushes, team.says[0].share, NOTABLE_IN_WEEKS)
    if weekly.is_jolt:
        notes.append(warning("auto.weekly.jolt", Topic.JOLT, day=Day(team.last)))
    if own.logs.size <= YEAR // WEEK:
        notes.append(warning("auto.weekly.no_earlier_year"))
    return tuple(notes)


def _strongest(
    team: Team, wording: str, pushes: Mapping[str, float], share: float, least: float
) -> list[Note]:
    driver = max(pushes, key=lambda name: abs(pushes[name]))
    if abs(push := share * pushes[driver]) < least:
        return []
    code = f"{wording}.{driver}.{'raises' if push > 0 else 'lowers'}"
    return [info(code, effect=abs(_percent(push)), **_source(team, driver))]


def _is_as_worded(weeks: Array, push: float) -> bool:
    """The level's sentence says where it stands beside earlier waves, which its push may not."""
    if weeks.size <= YEAR // WEEK:
        return False
    earlier = weeks[:-WAVE_WEEKS]
    halfway = (median(earlier) + earlier.max()) / 2
    return bool(weeks[-1] < earlier.max() if push > 0 else weeks[-1] > halfway)


def of_days_ahead(team: Team, outlook: Outlook, problem: Problem) -> tuple[Note, ...]:
    """The outlook starts after the last count, which may be some days before the forecast does."""
    days, unknown = outlook.lasting.size, problem.end - team.last
    is_long = days - unknown > LONG_RANGE_DAYS
    if isinstance(team.lead, Weekly):
        return (info("auto.weekly.long_range", weeks=LONG_RANGE_DAYS // WEEK),) if is_long else ()
    if team.everyday is None or team.wave_share >= WAVE_SHARE:
        return (info("auto.long_range", days=LONG_RANGE_DAYS),) if is_long else ()
    notes = calendar_notes(
        team.everyday, 1 - team.wave_share, team.last, range(unknown + 1, days + 1)
    )
    level = outlook.drivers["level"][min(2 * WEEK, days) - 1]
    # A full hospital's usual demand lies above any count, so no count is quiet beside it.
    if abs(level) >= NOTABLE and abs(level) * outlook.counts[:, 0].mean() >= 1 and not team.full_at:
        code = "auto.driver_note.level_low" if level > 0 else "auto.driver_note.level_high"
        day = Day(team.last + min(2 * WEEK, days))
        notes.append(info(code, Topic.DRIVER, share=abs(_percent(level)), day=day))
    notes += _last_years_break(team, problem, days)
    if is_long:
        has_season = team.history.values.size >= YEAR
        notes.append(info("auto.long_season") if has_season else warning("auto.long_no_season"))
    return tuple(notes)


def _cautions(team: Team, problem: Problem) -> tuple[Note, ...]:
    days, notes = team.history.values.size, []
    is_jolt = any(
        each and each.spread.jolt > JOLT_TO_MENTION for each in (team.wave, team.everyday)
    )
    if is_jolt and not problem.late_doubts:
        notes.append(warning("auto.jolt", Topic.JOLT, day=Day(team.last)))
    for day, factor in team.levelled.steps[-1:]:
        if day > team.last - RECENT_STEP_DAYS:
            code = "auto.step_up" if factor > 1 else "auto.step_down"
            notes.append(info(code, Topic.STEP, day=Day(day), share=abs(factor - 1)))
    if team.full_at:
        notes.append(warning("auto.often_full", Topic.FULL, count=Count(team.full_at)))
    if days < CALIBRATION_DAYS:
        notes.append(warning("auto.short_history", days=days, needed=CALIBRATION_DAYS))
    return tuple(notes)


def drivers_table(team: Team, drivers: Mapping[str, Array]) -> Table:
    """Each driver's part in the change over 7, 14 and 28 days, if it has one."""
    of_weeks = team.lead.pushes if isinstance(team.lead, Weekly) else {}
    names = {driver: f"auto.weekly.driver.{driver}" for driver in of_weeks}
    rows = [
        [
            info(names.get(driver, f"auto.driver.{driver}"), **_source(team, driver)),
            *(info("auto.effect", change=_percent(effect)) for effect in effects[_SHOWN]),
        ]
        for driver, effects in drivers.items()
        if driver == "trend" or np.abs(effects[_SHOWN]).max() > 1e-9
    ]
    return Table("auto.drivers", ("driver", "week", "fortnight", "month"), rows)


def _last_years_break(team: Team, problem: Problem, days: int) -> list[Note]:
    """A closure that has come only once is not forecast, so it must be named."""
    first = team.last - YEAR
    silent = (each for each in problem.findings if each.kind is Kind.NO_REPORT)
    breaks = [day for day, _ in (*team.levelled.steps, *runs(closed(problem.history)))]
    breaks += [day for each in silent for day in range(each.first, each.last - WEEK + 2)]
    due = [day for day in breaks if first < day <= first + days]
    return [warning("auto.last_years_break", day=Day(min(due)))] if due else []


def _last_two(counts: Array, noise: float) -> tuple[float, float, bool]:
    """The last two weeks' means, and whether they differ by more than chance."""
    weeks = (week[np.isfinite(week)] for week in (counts[-2 * WEEK : -WEEK], counts[-WEEK:]))
    before, now = (float(week.mean()) if week.size else 0.0 for week in weeks)
    # With n patients, a week's mean moves by about 1/√n by chance.
    least = max(NOTABLE, math.sqrt(noise), 1 / math.sqrt(before + now + 1))
    return before, now, abs(math.log1p(now) - math.log1p(before)) >= least


def _trend(before: float, now: float, has_moved: bool, growth: float) -> Note:
    if not (before and has_moved):
        if math.isnan(growth):
            return info("auto.no_trend")
        return info("auto.turns_up" if growth > 0 else "auto.turns_down")
    if now > before:
        return info("auto.rise_lasts" if growth > 0 else "auto.rise_ends", change=now / before - 1)
    return info("auto.fall_lasts" if growth < 0 else "auto.fall_ends", change=1 - now / before)


def _source(team: Team, driver: str) -> dict[str, Note]:
    name = team.wave.signals.sources.get(driver) if team.wave else None
    return {"series": info(f"series.{name}.name")} if name else {}


def _percent(log_change: float) -> float:
    return math.expm1(min(log_change, 10))
