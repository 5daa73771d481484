"""Asks where the guess found no patients, or too little says what its numbers count."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import Tally
from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.columns import ask_what_it_counts, ask_which_column
from dashboard.reading.guess.counts import holds
from dashboard.reading.guess.movement import comes_and_goes
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.spelling import plain, quoted
from dashboard.reading.words import says
from dashboard.topics import About
from models.core.notes import info

_OF_PATIENTS = {"beds", "non_icu", "admissions", "total_admissions", "attendances", "percent"}


def check_columns(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    """A column that is not understood is no answer while another may be the one."""
    if roles.across or "measure" in roles.columns or {*recipe.columns} & {*COUNT_ROLES, "value"}:
        return
    unused = [at for at in roles.numeric if at not in roles.columns.values()]
    unused = [at for at in unused if roles.left_out.get(at, "rival") == "rival"]
    doubted = {note.values.get("column") for note in log.notes if note.topic == About.DOUBTED_ROLE}
    found = [role for role in COUNT_ROLES if role in roles.counts and role in _OF_PATIENTS]
    if found:
        rivals = [at for at in unused if words.patient_merit(roles.headers[at]) > 2]
        is_unsure = bool(rivals) and roles.header(found[0]) in doubted
    elif "icu" in roles.counts:
        is_unsure = bool(unused) and roles.header("icu") in doubted
        is_unsure |= any(holds(at, roles.columns["icu"], grid, roles) for at in unused)
    else:
        is_unsure = bool(unused) and not {"capacity", "free"} <= {*roles.counts}
    if is_unsure:
        raise ask_which_column(grid, roles, log)


def check_unit(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    """A column may say that every figure is a percentage, or a rate per head."""
    is_rate = {"percent", "icu_percent"} & {*roles.counts, *roles.measures.values()}
    if is_rate or "counts" in recipe.options or {*recipe.columns} & {*COUNT_ROLES}:
        return
    for column in (grid.columns[at] for at in roles.free(roles.textual)):
        if all(says(words.RATE_LABEL, text) for text in column.texts):
            note = info("ask.unit", column=column.header, unit=quoted(column.texts[0]))
            answers = [Answer.option("counts", "percent")] * says(words.PERCENT, column.texts[0])
            raise log.ask(note, answers)


def check_assumed_beds(tally: Tally, step: int, roles: Roles, recipe: Recipe, log: Log) -> None:
    """Bare numbers are taken for occupied beds only if nothing speaks against it."""
    is_assumed = roles.unnamed in roles.columns or log.options.get("counts") == "beds"
    if "counts" in recipe.options or "beds" in recipe.columns or "beds" not in tally.series:
        return
    beds = tally.series["beds"]
    sizes = np.nan_to_num(beds).sum(axis=1) / np.maximum(np.isfinite(beds).sum(axis=1), 1)
    largest, header = beds[sizes.argmax()], roles.header("beds")
    name = header or tally.places[sizes.argmax()]
    if not is_assumed:
        is_alone = not {"admissions", "total_admissions", "capacity", "free"} & {*tally.series}
        if is_alone and words.may_mean_arrivals(header) and (step > 1 or comes_and_goes(largest)):
            note = info(
                "own.ask.hospitalisations",
                About.WHAT_IS_COUNTED,
                column=header,
                values=last_values(largest),
            )
            raise log.ask(note, (Answer.role(header, r, "beds") for r in ("admissions", "beds")))
        return
    if any(words.patient_merit(title) == 3 for title in log.titles):
        return
    totals = [at for at, place in enumerate(tally.places) if _is_a_total(place)]
    has_decimals = (beds % 1 > 0).sum() > np.isfinite(beds).sum() / 4
    is_averaged = bool(totals) and sizes[totals].max() < 0.9 * sizes.max()
    if is_averaged or (has_decimals and recipe.options.get("repeats") != "mean"):
        raise ask_what_it_counts(name, largest, log, "percent")
    named = (words.count_role(plain(log.file_name)) or ["beds"])[0]
    if named in ("icu", "admissions", "attendances"):
        raise ask_what_it_counts(name, largest, log, named)
    are_wards = sum(map(words.names_a_place, tally.places)) > 1
    if not are_wards and comes_and_goes(largest):
        raise ask_what_it_counts(name, largest, log, "admissions")


def _is_a_total(place: str) -> bool:
    return says(words.EVERYWHERE, place) or (
        says(words.TOTAL, place) and not words.names_a_place(place)
    )
