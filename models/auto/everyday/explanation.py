"""What the calendar does to the days ahead, in words, the most important first."""

import math

import numpy as np

from models.auto.everyday import Everyday
from models.auto.smoothing import WEEK
from models.core.calendar import Calendar, Flags
from models.core.notes import Day, Note, info
from models.core.observations import Array

# Smaller log changes are not worth a sentence.
NOTABLE = 0.02
# The Christmas dip is over once no more than this share of it is left.
OVER = 0.2
CHRISTMAS_DAYS = 6 * WEEK
MOST_HOLIDAYS = 2


def calendar_notes(member: Everyday, share: float, last: int, ahead: range) -> list[Note]:
    """`last` is the last count's day, and `ahead` the forecast's days counted from it."""
    effects = member.calendar_effects(ahead.stop + CHRISTMAS_DAYS)
    effects = {name: share * member.to_log1p * effect for name, effect in effects.items()}
    notes = []
    if calendar := member.calendar:
        today = member.past.size - 1
        notes += _christmas(effects["christmas"], last, ahead)
        notes += _holidays(
            effects["holidays"], calendar.is_holiday(today + np.array(ahead)), last, ahead
        )
    notes += _season(effects["season"], last, ahead)
    return notes + _week(member, effects["weekday"][1 : WEEK + 1], member.calendar)


def _christmas(effects: Array, last: int, ahead: range) -> list[Note]:
    # In the dip already, it is this one that matters and not next year's.
    days = CHRISTMAS_DAYS if effects[0] < -NOTABLE else ahead.stop
    lowest = int(effects[:days].argmin())
    if effects[lowest] > -NOTABLE:
        return []
    dip = effects[lowest : lowest + CHRISTMAS_DAYS]
    over = Day(last + lowest + int((dip > min(OVER * dip[0], -NOTABLE / 2)).argmax()))
    share = -math.expm1(dip[0])
    if lowest < ahead.start:
        return [info("auto.driver_note.christmas_ends", share=share, over=over)]
    return [info("auto.driver_note.christmas", share=share, day=Day(last + lowest), over=over)]


def _holidays(effects: Array, is_holiday: Flags, last: int, ahead: range) -> list[Note]:
    """A run of holidays, such as Easter, is named once, by its first day."""
    notes, named = [], -WEEK
    for day in np.array(ahead)[is_holiday]:
        dip = effects[day : day + 4].min()
        if dip <= -NOTABLE and day - named >= WEEK:
            notes.append(
                info("auto.driver_note.holiday", share=-math.expm1(dip), day=Day(last + day))
            )
            named = day
    return notes[:MOST_HOLIDAYS]


def _season(effects: Array, last: int, ahead: range) -> list[Note]:
    changes = effects[: ahead.stop] - effects[0]
    day = int(np.abs(changes).argmax())
    if abs(changes[day]) < NOTABLE:
        return []
    code = "auto.driver_note.season_up" if changes[day] > 0 else "auto.driver_note.season_down"
    return [info(code, share=abs(math.expm1(changes[day])), day=Day(last + day))]


def _week(member: Everyday, effects: Array, calendar: Calendar | None) -> list[Note]:
    """`effects` start on the day after the last count. Weekdays never counted are not named."""
    today = member.past.size - 1
    seen = np.isin(np.arange(WEEK), (np.flatnonzero(member.signals.known) - today - 1) % WEEK)
    days = np.flatnonzero(seen)
    quiet, busy = days[effects[seen].argmin()], days[effects[seen].argmax()]
    share = -math.expm1(effects[quiet] - effects[busy])
    if share < NOTABLE:
        return []
    if calendar is None:
        return [info("auto.driver_note.week_undated", share=share)]
    names = (
        info(f"auto.weekday.{day}") for day in calendar.weekdays(today + 1 + np.r_[quiet, busy])
    )
    return [info("auto.driver_note.week", share=share, quiet=next(names), busy=next(names))]
