"""A server's thread for one feed. Requests never touch a file share or a database themselves."""

import logging
import os
import threading
import time
import weakref

from dashboard.panel.panel import Panel
from dashboard.sources.attempts import Status
from dashboard.sources.feeds.keeper import Keeper
from dashboard.sources.feeds.remarks import moment
from models.core.notes import info

log = logging.getLogger(__name__)

LOOK_SECONDS = 2.0
PATIENCE_SECONDS = 4.0  # that a visitor may be kept for the first reading, or for a refresh
REFRESH_PAUSE = 10.0
_REST_RATIO = 3  # to the time that a round took, so that a busy feed leaves the worker to its pages
_LONGEST_REST = 30.0


class Watcher:
    def __init__(self, keeper: Keeper) -> None:
        self.keeper = keeper
        self._starting = threading.Lock()
        self._process = 0
        self._started = 0.0
        self._asked, self._looked = threading.Event(), threading.Event()

    def start(self) -> None:
        """Cheap to repeat. A thread does not survive a fork, so each process starts its own."""
        with self._starting:
            if self._process != os.getpid():
                self._process, self._started = os.getpid(), time.monotonic()
                about = weakref.ref(self), self._asked
                threading.Thread(target=_watch, args=about, name="feed", daemon=True).start()

    def panel(self, disease: str | None = None, wait: bool = False) -> Panel:
        """A command can `wait` for a reading of its own."""
        if wait:
            return self.keeper.current(disease)
        self.start()
        while time.monotonic() < self._started + PATIENCE_SECONDS and self._is_worth_a_wait():
            time.sleep(0.05)
        return self.keeper.panel(disease)

    def status(self) -> Status:
        """What is amiss with a feed is in its `Panel`."""
        record = self.keeper.record
        if not (record.failure or self.keeper.has_counts):
            return Status(downloading=True)
        note = info("feed.checked", when=moment(record.ended)) if record.ended else None
        return Status(note=note, can_refresh=True)

    @property
    def _may_refresh(self) -> bool:
        return abs(time.time() - self.keeper.record.ended) >= REFRESH_PAUSE

    def refresh(self) -> None:
        self.start()
        if self._may_refresh and not self._asked.is_set():
            self._looked.clear()
            self._asked.set()
            self._looked.wait(PATIENCE_SECONDS / 2)

    def _is_worth_a_wait(self) -> bool:
        """A file may have changed while the server was down, and is quick to read."""
        if self.keeper.has_counts:
            return bool(self.keeper.feed.path) and not self._looked.is_set()
        return not (self._looked.is_set() and self.keeper.record.failure)

    def look(self) -> None:
        try:
            self.keeper.refresh_if_due(at_once=self._asked.is_set() and self._may_refresh)
        except Exception as error:  # the thread must go on, and the counts will show as overdue
            log.error("The feed %s failed with %s", self.keeper.feed.name, type(error).__name__)
        self._asked.clear()
        self._looked.set()


def _watch(reference: "weakref.ref[Watcher]", asked: threading.Event) -> None:
    """Until nothing else holds the watcher."""
    while watcher := reference():
        began = time.monotonic()
        watcher.look()
        del watcher
        asked.wait(max(LOOK_SECONDS, min(_REST_RATIO * (time.monotonic() - began), _LONGEST_REST)))
