"""What the calendar does to the days ahead, in words, the most important first."""

import math
from typing import cast

import numpy as np

from models.auto.everyday import OFFSET, Everyday
from models.auto.smoothing import WEEK
from models.core.calendar import Calendar, Flags
from models.core.notes import Day, Note, Topic, info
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
    today, known = member.past.size - 1, np.flatnonzero(member.signals.known)
    days = np.arange(effects["season"].size)
    # Nothing is said of a weekday that is never counted, or of less than a patient.
    counted = np.isin((today + days) % WEEK, known % WEEK)
    patients = np.exp(member.signals.course.level[-1]) - OFFSET
    notes = _cycle(member, share)
    if calendar := member.calendar:
        holidays = calendar.is_holiday(today + days) & counted
        notes += _christmas(effects["christmas"], counted, last, ahead)
        notes += _holidays(effects["holidays"] * counted, holidays[ahead], last, ahead)
    notes += _season(effects["season"], counted, last, ahead)
    notes += _week(effects["weekday"], counted, today, calendar)
    return [note for note in notes if cast(float, note.values["share"]) * patients >= 1]


def _cycle(member: Everyday, share: float) -> list[Note]:
    if member.cycle is None:
        return []
    name, effects = member.cycle.name, share * member.to_log1p * member.cycle.effects
    if name == "ramadan":
        change = math.expm1(effects[1] - effects[0])
        return [info("auto.driver_note.ramadan", Topic.DRIVER, share=abs(change), change=change)]
    if name == "month":
        day = int(np.abs(effects).argmax())
        change = math.expm1(effects[day] - np.median(effects))
        return [
            info(
                "auto.driver_note.month",
                Topic.DRIVER,
                share=abs(change),
                change=change,
                nth=day + 1,
            )
        ]
    return [
        info("auto.driver_note.rota", Topic.DRIVER, share=-math.expm1(-np.ptp(effects)), days=name)
    ]


def _christmas(effects: Array, counted: Flags, last: int, ahead: range) -> list[Note]:
    # In the dip already, it is this one that matters and not next year's.
    days = CHRISTMAS_DAYS if effects[0] < -NOTABLE else ahead.stop
    lowest = int((effects * counted)[:days].argmin())
    if effects[lowest] > -NOTABLE:
        return []
    dip = effects[lowest : lowest + CHRISTMAS_DAYS]
    over = Day(last + lowest + int((dip > min(OVER * dip[0], -NOTABLE / 2)).argmax()))
    share = -math.expm1(dip[0])
    if lowest < ahead.start:
        return [info("auto.driver_note.christmas_ends", Topic.DRIVER, share=share, over=over)]
    return [
        info(
            "auto.driver_note.christmas",
            Topic.DRIVER,
            share=share,
            day=Day(last + lowest),
            over=over,
        )
    ]


def _holidays(effects: Array, is_holiday: Flags, last: int, ahead: range) -> list[Note]:
    """A run of holidays, such as Easter, is named once, by its first day."""
    notes, named = [], -WEEK
    for day in np.array(ahead)[is_holiday]:
        dip = effects[day : day + 4].min()
        if dip <= -NOTABLE and day - named >= WEEK:
            notes.append(
                info(
                    "auto.driver_note.holiday",
                    Topic.HOLIDAY,
                    share=-math.expm1(dip),
                    day=Day(last + day),
                )
            )
            named = day
    return notes[:MOST_HOLIDAYS]


def _season(effects: Array, counted: Flags, last: int, ahead: range) -> list[Note]:
    changes = ((effects - effects[0]) * counted)[: ahead.stop]
    day = int(np.abs(changes).argmax())
    if abs(changes[day]) < NOTABLE:
        return []
    code = "auto.driver_note.season_up" if changes[day] > 0 else "auto.driver_note.season_down"
    return [info(code, Topic.DRIVER, share=abs(math.expm1(changes[day])), day=Day(last + day))]


def _week(effects: Array, counted: Flags, today: int, calendar: Calendar | None) -> list[Note]:
    days = np.flatnonzero(counted[:WEEK])
    quiet, busy = days[effects[days].argmin()], days[effects[days].argmax()]
    share = -math.expm1(effects[quiet] - effects[busy])
    if share < NOTABLE:
        return []
    if calendar is None:
        return [info("auto.driver_note.week_undated", Topic.WEEKDAYS, share=share)]
    names = (info(f"auto.weekday.{day}") for day in calendar.weekdays(today + np.r_[quiet, busy]))
    return [
        info(
            "auto.driver_note.week",
            Topic.WEEKDAYS,
            share=share,
            quiet=next(names),
            busy=next(names),
        )
    ]
