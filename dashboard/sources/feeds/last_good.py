"""A feed's last good counts on disk, which processes share and a restart keeps.

`counts` is a line of JSON on how they were read, and then the counts as an upload stores them.
"""

import json
import shutil
import threading
import time
from contextlib import suppress
from pathlib import Path

from dashboard.history.stamps import Stamp, stamp_of
from dashboard.history.upload_format import pack, unpack
from dashboard.reading.own.choices import Choices
from dashboard.sources.download.cache import Cache, Record, replace_file
from dashboard.sources.feeds.reading import Reading

_UNUSED_SECONDS = 90 * 86_400


class LastGood:
    """`cache` has the lock, and the record of how the last attempts went."""

    def __init__(self, folder: Path) -> None:
        self.cache = Cache(folder)
        self.unsaved_because: str | None = None
        self._path = folder / "counts"
        self._held: tuple[Stamp | None, Reading | None] = None, None
        self._holding = threading.Lock()  # or a slow load could replace what was just saved

    def make_private(self) -> None:
        with suppress(OSError):
            self._make_folder()

    def _make_folder(self) -> None:
        self.cache.folder.mkdir(mode=0o700, parents=True, exist_ok=True)

    def load(self) -> Reading | None:
        """Counts that are in memory outlive a file that is damaged or deleted."""
        with self._holding:
            return self._load()

    def _load(self) -> Reading | None:
        stamp, (held_stamp, reading) = stamp_of(self._path), self._held
        if stamp and stamp != held_stamp:
            with suppress(OSError, ValueError, TypeError):
                head, _, counts = self._path.read_bytes().partition(b"\n")
                reading = Reading(unpack(counts)[0], **json.loads(head))
                self.unsaved_because = None
            self._held = stamp, reading
        return reading

    def save(self, reading: Reading) -> None:
        """On a disk that takes nothing, this process at least remembers."""
        head = {name: getattr(reading, name) for name in ("roles", "mark", "ends_its_line")}
        content = json.dumps(head).encode() + b"\n" + pack(reading.panel, Choices(), "")
        try:
            self._make_folder()  # if that fails, its error is the cause
            replace_file(self._path, content, durable=True)
            self.unsaved_because = None
        except OSError as error:
            self.unsaved_because = error.strerror
        with self._holding:
            self._held = stamp_of(self._path), reading
        self._remove_unused()

    def note_success(self, record: Record) -> None:
        """Other processes must not take it for a reading of the counts that they have."""
        (self.cache.remember if self.unsaved_because else self.cache.write)(record)

    @property
    def saved(self) -> float:
        """When the counts were written, for want of a record."""
        stamp = self._held[0]
        return stamp[2] / 1e9 if stamp else time.time()

    @property
    def is_on_disk(self) -> bool:
        return self.unsaved_because is None and self._path.is_file()

    def _remove_unused(self) -> None:
        """The counts of feeds that were changed or removed. Every attempt touches its folder."""
        with suppress(OSError):
            for folder in self.cache.folder.parent.iterdir():
                if folder.stat().st_mtime + _UNUSED_SECONDS < time.time():
                    shutil.rmtree(folder, ignore_errors=True)
