"""The user's assumptions in words: what they are, and what they do."""

from collections.abc import Sequence

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.effect import Effect, effect_of
from dashboard.analysis.overtaken import describe
from dashboard.analysis.selection import Selection
from dashboard.panel.places import Place
from dashboard.report.answer.capacity import beds_available
from dashboard.report.answer.phrases import chance, unit
from dashboard.report.rounding import rounded
from models.core.notes import Note, Topic, info, warning


def assumption(selection: Selection, places: Sequence[Place] = ()) -> Note:
    """With the changes that count there, or else of those given."""
    supposed = [describe(item) for item in selection.query.assumptions]
    for place in places or selection.changes_around:
        changes = selection.changes_by_place[place] if place != selection.place else ()
        supposed += [describe(item, place.name) for item in changes]
    if days := sorted({each.day for each in selection.lists}):
        supposed.append(info("plan.supposed", count=len(days), first=days[0]))
    return warning("answer.assumption", changes=supposed)


def effect_notes(analysis: Analysis) -> list[Note]:
    notes = [note for note in analysis.forecast.notes if note.topic == Topic.MOVED_WAVE]
    if (effect := effect_of(analysis)) is None:
        return notes
    notes.append(_on_beds(analysis, effect))
    if effect.chance_before is not None and effect.chance_after is not None:
        before, after = chance(effect.chance_before), chance(effect.chance_after)
        way = "falls" if effect.chance_after < effect.chance_before else "rises"
        code = f"effect.chance_{'stays' if before == after else way}"
        notes.append(info(code, capacity=beds_available(analysis), before=before, after=after))
    return notes


def _on_beds(analysis: Analysis, effect: Effect) -> Note:
    def difference(beds: float) -> Note:
        count = rounded(abs(beds))
        code = "effect.fewer" if beds < 0 else "effect.more"
        return info(code, count=count, unit=unit(analysis, count))

    if not round(effect.largest):
        return info("effect.none")
    most = {"most": difference(effect.largest), "day": analysis.dates[effect.largest_day]}
    if not round(effect.at_busiest):
        return info("effect.elsewhere", **most)
    code = "effect.busiest" if abs(effect.at_busiest / effect.largest) > 0.5 else "effect.both"
    return info(code, difference=difference(effect.at_busiest), **most)
