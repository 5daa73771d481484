"""The histories' database, for tests."""

import zlib

from dashboard.history import packing
from dashboard.history.database import Database
from dashboard.history.packing import Contents
from dashboard.history.store import Histories
from dashboard.history.tables import HISTORIES, METADATA
from dashboard.history.uploads import Uploads
from dashboard.history.versions import Action, Step
from dashboard.reading.recipe import Recipe
from dashboard.settings import Settings


def histories(settings=None):
    """As another worker has them, or this one after a restart."""
    return Histories(Database.of(settings or Settings.from_environment()))


def uploads(**flags):
    settings = Settings.from_environment(**flags)
    return Uploads(settings, histories(settings))


def step(panel, action=Action.ADDED, choices=None, **when):
    return Step(Contents(panel, choices or Recipe()), action, **when)


def round_trip(panel, choices=None):
    about = packing.pack_about(Contents(panel, choices or Recipe()))
    return packing.contents_of(packing.unpack_json(about), packing.pack_counts(panel))


def everything_stored():
    rows = (
        row for table in METADATA.sorted_tables for row in histories().database.rows(table.select())
    )
    cells = (cell for row in rows for cell in row)
    return b" ".join(zlib.decompress(c) if isinstance(c, bytes) else str(c).encode() for c in cells)


def age(days):
    """Every history was last saved that much earlier."""
    with histories().database.writing() as connection:
        connection.execute(HISTORIES.update().values(saved=HISTORIES.c.saved - days * 86_400))
