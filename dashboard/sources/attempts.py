"""How the attempts at a download or a feed have gone, which any number of processes share.

`status.json` is replaced by whoever holds the lock; the system frees that when a process dies.
"""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec
from filelock import FileLock, Timeout

from dashboard.history.packing import decode, encode
from dashboard.replacing import replace_file
from models.core.notes import Note, warning

FIRST_RETRY_SECONDS = 60


@dataclass(frozen=True)
class Status:
    """`note` is a line to show as it is. `can_refresh` says whether a refresh would do anything."""

    downloading: bool = False
    note: Note | None = None
    can_refresh: bool = False


@dataclass(frozen=True)
class Record:
    """Times are in seconds since 1970, and 0 for never.

    `started` belongs to one that has not ended, `ended` to the last that did, and `checked` to the
    last that succeeded. `failures` counts those that failed in a row. `addresses` is a digest of
    the addresses that were used. `pause` is how long a server asked to be left alone after `ended`.
    """

    downloading: bool = False
    received: int = 0
    started: float = 0.0
    ended: float = 0.0
    checked: float = 0.0
    failures: int = 0
    addresses: str = ""
    failure: Note | None = None
    pause: float = 0.0

    @property
    def is_postponed(self) -> bool:
        return abs(time.time() - self.ended) < self.pause

    @property
    def retry_pause(self) -> int:
        return FIRST_RETRY_SECONDS << min(self.failures - 1, 20)

    def after(
        self, now: float, addresses: str, failure: Note | None = None, pause: float = 0.0
    ) -> "Record":
        """Once a further attempt has ended."""
        ended = Record(ended=now, checked=now, addresses=addresses, failure=failure, pause=pause)
        return (
            replace(ended, checked=self.checked, failures=self.failures + 1) if failure else ended
        )


class Attempts:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._status = folder / "status.json"
        self._unsaved: Record | None = None

    @contextmanager
    def lock(self, wait: float) -> Iterator[None]:
        """Raises `Timeout` while another holds it. A folder that cannot be written needs none."""
        lock = FileLock(self.folder / "download.lock")
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            lock.acquire(wait)
        except Timeout:
            raise
        except OSError:
            pass
        try:
            yield
        finally:
            lock.release()

    def record(self) -> Record:
        """The state now: a download whose process has died shows as a failure."""
        record = self._read()
        if record.downloading:
            with suppress(Timeout), self.lock(wait=0):
                return self.settled_record()
        return record

    def settled_record(self) -> Record:
        """For the holder of the lock, who knows that nobody else is downloading."""
        record = self._read()
        if not record.downloading:
            return record
        failure = warning("download.interrupted")
        return replace(record, downloading=False, failure=failure, failures=record.failures + 1)

    def write(self, record: Record) -> None:
        """On a disk that takes nothing, this process at least remembers."""
        try:
            replace_file(self._status, json.dumps(vars(record), default=encode).encode())
            self._unsaved = None
        except OSError:
            self.remember(record)

    def remember(self, record: Record) -> None:
        """In this process alone, until a later record is written."""
        self._unsaved = record

    def _read(self) -> Record:
        try:
            stored = json.loads(self._status.read_bytes(), object_hook=decode)
            record = msgspec.convert(stored, Record)
        except (OSError, ValueError, TypeError, KeyError):
            record = Record()
        unsaved = self._unsaved
        return unsaved if unsaved and unsaved.ended >= record.ended else record
