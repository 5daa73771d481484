"""What a file would add to the saved history and change in it, for assets/06-upload.js."""

from typing import Any

import numpy as np

from dashboard.analysis.selection import Selection
from dashboard.history.adding import Addition
from dashboard.history.differences import Differences
from dashboard.locales import Translator
from dashboard.panel.panel import Panel
from dashboard.report.figures import style
from dashboard.report.rounding import counts
from models.core.observations import Array

_COUNTS_BEFORE = 42  # of the saved history, drawn ahead of the first that changes


def summary(added: Addition, t: Translator) -> str:
    days, revised = added.differences.new_days, added.differences.revised_days
    step = "weekly" if added.history.step_days > 1 else "daily"
    if len(days) > 1:
        new = t(f"upload.add.new.{step}", count=len(days), first=days[0], last=days[-1])
    else:
        new = t("upload.add.new.one", day=days[0]) if days else t("upload.add.new.none")
    return f"{new} {t('upload.add.revised' if revised else 'upload.add.unrevised', days=revised)}"


def changes(found: Differences, history: Panel, t: Translator) -> dict[str, Any]:
    has_places = len(history.places) > 1
    names = {each.series: t(f"series.{each.series}.name") for each in found.revisions}
    has_series, caption = len(names) > 1, t("upload.add.changes")
    if len(names) == 1:
        caption = t("upload.add.changes_of", series=[*names.values()])
    header = [
        t("table.date"),
        *[t("page.place")] * has_places,
        *[t("upload.add.series")] * has_series,
    ]
    rows = [
        [
            t.value(each.day),
            *[each.place] * has_places,
            *[names[each.series]] * has_series,
            *map(t.value, (each.before, each.after)),
        ]
        for each in found.revisions
    ]
    unlisted = found.revised_counts - len(rows)
    return {
        "alarm": found.alarm and t.note(found.alarm),
        "notes": [{"text": t.note(note), "level": note.level} for note in found.notes],
        "caption": caption,
        "header": [*header, t("upload.add.before"), t("upload.add.after")],
        "rows": rows,
        "unlisted": t("upload.add.unlisted", count=unlisted) if unlisted else None,
    }


def figure(selection: Selection, old: Panel, t: Translator) -> style.Figure:
    """The end of the saved counts, with those that are new or change."""
    history, after = selection.panel, selection.counts.stored
    before = old.laid_out_as(history)[selection.series][history.places.index(selection.place)]
    changed = np.where(after != before, after, np.nan)
    first = np.flatnonzero(np.isfinite(changed)).min(initial=history.days - 1)
    days = np.arange(max(first - _COUNTS_BEFORE * history.step_days, 0), history.days)

    def trace(code: str, values: Array, colour: str) -> dict[str, Any]:
        shown = days if history.step_days == 1 else days[np.isfinite(values[days])]
        x, y = style.dates(history, shown), counts(values[shown])
        return style.line(t(code), x, y, colour, marker="circle")

    traces = [
        trace("upload.add.before", before, style.MUTED),
        trace("upload.add.drawn", changed, style.PALETTE[0]),
    ]
    y_axis = style.axis(t(f"series.{selection.series}.name"))
    return style.figure(traces, style.date_axis(), y_axis, history, t, showlegend=True)
