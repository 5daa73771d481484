"""One file from a public source, brought by the user."""

from dashboard.data.dataset import Dataset
from dashboard.data.sources import SOURCES


def read_published(content: bytes, name: str = "") -> Dataset | None:
    """None if the header is not that of a known file; a `Refusal` if it is, but cannot be used.

    The file's `name` matters only to an extract of a JHU file, whose three kinds share a header.
    """
    for source in SOURCES.values():
        if release := source.read(content, name):
            return source.combine({release.file: release})
    return None
