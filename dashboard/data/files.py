"""A file that a user brings, as a `Dataset`: one that a source published, or their own."""

from dashboard.data.dataset import Dataset
from dashboard.data.reading.cells.workbook import is_workbook
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.reader import read_own
from dashboard.data.reading.published import possible_headers
from dashboard.data.sources import SOURCES
from models.core.notes import Refusal


def read_file(
    content: bytes,
    choices: Choices | None = None,
    findings: Findings | None = None,
    name: str = "",
    disease: str | None = None,
) -> Dataset:
    """`findings` is filled in even if the file is refused. A published file leaves it empty.

    A refusal's `remedy`, where it has one, names the role or option that would settle it.
    """
    choices = choices or Choices()
    may_be_published = not (
        choices.columns or choices.where or choices.without or is_workbook(content)
    )
    if may_be_published and (published := read_published(content, name, disease)):
        return published
    if disease:
        raise Refusal("disease.no_choice")
    return read_own(content, choices, findings or Findings())


def read_published(content: bytes, name: str = "", disease: str | None = None) -> Dataset | None:
    """None if the header is not that of a known file; a `Refusal` if it is, but cannot be used.

    The file's `name` matters only to an extract of a JHU file, whose three kinds share a header.
    """
    columns = {column for header in possible_headers(content) for column in header.folded}
    for source in SOURCES.with_any(columns):
        if release := source.read(content, name):
            return source.dataset({release.file: release}, disease)
    return None
