"""What a map's colours can stand for. Blue against orange, or one hue, suits all colour vision."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from dashboard.analysis.analysis import LEAST_CHANCE
from dashboard.analysis.places import DAYS_AHEAD, Summary
from dashboard.analysis.pressure import is_hopeless
from dashboard.analysis.selection import Selection
from dashboard.locales import Translator
from dashboard.panel.places import Place
from dashboard.report import answer
from dashboard.report.answer.phrases import ahead, chance
from dashboard.report.rounding import exact, rounded, told
from models.core.notes import Day

CHANGES = (0.1, 0.25, 0.5)
CHANCES = (LEAST_CHANCE, 0.2, 0.5, 0.8)
PEOPLE = 100_000
NEUTRAL = "#e9ebee"
BLUES = ("#cfe0f3", "#86b4e0", "#1559a8")
ORANGES = ("#fde0c0", "#f5a860", "#a63a0c")
ONE_HUE = ("#fdf2e4", "#fdd5a5", "#f5a860", "#bd5310", "#702606")
Counted = Sequence[tuple[Place, Summary]]


@dataclass(frozen=True)
class Shade:
    """A line of the legend. One with an `edge` is hollow, so that no colour hints at a figure."""

    label: str
    fill: str
    edge: str | None = None
    is_dashed: bool = False


@dataclass(frozen=True)
class Reading:
    """A place's shade, the figure on its tile, and the same as a sentence."""

    shade: Shade
    figure: str
    sentence: str


@dataclass(frozen=True)
class Scale:
    title: str
    shades: Sequence[Shade]
    read: Callable[[Place, Summary], Reading | None]


def change(selection: Selection, _counted: Counted, t: Translator) -> Scale:
    """From the latest figure to the forecast. From 1 patient to 2 is chance, and not a doubling."""
    falls = [Shade(t("map.falls", share=s), c) for s, c in zip(CHANGES, BLUES, strict=True)]
    rises = [Shade(t("map.rises", share=s), c) for s, c in zip(CHANGES, ORANGES, strict=True)]
    steady = Shade(t("map.steady"), NEUTRAL)

    def read(_place: Place, summary: Summary) -> Reading | None:
        now, later, unit = summary.now, summary.ahead[0], summary.unit
        value, low, high = told(summary.ahead, unit, summary.is_everyday, summary.full_at)
        if is_hopeless(low, high, unit):
            return None
        sentence = t("map.from_to", now=exact(now, unit), day=Day(summary.day), ahead=value)
        share = round(later / now - 1, 2) if now > 0 else np.inf
        size = bisect_right(CHANGES, abs(share))
        if size and abs(summary.rise_to(later)) < 1:
            return Reading(steady, "≈", sentence)
        shade = (rises if share > 0 else falls)[size - 1] if size else steady
        return Reading(shade, _signed(share, t), sentence)

    title = t("map.title_change", ahead=ahead(DAYS_AHEAD, selection.in_weeks))
    return Scale(title, [*reversed(falls), steady, *rises], read)


def latest(selection: Selection, counted: Counted, t: Translator) -> Scale:
    """Counts go by population, or the map would show only where people live."""
    unit = selection.unit
    by_people = unit.is_count and any(place.population for place in selection.panel.places)

    def value_of(place: Place, summary: Summary) -> float | None:
        if not by_people:
            return summary.now
        return PEOPLE * summary.now / place.population if place.population else None

    def written(value: float) -> float:
        return _two_digits(value) if by_people else rounded(value, unit)

    values = [written(value) for pair in counted if (value := value_of(*pair)) is not None]
    fifths = np.quantile(values, [0.2, 0.4, 0.6, 0.8], method="higher").tolist() if values else []
    limits = sorted({written(limit) for limit in fifths if limit > min(values)})
    shades = _steps([t.value(limit) for limit in limits], t) or [Shade(t("map.same"), NEUTRAL)]

    def read(place: Place, summary: Summary) -> Reading | None:
        if (value := value_of(place, summary)) is None:
            return None
        shown, code = written(value), "map.per_people" if by_people else "map.now"
        sentence = t(code, now=exact(summary.now, unit), day=Day(summary.day), rate=shown)
        return Reading(shades[bisect_right(limits, shown)], t.value(shown), sentence)

    code = "map.title_people" if by_people else "map.title_latest"
    return Scale(t(code, series=answer.shown_series(selection)), shades, read)


def risk(selection: Selection, _counted: Counted, t: Translator) -> Scale:
    shades = _steps([t.value(limit, "percent") for limit in CHANCES], t)

    def read(_place: Place, summary: Summary) -> Reading | None:
        if summary.chance is None:
            return None
        words = chance(summary.chance)
        told = round(cast(float, words.values["share"]), 2)  # the shade agrees with the figure
        figure, shade = t.value(told, "percent"), shades[bisect_right(CHANCES, told)]
        if summary.chance < LEAST_CHANCE:
            figure, shade = f"<{figure}", shades[0]
        elif summary.chance > 1 - LEAST_CHANCE:
            figure = f">{figure}"
        return Reading(shade, figure, t("map.chance", chance=words))

    return Scale(t("map.title_risk", days=max(selection.query.horizon, DAYS_AHEAD)), shades, read)


SCALES = {"change": change, "latest": latest, "risk": risk}


def _steps(limits: Sequence[str], t: Translator) -> list[Shade]:
    if not limits:
        return []
    labels = [t("map.under", value=limits[0]), *(t("map.over", value=each) for each in limits)]
    return [Shade(label, fill) for label, fill in zip(labels, ONE_HUE, strict=False)]


def _signed(share: float, t: Translator) -> str:
    if not share < 9:
        return "▲"
    if share >= 1:
        return f"×{t.value(share + 1, '1')}"
    return ("+" if share > 0 else "−" if share < 0 else "") + t.value(abs(share), "percent")


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}") if value >= 0.1 else round(value, 2)
