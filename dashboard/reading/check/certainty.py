"""Asks where the guess found no patients, or too little says what its numbers count."""

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.columns import ask_which_column
from dashboard.reading.guess.kinds import holds
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.spelling import quoted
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
