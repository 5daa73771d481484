"""What changed in a week, and how the forecast of a week before would have done."""

from dashboard.analysis.analysis import Analysis, Level
from dashboard.analysis.pressure import is_hopeless
from dashboard.analysis.week_ago import Replay, WeekAgo, week_ago
from dashboard.panel.units import PERCENT
from dashboard.report.answer.phrases import level_on, named_day
from dashboard.report.briefing.content import Paragraph, Section, Span
from dashboard.report.briefing.wording import Words
from dashboard.report.rounding import STEPS_IN_RANGE, exact, told
from models.core.notes import Day, Note, info, warning


def past_week(analysis: Analysis, t: Words) -> Section:
    def item(verdict: Note, *facts: Note) -> Paragraph:
        return Paragraph([Span(t.note(verdict), "strong"), *t.spans(facts)])

    title = t("briefing.week.title")
    if (compared := week_ago(analysis)) is None:
        return Section(title, [Paragraph([Span(t("briefing.week.no_count"))])])
    parts = [item(*_count(compared))]
    if isinstance(replay := compared.replay, Note):
        parts.append(Paragraph([Span(t("briefing.week.no_replay", day=Day(compared.earlier)))]))
    else:
        found = (
            _outlook(compared, replay, analysis.selection.is_supposed),
            _check(compared, replay),
        )
        parts += [item(*notes) for notes in found if notes]
    if compared.is_in_doubt:
        parts.insert(0, Paragraph(t.spans([warning("briefing.week.doubt")])))
    if grounds := _grounds(compared):
        parts.append(Paragraph(t.spans(grounds), "small"))
    return Section(title, parts)


def _when(compared: WeekAgo, day: int) -> Note:
    selection = compared.now.selection
    when = selection.panel.date_of(day)
    if selection.is_summed:
        return info("briefing.week.week_to", day=when)
    return info("briefing.week.on", day=named_day(when))


def _count(compared: WeekAgo) -> tuple[Note, Note]:
    unit, values = compared.now.unit, compared.now.selection.counts.values
    now, before = (exact(values[day], unit) for day in (compared.day, compared.earlier))
    way = "up" if now > before else "down" if now < before else "same"
    size = float(exact(abs(now - before), unit))  # of a percentage, in points and not in percent
    change = info("briefing.week.points" if unit == PERCENT else "answer.count", count=size)
    facts = {"when": _when(compared, compared.day), "then": _when(compared, compared.earlier)}
    return (
        info(f"briefing.week.{way}", change=change),
        info("briefing.week.counts", now=now, before=before, **facts),
    )


def _outlook(compared: WeekAgo, replay: Replay, is_assumed: bool) -> tuple[Note, ...]:
    if (day := compared.ahead) is None:
        return ()
    now = level_on(compared.now, day - compared.now.days.start)
    before = told(replay.level_on(day), compared.now.unit, compared.now.is_everyday)
    if any(is_hopeless(low, high, compared.now.unit) for _, low, high in (now, before)):
        return ()
    shift, slight = now[0] - before[0], (now[2] - now[1]) / STEPS_IN_RANGE
    way = "higher" if shift > slight else "lower" if shift < -slight else "unchanged"
    code = "briefing.week.outlook_plain" if is_assumed else "briefing.week.outlook"
    return (
        info(f"briefing.week.{way}"),
        info(
            code,
            when=_when(compared, day),
            now=_ranged(now),
            before=_ranged(before),
        ),
    )


def _check(compared: WeekAgo, replay: Replay) -> tuple[Note, ...]:
    """No verdict can rest on a count that looks wrong, or on a band that holds anything."""
    unit, level = compared.now.unit, replay.level_on(compared.day)
    if compared.is_in_doubt or is_hopeless(*level[1:], unit):
        return ()
    count = exact(compared.now.selection.counts.values[compared.day], unit)
    value, low, high = (exact(figure, unit) for figure in level)
    verdict, said = _side(count, low, high), told(level, unit, compared.now.is_everyday)
    if _side(count, *said[1:]) != verdict:  # rounding must not seem to contradict the verdict
        said = value, low, high
    facts = {"when": _when(compared, compared.day), "said": _ranged(said), "count": count}
    return info(f"briefing.week.{verdict}"), info("briefing.week.check", **facts)


def _side(count: float, low: float, high: float) -> str:
    return "too_low" if count > high else "too_high" if count < low else "held"


def _ranged(level: Level) -> Note:
    value, low, high = level
    return info("briefing.week.ranged", value=value, low=low, high=high)


def _grounds(compared: WeekAgo) -> list[Note]:
    selection, replay, notes = compared.now.selection, compared.replay, []
    if isinstance(replay, Replay):
        day, first = Day(compared.earlier), exact(replay.count, selection.unit)
        if replay.published:
            notes.append(info("briefing.week.as_published", day=day, published=replay.published))
        else:
            code = "revised" if selection.panel.releases else "replayed"
            notes.append(info(f"briefing.week.{code}", day=day))
        if first != exact(selection.counts.values[compared.earlier], selection.unit):
            notes.append(info("briefing.week.first_figure", count=first))
        if not compared.is_like_for_like:
            notes.append(info("briefing.week.standard"))
    if selection.provisional and compared.day >= selection.provisional.first:
        notes.append(info("briefing.week.provisional"))
    return notes
