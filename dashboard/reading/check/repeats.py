"""The question about a day and place that has several counts."""

import numpy as np

from dashboard.reading.apply.census import Clash
from dashboard.reading.apply.header import TITLE_HEADER, with_titles
from dashboard.reading.apply.rows import day_of
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import agree
from dashboard.reading.guess.stays.rows import EACH_ROW
from dashboard.reading.log import Answer
from dashboard.reading.recipe import EVENT_ROLES
from dashboard.reading.values.dates import minute_of
from dashboard.reading.words import role_of
from models.core.notes import Refusal, info

_FEW = 4
_USUAL_HOURS = ("8", "0", "12")


def about_clash(clash: Clash, draft: Draft) -> Refusal:
    grid, entry, rows, starts = clash.table.grid, clash.entry, clash.rows, clash.starts
    one, other = rows[clash.at : clash.at + 2]
    about = {"column": entry.column.header, "where": grid.where(one)}
    values, answers = entry.values[rows], _telling_apart(clash, draft)
    largest, total = np.maximum.reduceat(values, starts), np.add.reduceat(values, starts)
    if len(rows) > 2 * len(starts) and agree(2 * largest, total):  # one is the sum of the others
        return draft.log.ask(info("own.unlabelled_total", **about), _ways(clash) or answers)
    day: object = day_of(clash.days[one]).isoformat()
    if len(clash.names) > 1:
        day = info("own.at.place", day=day, place=clash.names[entry.places[one]])
    counts = {"one": f"{entry.values[one]:.10g}", "other": f"{entry.values[other]:.10g}"}
    about |= {"day": day, "elsewhere": grid.where(other), **counts}
    if grid.sheets and grid.sheets[one] != grid.sheets[other]:
        return Refusal("own.sheets_conflict", **about, remedy="sheet")
    answers += [Answer.option("repeats", way) for way in ("sum", "last")]
    answers += [EACH_ROW] * (len(rows) > 2 * len(starts) and not grid.turned)
    return draft.log.ask(info("own.conflict", **about, remedy="repeats"), _ways(clash) or answers)


def _ways(clash: Clash) -> list[Answer]:
    """Counts at several hours are of the same patients, and a 0 or 1 for each bed is of others."""
    entry, are_many = clash.entry, len(clash.rows) > 2 * len(clash.starts)
    one, other = (clash.table["date"][row] for row in clash.rows[clash.at : clash.at + 2])
    if entry.series in EVENT_ROLES:
        return []
    if minute_of(one) != minute_of(other):
        hours = [Answer.option("hour", hour) for hour in _USUAL_HOURS if are_many]
        return [Answer.option("repeats", "last"), *hours, Answer.option("repeats", "mean")]
    if entry.series.endswith("percent"):
        return [Answer.option("repeats", "last")]
    return [Answer.option("repeats", "sum")] * bool(are_many and np.nanmax(entry.values) == 1)


def _telling_apart(clash: Clash, draft: Draft) -> list[Answer]:
    """Names may be people's, so only the user can take those that tell rows apart for places."""
    role = draft.free_level
    cells = (clash.days * len(clash.names) + clash.entry.places)[clash.rows]
    answers = []
    if role and (titles := with_titles(draft.grid, []).by_header.get(TITLE_HEADER)):
        are_measures = all(map(role_of, filter(None, titles.texts)))
        answers.append(Answer.role(TITLE_HEADER, "measure" if are_measures else role))
    for field in draft.free(draft.textual):
        column = clash.table.grid.named(field.header)
        if field.says("personal") or not 1 < len(column.texts) <= len(clash.table) / 3:
            continue
        if np.unique(cells * len(column.texts) + column.codes[clash.rows]).size > 0.9 * cells.size:
            few = column.texts if len(column.texts) <= _FEW else []
            answers += [Answer.role(column.header, role)] if role else []
            answers += [Answer.rows(column.header, text) for text in few]
    return answers
