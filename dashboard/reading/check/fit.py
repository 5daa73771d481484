"""Whether a file still fits the recipe that was saved for it."""

from dataclasses import replace

from dashboard.panel.places import fold
from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.table import Table
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.log import Answer, Log, last_values, role_name
from dashboard.reading.recipe import COUNT_ROLES, DATE_ROLES, Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import quoted
from dashboard.reading.words import is_only_a_place, role_of
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_OFFERED = 5
_OPTIONAL = ("capacity", "icu_capacity", "free", "icu_free", "reporting")


def missing_columns(table: Grid, recipe: Recipe) -> dict[str, str]:
    """By role. A capacity may be a number, and a count the sum of several columns."""
    headers = {fold(column.header) for column in table.columns}
    return {
        role: name
        for role, name in recipe.columns.items()
        if name and fold(name) not in headers and not name.isdecimal()
        if not all(fold(part) in headers for part in name.split(PLUS))
    }


def fitted_to(table: Grid, recipe: Recipe, log: Log) -> Recipe:
    """A further count may be absent from one file. Any other change is asked about."""
    log.headers = [*table.by_header]
    if unfiltered := [name for name in recipe.ask_where if name not in recipe.where]:
        raise log.ask(info("upload.filter_again", About.MISFIT, columns=unfiltered), [])
    missing = missing_columns(table, recipe)
    counts = [role for role in COUNT_ROLES if role in recipe.columns and role not in _OPTIONAL]
    known = {*recipe.columns.values(), *recipe.where, *recipe.without, *recipe.across}
    others = [column for column in table.columns if column.header not in known]
    for role, name in missing.items():
        if role not in COUNT_ROLES or role in counts[:1]:
            raise _ask_for_column(name, role, others, log)
        log.note(warning("recipe.note.column_gone", column=name))
    columns = {role: name for role, name in recipe.columns.items() if role not in missing}
    _check_labels(table, recipe, log)
    across = _with_new_places(others, recipe, log) if recipe.across else {}
    return replace(recipe, columns=columns, across=across)


def check_forms(tally: Tally, shown: dict[str, str], table: Table) -> None:
    """A few days may not show the saved form, but they must not show another."""
    for role, values in tally.series.items():
        saved = table.recipe.forms.get(role)
        if (saved == "share" and role not in shown) or (role in shown and not saved):
            about = {"header": table.header(role) or role, "values": last_values(values)}
            raise table.log.ask(info("recipe.other_form", About.MISFIT, **about), [])


def _ask_for_column(name: str, role: str, others: list[Column], log: Log) -> Refusal:
    fits = is_number if role in COUNT_ROLES else is_date if role in DATE_ROLES else bool
    answers = [Answer.role(each.header, role) for each in others if any(map(fits, each.sample()))]
    note = info("recipe.column_gone", About.MISFIT, column=name, role=role_name(role))
    return log.ask(note, answers[:_OFFERED])


def _with_new_places(others: list[Column], recipe: Recipe, log: Log) -> dict[str, tuple[str, str]]:
    """A new column of numbers is a ward that has opened, or something else."""
    across, (role, *more) = {**recipe.across}, sorted({r for _, r in recipe.across.values()})
    are_bare = not more and all(place == name for name, (place, _) in across.items())
    for name in (column.header for column in others if any(map(is_number, column.sample()))):
        if not (are_bare and is_only_a_place(name)):
            wide = Answer(
                info("recipe.a_place"), Recipe(options={"layout": "wide", "total": "sum"})
            )
            note = info("recipe.new_column", About.MISFIT, column=name)
            raise log.ask(note, [Answer.without([name]), wide])
        across[name], log.settled["across"] = (name, role), across
    if len(gone := [name for name in across if name not in log.headers]) == len(across):
        raise _ask_for_column(gone[0], role, [], log)
    for name in gone[:_OFFERED]:
        log.note(warning("recipe.note.column_gone", column=name))
    return across


def _check_labels(table: Grid, recipe: Recipe, log: Log) -> None:
    """The rows of a measure that was reworded would be passed over."""
    if not (header := recipe.columns.get("measure")):
        return
    labels = table.named(header).texts
    found = {recipe.measures[label] for label in labels if label in recipe.measures}
    gone = {role: label for label, role in recipe.measures.items() if role not in found}
    for label in labels if gone else ():
        if old := gone.get(role_of(label)):
            raise log.ask(info("recipe.other_label", About.MISFIT, old=old, new=quoted(label)), [])
