"""What each label means, where a column says what its row counts."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess.columns import ask_what_it_counts
from dashboard.reading.guess.kinds import is_steady, numbers
from dashboard.reading.limits import MAX_NAME_LENGTH
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.spelling import plain, quoted
from models.core.notes import Note, info

_LABELS_OFFERED = 12


def guess_measures(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    """The role of each label. Of two labels for one role, the plainer is read, or else we ask."""
    column = grid.columns[roles.columns["measure"]]
    labels: dict[str, list[tuple[int, str]]] = {}
    for text in column.texts:
        if found := words.count_role(text):
            role = found[0]
            if role == "beds" and words.may_have_come(text):
                role = recipe.options.get("counts", role)
            if words.may_mean_free(text) and "value" in roles.columns:
                values = grid.columns[roles.columns["value"]].take(column.each(text.__eq__))
                role = role if is_steady(values) else role.replace("capacity", "free")
            labels.setdefault(role, []).append((found[1], text))
    meant: dict[str, str] = {}
    for role, rivals in labels.items():
        best = [text for plainness, text in rivals if plainness == max(rivals)[0]]
        if "repeats" in recipe.options:
            best = [text for _, text in rivals]
        elif role == "beds" and len(rivals) == 2 and _are_halves(*(text for _, text in rivals)):
            best = [text for _, text in rivals]
            note = info("own.ask.rows", column=column.header, values=[*map(quoted, best)])
            each = (Answer.rows(column.header, text) for text in best)
            raise log.ask(note, [Answer.option("repeats", "sum"), *each])
        elif len({*map(plain, best)}) > 1:
            best = [text for text in best if words.says(words.TOTAL, text)] or best
            if len(best) > 1 and _share_days(grid, roles, best):
                raise log.ask(*_which_label(column))
        meant |= dict.fromkeys(best, role)
        roles.labels[role] = best[0][:MAX_NAME_LENGTH]
    if len(column.texts) == 1 and "counts" in recipe.options:
        meant = {column.texts[0]: recipe.options["counts"]}
    if not meant and len(column.texts) == 1:
        raise ask_what_it_counts(
            column.texts[0], numbers(grid.columns[roles.columns.get("value", -1)]), log
        )
    if not meant:
        raise log.ask(*_which_label(column))
    roles.measures = log.settled["measures"] = meant


def _which_label(column: Column) -> tuple[Note, list[Answer]]:
    """Every label can be chosen, those of patients in beds first."""
    labels = sorted(filter(None, column.texts), key=words.patient_merit, reverse=True)[
        :_LABELS_OFFERED
    ]
    note = info("own.ask.rows", column=column.header, values=[*map(quoted, labels)])
    return note, [Answer.rows(column.header, text) for text in labels]


def _are_halves(one: str, other: str) -> bool:
    return words.is_the_rest(one, other) or words.is_the_rest(other, one)


def _share_days(grid: Grid, roles: Roles, labels: list[str]) -> bool:
    """A label that was reworded on some day is still one measure."""
    measure, dates = (grid.columns[roles.columns[role]] for role in ("measure", "date"))
    rows = measure.each(labels.__contains__)
    pairs = dates.codes[rows].astype(np.int64) * len(measure.texts) + measure.codes[rows]
    return np.unique(pairs).size > np.unique(dates.codes[rows]).size
