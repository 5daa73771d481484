"""A file that a user brings, as a `Panel`: one that a source published, or their own."""

from datetime import datetime

from dashboard.panel.panel import Panel
from dashboard.reading.cells.workbook import is_workbook
from dashboard.reading.guess.clock import with_zone_of
from dashboard.reading.log import Log
from dashboard.reading.published import possible_headers
from dashboard.reading.reader import exported_at, read_own
from dashboard.reading.recipe import Recipe
from dashboard.sources.public import SOURCES
from dashboard.topics import About
from models.core.notes import Refusal


def read_file(
    content: bytes,
    recipe: Recipe | None = None,
    log: Log | None = None,
    name: str = "",
    disease: str | None = None,
    exported: datetime | None = None,
    calendar: str | None = None,
) -> Panel:
    """`log` is filled in even if the file is refused. A published file leaves it empty.

    A refusal's `remedy`, where it has one, names the role or option that would settle it.
    `exported` is when the file was made, if that is known. `calendar` suggests the time zone.
    """
    recipe, log = with_zone_of(calendar, recipe or Recipe()), log or Log()
    log.file_name = name
    may_be_published = not (
        recipe.columns or recipe.where or recipe.without or is_workbook(content)
    )
    if may_be_published and (published := read_published(content, name, disease)):
        return published
    if disease:
        raise Refusal("disease.no_choice", About.DISEASE)
    panel = read_own(content, recipe, log)
    return exported_at(exported, panel, recipe) if exported else panel


def read_published(content: bytes, name: str = "", disease: str | None = None) -> Panel | None:
    """None if the header is not that of a known file; a `Refusal` if it is, but cannot be used.

    The file's `name` matters only to an extract of a JHU file, whose three kinds share a header.
    """
    columns = {column for header in possible_headers(content) for column in header.folded}
    for source in SOURCES.with_any(columns):
        if release := source.read(content, name):
            return source.panel({release.file: release}, disease)
    return None
