"""A history's version, in one line."""

from dashboard.history.versions import Version
from dashboard.sources.feeds.remarks import moment
from models.core.notes import Note, info


def described(version: Version) -> Note:
    return info(
        "history.version_revised" if version.revised else "history.version",
        number=version.number,
        action=info(f"history.action.{version.action}"),
        when=moment(version.saved),
        first=version.first_day,
        last=version.last_day,
        revised=version.revised,
    )
