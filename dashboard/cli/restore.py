"""`bedcast restore`: a backup's histories, into a database that has none."""

from dashboard.cli.common import Invocation
from dashboard.history.backup import copy
from dashboard.history.database import Database
from models.core.notes import Refusal, info


def run(invocation: Invocation) -> None:
    if not (backup := Database.in_file(path := invocation.flags.file)).is_ours():
        raise Refusal("history.no_backup", path=str(path))
    count = copy(backup, Database.of(invocation.settings))
    invocation.tell([info("history.restored", count=count)])
