"""Which column says when each row was published."""

import re

from dashboard.reading import words
from dashboard.reading.apply.as_of import keys_of
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Grid
from dashboard.reading.recipe import Recipe

_SURELY = re.compile(r"^(as ?of|vintage)( date)?$")
# These may also be the day on which a row was typed or exported.
_PERHAPS = re.compile(
    r"\b(as ?of|issue|release|publi[cs]|gepubliceerd|versi|revis|snapshot|datenstand|veroffentl)"
)


def guess_as_of(grid: Grid, roles: Roles, recipe: Recipe) -> None:
    """A lone column of dates is the day of the count, whatever it is called."""
    dated = roles.free(roles.dated)
    calendar = {*dated, *roles.saying(words.WEEK, [*roles.numeric, *roles.textual])}
    if len(calendar) + ("date" in roles.columns) < 2:
        return
    varied = [at for at in dated if len(grid.columns[at].texts) > 1]
    sure = roles.saying(_SURELY, varied)
    if sure and _lies_in_its_week(sure[0], calendar, grid) and roles.give("date", sure):
        return
    roles.give("as_of", sure)
    if "repeats" not in recipe.options:
        named = roles.saying(_PERHAPS, varied)
        roles.give("as_of", [at for at in named if _tells_apart(grid, roles, at)])


def _lies_in_its_week(at: int, calendar: set[int], grid: Grid) -> bool:
    """Daily counts “as of” a day, with that day's week beside them. A release has several weeks."""
    days, others = grid.columns[at], [grid.columns[other] for other in calendar - {at}]
    return all(
        words.says(words.WEEK, other.header)
        and keys_of(days.codes, other.codes).max() < len(days.texts)
        and len(other.texts) < len(days.texts)
        for other in others
    )


def _tells_apart(grid: Grid, roles: Roles, at: int) -> bool:
    """Whether rows come again under another value of this column."""
    labels = roles.saying(words.SITE, roles.numeric) + roles.saying(words.WARD, roles.numeric)
    labels += roles.saying(words.WEEK, roles.numeric) + roles.saying(words.YEAR, roles.numeric)
    others = {*roles.dated, *roles.textual, *labels} - {at}
    keys = keys_of(*(grid.columns[other].codes for other in others))
    return bool(keys_of(keys, grid.columns[at].codes).max() > keys.max())
