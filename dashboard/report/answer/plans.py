"""A plan in words: what it gains, whom it moves, and what it rests on."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.board import first_few
from dashboard.analysis.plans import Advice, is_current
from dashboard.analysis.pressure import HEADLINE_DAYS
from dashboard.analysis.tightness import runs
from dashboard.locales import Translator
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.phrases import named_day, place_name, stretches
from models import Move, Plan
from models.core.notes import Note, info, warning

LISTS_TOLD = 3
MOST_STRETCHES = 4


def summary(analysis: Analysis, advice: Advice, names_lists: bool = True) -> list[Note]:
    """The answer, the longest lists to cut, and the beds that would still be lacking."""
    if (plan := advice.plan) is None:
        return [warning(f"plan.{advice.verdict}")]
    date_of = analysis.selection.panel.date_of
    facts = {"threshold": threshold(analysis.pressure.threshold), "last": date_of(plan.days[-1])}
    if plan.verdict != "move":
        code = "plan.no_more_needed" if advice.moves else "plan.not_needed"
        notes = [info(_why_stuck(advice) if plan.verdict == "cannot_help" else code, **facts)]
    else:
        before, after = (round(each.patient_days_over) for each in (plan.before, plan.after))
        facts |= {"count": plan.patients, "wait": round(plan.mean_wait or 0)}
        code = "plan.move" if after < before else "plan.bring_back"
        notes = [info(code, **facts, before=before, after=after)]
    notes += _lists(analysis, advice, plan) if names_lists else []
    if (short := advice.still_short) and (names_lists or plan.verdict == "not_needed"):
        notes.append(warning("plan.still_short", places=first_few([*map(place_name, short)])))
    if plan.unplaced:
        notes.append(warning("plan.unplaced", count=plan.unplaced))
    # Weeks into a wave, the band's top is no number of beds to open.
    told = None if analysis.is_everyday else HEADLINE_DAYS * (analysis.pressure.enough is not None)
    if (days := np.flatnonzero(plan.extra_beds[:told])).size:
        spans, dates = runs(days), [*map(date_of, plan.days)]
        when: object = info("board.from", count=days.size, first=dates[days[0]])
        when = when if len(spans) > MOST_STRETCHES else stretches(spans, dates, MOST_STRETCHES)
        code = "plan.extra_beds_too" if plan.moves else "plan.extra_beds"
        most = plan.extra_beds[days].max()
        notes.append(info(code, count=most, days=when, threshold=facts["threshold"]))
    if told is not None and plan.extra_beds[told:].any():
        notes.append(info("plan.later_beds"))
    return notes


def _why_stuck(advice: Advice) -> str:
    if not any(ward.lists.expected.any() for ward in advice.wards):
        return "plan.no_lists"
    if any(ward.fixed.any() for ward in advice.wards):
        return "plan.cannot_help_more"
    return (
        "plan.cannot_help" if advice.plan and advice.plan.extra_beds.any() else "plan.little_risk"
    )


def grounds(analysis: Analysis, advice: Advice) -> list[Note]:
    if advice.plan is None or advice.verdict == "not_needed":
        return []
    notes = [about_lists(advice)] if advice.wards else []
    if len(moved := {move.ward for move in advice.plan.moves}) == 1:
        notes.append(advice.wards[moved.pop()].shape.note)
    notes += [info("plan.on_top")] * bool(analysis.selection.is_supposed)
    notes += [info("plan.hindsight")] * (not is_current(analysis.selection))
    return notes + [warning("plan.full")] * (analysis.forecast.fit.full_at is not None)


def about_lists(advice: Advice) -> Note:
    """Of all the wards together."""
    lists = [ward.lists for ward in advice.wards]
    sizes = np.array([each.usual.sum() + 1e-9 for each in lists])
    kept = float(np.average([each.kept for each in lists], weights=sizes))
    return replace(lists[sizes.argmax()], kept=kept).note


def in_full(analysis: Analysis, advice: Advice | None) -> list[Note]:
    """For a text that has no controls: nothing unless there is a risk."""
    if advice is None or (advice.verdict == "not_needed" and not advice.still_short):
        return []
    return [*summary(analysis, advice), *grounds(analysis, advice)]


def move_rows(analysis: Analysis, advice: Advice, t: Translator) -> list[list[str]]:
    """A header, and a row for each list that is cut. Nothing if none is."""
    if not (advice.plan and advice.moves):
        return []
    rows = [[t(f"plan.column.{name}") for name in ("place", "from", "listed", "to")]]
    for moves in _by_list(advice):
        told = _told(analysis, advice, advice.plan, moves)
        rows.append([t.value(told[name]) for name in ("place", "day", "listed", "moves")])
    return rows


def _by_list(advice: Advice) -> list[list[Move]]:
    ordered = sorted(advice.moves, key=lambda move: (move.origin, move.ward, move.destination))
    return [[*moves] for _, moves in groupby(ordered, lambda move: (move.origin, move.ward))]


def _told(analysis: Analysis, advice: Advice, plan: Plan, moves: list[Move]) -> dict[str, object]:
    date_of, at, day = (
        analysis.selection.panel.date_of,
        moves[0].ward,
        plan.days.index(moves[0].origin),
    )
    return {
        "place": place_name(advice.places[at]),
        "day": named_day(date_of(moves[0].origin)),
        "listed": advice.wards[at].lists.listed[day],
        "room": advice.planned[at, day],
        "moves": [
            info("plan.to", count=each.patients, day=named_day(date_of(each.destination)))
            for each in moves
        ],
    }


def _lists(analysis: Analysis, advice: Advice, plan: Plan) -> list[Note]:
    cuts = _by_list(advice)
    longest = sorted(cuts, key=lambda moves: -sum(move.patients for move in moves))[:LISTS_TOLD]
    notes = []
    for moves in (each for each in cuts if each in longest):
        ward = advice.wards[moves[0].ward]
        code = "plan.booked" if ward.lists.are_booked else "plan.usual"
        code = "plan.set" if ward.fixed[plan.days.index(moves[0].origin)] else code
        told = _told(analysis, advice, plan, moves)
        note = info(code, **told)
        notes.append(info("plan.at", place=told["place"], what=note) if advice.wards[1:] else note)
    return notes + [info("plan.more", count=len(cuts) - LISTS_TOLD)] * (len(cuts) > LISTS_TOLD)
