"""What one reading of a feed gave, with what is needed to judge the next against it."""

from dataclasses import dataclass, field, replace
from typing import Self

from dashboard.history.privacy import storable
from dashboard.panel.panel import Panel
from dashboard.reading.cells.text import decode
from dashboard.reading.cells.web_tables import is_web_page
from dashboard.reading.cells.workbook import is_workbook
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.topics import About
from models.core.notes import Note


@dataclass(frozen=True, eq=False)
class Reading:
    """`roles` has the role of each header that was used, and `mark` tells which files were read.

    `ends_its_line` is of the newest file, and None unless that is lines of text. `suspicion` is a
    sign, from the files before it, that it is unfinished.
    """

    panel: Panel
    roles: dict[str, str]
    mark: str = ""
    ends_its_line: bool | None = None
    suspicion: Note | None = None
    recipe: Recipe = field(default_factory=Recipe)

    @classmethod
    def of(cls, panel: Panel, recipe: Recipe, found: Log) -> Self:
        panel, kept = storable(panel, recipe, found)
        repairs = tuple(note for note in panel.repairs if note.topic != About.FILTER_NOT_KEPT)
        roles = {use.header: use.role for use in found.account.columns if use.role}
        return cls(replace(panel, repairs=repairs), roles, recipe=kept)

    def noting(self, *notes: Note) -> Self:
        return replace(self, panel=replace(self.panel, repairs=notes + self.panel.repairs))


def ends_its_line(content: bytes) -> bool | None:
    if is_workbook(content) or is_web_page(decode(content[:4000]).text):
        return None
    return content[-8:].rstrip(b"\0\x1a").endswith((b"\n", b"\r"))  # in UTF-16 and from DOS too
