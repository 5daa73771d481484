"""The small phrases that answers are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from dashboard.analysis.analysis import LEAST_CHANCE, Analysis, Level
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.pressure import is_hopeless
from dashboard.locales import catalogue
from dashboard.panel.measures import PERCENT_SERIES
from dashboard.panel.places import Place
from dashboard.panel.units import COUNT, Unit
from dashboard.report.rounding import exact, told
from models.core.notes import Note, info
from models.core.series import WEEK

CHANCE_STEP = LEAST_CHANCE


@dataclass(frozen=True)
class KeyFigure:
    name: str
    label: Note
    value: Note
    detail: Note


def chance(probability: float) -> Note:
    """A few hundred paths from an imperfect model cannot tell 1% from 4%."""
    if probability < CHANCE_STEP:
        return info("answer.chance_under", share=CHANCE_STEP)
    if probability > 1 - CHANCE_STEP:
        return info("answer.chance_over", share=1 - CHANCE_STEP)
    share = round(probability / CHANCE_STEP) * CHANCE_STEP
    return info("answer.chance_about", share=share)


def place_name(place: Place) -> Note | str:
    code = f"place.{place.name}"
    return info(code) if place.is_named_by_us and code in catalogue("en") else place.name


def name_under_parent(place: Place) -> Note | str:
    """For a row that stands under its division's."""
    name = place_name(place)
    return name.removeprefix(f"{place.parent} / ") if isinstance(name, str) else name


def series_name(series: str, unit: Unit) -> Note:
    name = info(f"series.{series}.name")
    if unit.is_count or series in PERCENT_SERIES:
        return name
    return info("unit.named", series=name, unit=info(f"unit.{unit.code}"))


def unit(analysis: Analysis, count: float, names_week: bool = False) -> Note:
    """A weekly total is so many “a week”, unless its sentence `names_week`."""
    series = analysis.selection.series
    if not (analysis.unit.is_count or series in PERCENT_SERIES):
        return info(f"unit.{analysis.unit.code}")
    if analysis.selection.is_summed:
        events = info(f"weeks.unit.{series}.{'one' if count == 1 else 'other'}")
        return events if names_week else info("weeks.a_week", unit=events)
    return info(f"series.{series}.{'one' if count == 1 else 'unit'}")


def level_on(analysis: Analysis, day: int) -> Level:
    """As it is told. `day` counts from the forecast's first."""
    level = analysis.level_after(day + 1)
    return told(level, analysis.unit, analysis.is_everyday, analysis.forecast.most)


def ranged(code: str, level: Level, unit: Unit) -> Note:
    """A band that is too wide to plan on gives no figure."""
    value, low, high = level
    if is_hopeless(low, high, unit):
        return info("answer.too_wide")
    return info(code, value=value, low=low, high=high)


def ahead(days: int, in_weeks: bool) -> Note:
    if in_weeks and days % WEEK == 0:
        return info("weeks.later", weeks=days // WEEK)
    return info("answer.in_days", days=days)


def count(value: float, unit: Unit = COUNT) -> Note:
    return info("answer.count", count=exact(value, unit))


def named_day(day: date) -> Note:
    return info("everyday.day", weekday=weekday_name(day.weekday(), "short"), day=_short(day))


def stretch(first: date, last: date) -> Note:
    if first == last:
        return named_day(first)
    if (first.year, first.month) == (last.year, last.month):
        month = info(f"month.{first.month}")
        return info("everyday.days_in_month", first=first.day, last=last.day, month=month)
    return info("everyday.days", first=_short(first), last=_short(last))


def _short(day: date) -> Note:
    """Spelt out even in a terminal, where ISO dates would make a list of days unreadable."""
    return info("everyday.date", day=day.day, month=info(f"month.{day.month}"))


def stretches(spans: Sequence[tuple[int, int]], dates: Sequence[date], most: int) -> list[Note]:
    """The `most` longest, in order of date, with a word for any others."""
    longest = sorted(spans, key=lambda span: span[0] - span[1])[:most]
    named = [stretch(dates[first], dates[last]) for first, last in sorted(longest)]
    return named + [info("everyday.other_days")] * (len(spans) > most)
