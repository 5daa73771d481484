"""`bedcast data FEED`: reads it afresh, and says how or why not."""

from dashboard.history.database import Database
from dashboard.history.store import Histories
from dashboard.panel.panel import Panel
from dashboard.settings import Settings
from dashboard.sources.feeds.database import DatabaseRefusal
from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.keeper import Keeper
from dashboard.sources.feeds.remarks import confirmations
from models.core.notes import Note, Refusal, info


def keeper_of(feed: Feed, settings: Settings) -> Keeper:
    return Keeper(feed, settings, Histories(Database.of(settings)))


def checked(keeper: Keeper, disease: str | None, accept: bool) -> tuple[Panel, list[Note]]:
    """The counts as they are now, and how they were read. Anything less is refused."""
    try:
        keeper.refresh(accept=accept)
    except Refusal as refusal:
        raise _failure(keeper, refusal) from None
    panel = keeper.panel(disease)
    summary = info(
        "feed.read.summary",
        name=keeper.feed.name,
        places=sum(not place.added for place in panel.places),
        first=panel.first_day,
        last=panel.last_day,
        series=list(panel.series),
    )
    return panel, [summary, *confirmations(panel.repairs)]


def _failure(keeper: Keeper, refusal: Refusal) -> Refusal:
    cause = refusal.note
    if isinstance(refusal, DatabaseRefusal) and refusal.said:
        cause = info("feed.said", reason=cause, words=refusal.said)
    return Refusal("feed.failed", name=keeper.feed.name, cause=cause)
