"""`bedcast data FEED`: reads it afresh, and says how or why not."""

from dashboard.data.dataset import Dataset
from dashboard.data.feeds.database import DatabaseRefusal
from dashboard.data.feeds.keeper import Keeper
from dashboard.data.feeds.remarks import confirmations
from models.core.notes import Note, Refusal, info


def checked(keeper: Keeper, disease: str | None, accept: bool) -> tuple[Dataset, list[Note]]:
    """The counts as they are now, and how they were read. Anything less is refused."""
    try:
        keeper.refresh(accept=accept)
    except Refusal as refusal:
        raise _failure(keeper, refusal) from None
    dataset = keeper.dataset(disease)
    summary = info(
        "feed.read.summary",
        name=keeper.feed.name,
        places=sum(not place.added for place in dataset.places),
        first=dataset.first_day,
        last=dataset.last_day,
        series=list(dataset.series),
    )
    return dataset, [summary, *confirmations(dataset.repairs)]


def _failure(keeper: Keeper, refusal: Refusal) -> Refusal:
    cause = refusal.note
    if isinstance(refusal, DatabaseRefusal) and refusal.said:
        cause = info("feed.said", reason=cause, words=refusal.said)
    return Refusal("feed.failed", name=keeper.feed.name, cause=cause)
