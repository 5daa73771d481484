"""The user's assumptions in words: what they are, what they do, and what to postpone."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.analysis.advice import Advice, is_current
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.effect import Effect, effect_of
from dashboard.analysis.overtaken import describe
from dashboard.analysis.query import DatedChange, DatedWhatIf
from dashboard.report.answer.capacity import beds_available
from dashboard.report.answer.phrases import chance, unit
from dashboard.report.rounding import rounded
from models.core.notes import Note, Topic, info, warning
from models.planning.postponing import TARGET_RISK

LONG_WAIT_DAYS = 42  # beyond this, postponed patients cannot be supposed to stay away


def assumption(items: Sequence[DatedWhatIf | DatedChange]) -> Note:
    return warning("answer.assumption", changes=[describe(item) for item in items])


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


def advice_notes(analysis: Analysis, advice: Advice) -> list[Note]:
    """The answer, then what limits it."""
    selection, plan = analysis.selection, advice.plan
    if plan is None:
        code = f"advice.{advice.verdict}"
        if advice.verdict == "not_needed" and selection.query.assumptions:
            code = "advice.enough"
        return [info(code, target=TARGET_RISK), *_weekday_only(analysis)]
    first, *others = plan.notes
    # Chances are rounded here as they are everywhere else.
    notes = [replace(first, values={**first.values, "after": chance(plan.risk_after)})]
    if plan.verdict != "postpone" and not plan.most:
        notes = [warning("advice.too_few", target=TARGET_RISK)]
    notes += [note for note in others if note.topic == Topic.SAFE_FROM]
    if selection.query.assumptions:
        notes.append(info("advice.on_top"))
    if not is_current(selection):
        notes.append(info("advice.hindsight"))
    if not analysis.is_everyday:
        notes.append(info("advice.wave"))
    if analysis.forecast.fit.full_at is not None:
        notes.append(warning("advice.full"))
    if plan.change and (plan.change.end or 0) - plan.change.start >= LONG_WAIT_DAYS:
        notes.append(warning("advice.long"))
    return notes + _weekday_only(analysis)


def advice_in_full(analysis: Analysis, advice: Advice | None) -> list[Note]:
    """For a text that has no controls: nothing unless there is a risk, and then all its grounds."""
    if advice is None or advice.verdict == "not_needed":
        return []
    grounds = [n for n in advice.plan.notes if n.topic == Topic.LEVER] if advice.plan else []
    own = [note for note in grounds if note not in analysis.forecast.notes]
    return [*advice_notes(analysis, advice), *own]


def _weekday_only(analysis: Analysis) -> list[Note]:
    if analysis.weekday is None:
        return []
    return [warning("answer.one_weekday", weekday=weekday_name(analysis.weekday))]
