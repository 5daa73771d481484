"""`bedcast backup`: every history, in a new SQLite file."""

from dashboard.cli.common import Invocation
from dashboard.history.backup import copy
from dashboard.history.database import Database
from dashboard.history.released import bring_feed, bring_uploads
from dashboard.history.store import Histories
from dashboard.replacing import replacing
from models.core.notes import Refusal, info


def run(invocation: Invocation) -> None:
    settings, path = invocation.settings, invocation.flags.file
    if path.exists():
        raise Refusal("history.file_exists", path=str(path))
    histories = Histories(Database.of(settings))
    invocation.tell(bring_uploads(histories, settings.upload_dir))
    for feed in invocation.feeds:
        bring_feed(histories, settings.cache_dir, feed)
    with replacing(path) as partial:
        count = copy(histories.database, Database.in_file(partial))
    invocation.tell([info("history.backed_up", count=count, path=str(path))])
