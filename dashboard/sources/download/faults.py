"""The kinds of failed download, by when to try again."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

from dashboard.topics import About
from models.core.notes import Refusal


class Passing(Refusal):
    """A failure that another attempt may not meet."""


class Postponed(Refusal):
    """The server has said how long to stay away."""

    def __init__(self, host: str, seconds: float) -> None:
        until = datetime.now(UTC) + timedelta(seconds=seconds + 59)  # the minute is rounded up
        super().__init__(
            "download.wait", About.HOST, host=host, day=until.date(), time=f"{until:%H:%M}"
        )
        self.seconds = seconds


def host_of(url: str) -> str:
    """The only part of an address that visitors see, since the rest may hold a secret."""
    try:
        return urlsplit(url).netloc.rpartition("@")[2]
    except ValueError:
        return ""
