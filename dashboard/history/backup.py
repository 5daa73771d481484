"""Copies every history to an empty database, of either kind."""

from dashboard.history.database import Database
from dashboard.history.tables import HISTORIES, VERSIONS
from models.core.notes import Refusal


def copy(origin: Database, target: Database) -> int:
    """Returns how many there are."""
    with target.writing() as copied:
        if copied.execute(HISTORIES.select().limit(1)).first():
            raise Refusal("history.not_empty")
        if not origin.is_ours():
            raise Refusal("history.nothing")
        with origin.at_one_moment() as original:
            names = original.scalars(HISTORIES.select().with_only_columns(HISTORIES.c.name)).all()
            for name in names:
                for column in (HISTORIES.c.name, VERSIONS.c.history):
                    rows = original.execute(column.table.select().where(column == name))
                    copied.execute(column.table.insert(), [*map(dict, rows.mappings())])
    return len(names)
