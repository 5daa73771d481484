"""What is said of a feed's freshness. It travels in the `Panel`, so that every output has it."""

from collections.abc import Iterable
from datetime import datetime

from dashboard.reading.check.trust import confirmation
from dashboard.sources.feeds.entries import as_lines
from models.core.notes import Note, info, warning

_HOUR = 3600


def confirmations(doubts: Iterable[Note]) -> list[Note]:
    """A feed takes no flags and has no preview, so a doubt is settled in its entry."""
    lines = dict.fromkeys(map(as_lines, filter(None, map(confirmation, doubts))))
    return [warning("feed.confirm", lines=each) for each in lines]


def moment(seconds: float) -> Note:
    """On the server's clock, whose zone is named."""
    when = datetime.fromtimestamp(seconds).astimezone()
    return info("feed.moment", day=when.date(), time=f"{when:%H:%M %Z}")


def age(seconds: float) -> Note:
    if seconds < 60:
        return info("feed.age.now")
    if seconds < 2 * _HOUR:
        return info("feed.age.minutes", count=int(seconds // 60))
    if seconds < 48 * _HOUR:
        return info("feed.age.hours", count=int(seconds // _HOUR))
    return info("feed.age.days", count=int(seconds // (24 * _HOUR)))
