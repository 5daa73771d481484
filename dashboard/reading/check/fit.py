"""Whether a file still fits the recipe that was saved for it."""

from dataclasses import replace

from dashboard.panel.places import fold
from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.apply.roles import Roles, position_of
from dashboard.reading.apply.rows import Tally
from dashboard.reading.cells.grid import Grid
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import COUNT_ROLES, STAY_ROLES, Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import quoted
from dashboard.reading.words import count_role, is_only_a_place
from dashboard.topics import About
from models.core.notes import info, warning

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
    log.headers = [column.header for column in table.columns]
    if unfiltered := [name for name in recipe.ask_where if name not in recipe.where]:
        note = info("upload.filter_again", About.MISFIT, columns=unfiltered)
        raise log.ask(note, [])
    missing = missing_columns(table, recipe)
    counts = [role for role in COUNT_ROLES if role in recipe.columns and role not in _OPTIONAL]
    known = {*recipe.columns.values(), *recipe.where, *recipe.without, *recipe.across}
    others = [column for column in table.columns if column.header not in known]
    for role, name in missing.items():
        if role not in COUNT_ROLES or role in counts[:1]:
            fits = (
                is_number
                if role in COUNT_ROLES
                else is_date
                if role in ("date", *STAY_ROLES)
                else bool
            )
            answers = [
                Answer.role(each.header, role) for each in others if any(map(fits, each.sample()))
            ]
            note = info(
                "recipe.column_gone", About.MISFIT, column=name, role=info(f"own.role.{role}")
            )
            raise log.ask(note, answers[:_OFFERED])
        log.note(warning("recipe.note.column_gone", column=name))
    columns = {role: name for role, name in recipe.columns.items() if role not in missing}
    across = dict(recipe.across)
    roles = {role for _, role in across.values()}
    are_bare = all(place == name for name, (place, _) in across.items())
    for column in others if across else ():
        if any(map(is_number, column.sample())):  # a ward that has opened, or something else
            if not (are_bare and len(roles) == 1 and is_only_a_place(column.header)):
                note = info("recipe.new_column", About.MISFIT, column=column.header)
                wide = Answer(
                    info("recipe.a_place"), Recipe(options={"layout": "wide", "total": "sum"})
                )
                raise log.ask(note, [Answer.without([column.header]), wide])
            across[column.header] = log.settled.setdefault("across", across)[column.header] = (
                column.header,
                min(roles),
            )
    if across and not {*across} & {*log.headers}:
        raise log.ask(
            info(
                "recipe.column_gone",
                About.MISFIT,
                column=next(iter(across)),
                role=info(f"own.role.{min(roles)}"),
            ),
            [],
        )
    for name in [name for name in across if name not in log.headers][:_OFFERED]:
        log.note(warning("recipe.note.column_gone", column=name))
    _check_labels(table, recipe, log)
    return replace(recipe, columns=columns, across=across)


def check_forms(
    tally: Tally, shown: dict[str, str], roles: Roles, recipe: Recipe, log: Log
) -> None:
    """A few days may not show the saved form, but they must not show another."""
    for role, values in tally.series.items():
        saved = recipe.forms.get(role)
        is_no_share = saved == "share" and role not in shown
        if is_no_share or (role in shown and not saved):
            about = {"header": roles.header(role) or role, "values": last_values(values)}
            raise log.ask(info("recipe.other_form", About.MISFIT, **about), [])


def _check_labels(table: Grid, recipe: Recipe, log: Log) -> None:
    """The rows of a measure that was reworded would be passed over."""
    if not (header := recipe.columns.get("measure")):
        return
    labels = table.columns[position_of(header, log.headers)].texts
    found = {recipe.measures[label] for label in labels if label in recipe.measures}
    gone = {role: label for label, role in recipe.measures.items() if role not in found}
    for label in labels if gone else ():
        if (meant := count_role(label)) and meant[0] in gone:
            about = {"old": gone[meant[0]], "new": quoted(label)}
            raise log.ask(info("recipe.other_label", About.MISFIT, **about), [])
