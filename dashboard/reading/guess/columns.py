"""When the headers do not settle it: which column has the counts, and what does it count?"""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import place_column
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess.kinds import holds, is_fraction, is_steady, numbers
from dashboard.reading.guess.movement import is_persistent, rises_and_falls
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from dashboard.topics import About
from models.core.notes import Refusal, info
from models.core.observations import Array

_COLUMNS_OFFERED = 5
_OF_ONE_KIND = 3
_MOST_COMPARED = 40
_RISES_PER_FALL = 20
_ROLES = (
    "beds",
    "admissions",
    "icu",
    "attendances",
    "percent",
    "total_admissions",
    "icu_admissions",
    "discharges",
)
ANOTHER_COLUMN = Answer(info("ask.another_column"), Recipe({"value": ""}))


def give_chosen_column(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    """The user pointed at a column, so no other gets a role by guess."""
    if "value" not in roles.columns:
        raise ask_which_column(grid, roles, log)
    column = grid.columns[roles.columns["value"]]
    if "counts" not in recipe.options:
        raise ask_what_it_counts(column.header, _of_one_place(grid, roles, column), log)
    roles.columns[recipe.options["counts"]] = roles.columns.pop("value")


def ask_which_column(grid: Grid, roles: Roles, log: Log) -> Refusal:
    keys = {at for role, at in roles.columns.items() if role not in COUNT_ROLES}
    free = [
        at
        for at in roles.numeric
        if at not in keys and roles.left_out.get(at) not in ("chosen", "calendar")
    ]
    is_narrowed = "chosen" in roles.left_out.values() and "value" in roles.ruled_out
    merits = {at: _merit(grid, roles, at) for at in free}
    ranked = sorted(free, key=merits.__getitem__, reverse=True)
    # Intensive care, by age and disease, must not crowd out a column with no known word.
    crowd = {*[at for at in ranked if says(words.ICU, roles.headers[at])][_OF_ONE_KIND:]}
    crowd |= _details(ranked, grid, roles)
    may_be_wide = len(free) > 1 and place_column(grid, roles) is None and not is_narrowed
    offered = sorted(ranked, key=crowd.__contains__)[: _COLUMNS_OFFERED - may_be_wide]
    answers = [
        Answer(
            info(
                "ask.column",
                column=column.header,
                values=last_values(_of_one_place(grid, roles, column)),
            ),
            Recipe({"value": column.header}),
        )
        for column in (grid.columns[at] for at in offered)
    ]
    names = [roles.headers[at] for at in offered]
    if len(free) > len(offered):
        answers.append(Answer(info("ask.none_of_these"), Recipe({"value": ""}, without=(*names,))))
    if may_be_wide:
        unnamed = sum(not words.count_role(roles.headers[at]) for at in free)
        wide = Answer(info("own.layout.wide"), Recipe(options={"layout": "wide"}))
        answers.insert(0 if unnamed > max(2, 0.8 * len(free)) else min(2, len(offered)), wide)
    if roles.is_about_patients:  # each row may be one, whatever its numbers say
        answers.insert(0, rows_as_visits(roles))
    return log.ask(info("ask.which_column", About.WHICH_COLUMN, remedy="beds"), answers)


def _details(ranked: list[int], grid: Grid, roles: Roles) -> set[int]:
    """The columns that another holds, as “in” holds “in, aged 65+”."""
    compared = ranked[:_MOST_COMPARED]
    wholes = [at for at in compared if not _only_rises(numbers(grid.columns[at]))]
    return {at for at in compared if any(holds(whole, at, grid, roles) for whole in wholes)}


def rows_as_visits(roles: Roles) -> Answer:
    header = roles.header("date")
    return Answer(
        info("ask.rows_are_patients", column=header), Recipe({"admitted": header, "date": ""})
    )


def ask_what_it_counts(name: str, values: Array, log: Log, first: str = "") -> Refusal:
    note = info("own.ask.counts", About.WHAT_IS_COUNTED, column=name, values=last_values(values))
    by_numbers = "beds" if is_persistent(values) else "admissions"
    by_numbers = "total_admissions" if _only_rises(values) else by_numbers
    by_words = (
        words.percent_role(name) if says(words.RATE, name) else (words.count_role(name) or [""])[0]
    )
    likeliest = dict.fromkeys(
        role for role in (first, by_words, by_numbers, *_ROLES) if role in _ROLES
    )
    return log.ask(note, (Answer.option("counts", role) for role in likeliest))


def _only_rises(values: Array) -> bool:
    rises, falls = rises_and_falls(values)
    return rises > _RISES_PER_FALL * falls


def _of_one_place(grid: Grid, roles: Roles, column: Column) -> Array:
    places = place_column(grid, roles)
    own = column.take(places.codes == places.codes[-1]) if places else column
    return numbers(own.take(slice(-400, None)))


def _merit(grid: Grid, roles: Roles, at: int) -> tuple[float, float]:
    """By its words, then as a column that is filled, moves like patients, and holds the others."""
    column, header = grid.columns[at], roles.headers[at]
    values, role = numbers(column), (words.count_role(header) or [""])[0]
    worded = (
        words.patient_merit(header)
        + says(words.HOSPITAL_HINT, header)
        + says(words.TOTAL, header) / 2
    )
    odd = (
        is_steady(column),
        says(words.NO_COUNT, header) and not words.percent_role(header),
        roles.mostly(is_fraction, at) and not words.percent_role(header),
        says(words.OUTBREAK, header) or role.endswith(("deaths", "free", "capacity")),
        roles.left_out.get(at) in ("code", "flag", "change"),
        np.isnan(values).mean() > 0.5,
        (values < 0).mean() > 0.02 or _only_rises(_of_one_place(grid, roles, column)),
    )
    # A longer header names a part, but only its size can rank a column with no known word.
    qualifiers = len(plain(words.remainder(header)).split()) if worded else 0
    return worded - 1.5 * sum(odd) - 0.1 * qualifiers, float(np.nansum(values))
