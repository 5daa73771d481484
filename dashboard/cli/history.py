"""`bedcast history`: a feed's versions."""

from contextlib import suppress

from dashboard.cli.common import Invocation
from dashboard.history.database import Database
from dashboard.history.released import bring_feed, open_feed
from dashboard.history.store import FEED, HELD, Histories, name_of
from dashboard.report.versions import described
from models.core.notes import Refusal, info


def run(invocation: Invocation) -> None:
    flags, histories = invocation.flags, Histories(Database.of(invocation.settings))
    if flags.delete:  # also one that is damaged, or whose feed has gone
        with suppress(Refusal):
            bring_feed(histories, invocation.settings.cache_dir, flags.feed)
        if not histories.delete(name_of(FEED, flags.feed), name_of(HELD, flags.feed)):
            raise Refusal("history.none", name=flags.feed)
        return invocation.tell([info("history.deleted", name=flags.feed)])
    if not (history := open_feed(histories, invocation.settings.cache_dir, flags.feed)):
        raise Refusal("history.none", name=flags.feed)
    if flags.restore is not None:
        history = histories.restore(history, flags.restore)
    for version in histories.versions(history):
        print(invocation.t.note(described(version)))
    return None
