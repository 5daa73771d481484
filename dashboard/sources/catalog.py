"""Data by name: a hospital's feeds, and public data from the data folder or the download cache."""

import threading
from dataclasses import replace
from datetime import date

from dashboard.history.database import Database
from dashboard.history.store import Histories
from dashboard.panel.panel import Panel
from dashboard.settings import Settings
from dashboard.sources.attempts import Status
from dashboard.sources.download.fetching import Limits
from dashboard.sources.download.mirror import Mirror
from dashboard.sources.feeds.definition import read_feeds
from dashboard.sources.feeds.keeper import Keeper
from dashboard.sources.feeds.watcher import Watcher
from dashboard.sources.folder import Folder
from dashboard.sources.public import SOURCES
from dashboard.sources.public.source import Release
from models.core.notes import Note, Refusal, info

__all__ = ["SOURCES", "Catalog", "Status"]


class Catalog:
    """Safe to share between threads. Processes with one cache folder share downloads and status."""

    def __init__(self, settings: Settings, limits: Limits | None = None) -> None:
        self.feeds = read_feeds(settings.feeds)
        self.histories = histories = Histories(Database.of(settings))
        self._watchers = {
            name: Watcher(Keeper(feed, settings, histories)) for name, feed in self.feeds.items()
        }
        self._public = {
            name: _Public(name, settings, limits or Limits(), histories) for name in SOURCES
        }

    def watch_feeds(self) -> None:
        """From now on this process keeps them up to date, whether or not anyone asks for them."""
        for watcher in self._watchers.values():
            watcher.start()

    def get(self, name: str, disease: str | None = None) -> Panel:
        """Never waits for the network. The `Refusal` says why a source is missing."""
        return self._entry(name).panel(disease, wait=False)

    def fetch(self, name: str, disease: str | None = None) -> Panel:
        """Waits for a download that is due. If that fails, `status` says so."""
        return self._entry(name).panel(disease, wait=True)

    def refresh(self, name: str) -> None:
        """Searches the data folder again, or starts a download unless one has just ended."""
        self._entry(name).refresh()

    def can_have(self, name: str) -> bool:
        """Whether the source is here, or could be downloaded. Nothing is downloaded."""
        return name in self.feeds or self._public[name].can_have()

    def status(self, name: str) -> Status:
        return self._entry(name).status()

    def _entry(self, name: str) -> "_Public | Watcher":
        if not (entry := self._watchers.get(name) or self._public.get(name)):
            raise Refusal("catalog.unknown", source=name, known=[*self.feeds, *SOURCES])
        return entry


class _Public:
    """A source with any file in the data folder is read from there alone."""

    def __init__(self, name: str, settings: Settings, limits: Limits, histories: Histories) -> None:
        self._source, self._offline = SOURCES[name], settings.offline
        self._mirror = Mirror(name, settings, limits, histories)
        root, signal = settings.data_dir, settings.cache_dir / "sources" / name / "search"
        self._folder = Folder(self._source, root, signal) if root else None
        self._lock = threading.Lock()
        self._made_from: object = None
        self._combined: dict[str | None, Panel] = {}  # by disease

    def panel(self, disease: str | None, wait: bool) -> Panel:
        if not self._source.urls:
            return self._combine({}, disease)
        releases, problems = self._folder.releases() if self._folder else ({}, ())
        if releases:
            return self._combine(releases, disease, problems)
        if problems:
            raise Refusal.of(problems[0])
        releases, checked = self._mirror.current(wait)
        return self._combine(releases, disease, downloaded=checked)

    def refresh(self) -> None:
        if self._folder:
            self._folder.search_again()
        if self._source.urls and not self._is_local():
            self._mirror.refresh()

    def status(self) -> Status:
        if not self._source.urls:
            return Status()
        if self._folder and self._is_local():
            problems = self._folder.releases()[1]
            return Status(note=problems[0] if problems else info("catalog.local"), can_refresh=True)
        status = self._mirror.status()
        return replace(status, can_refresh=True) if self._offline and self._folder else status

    def can_have(self) -> bool:
        if not (self._offline and self._source.urls):
            return True
        return self._is_local() or bool(self._mirror.releases())

    def _is_local(self) -> bool:
        return self._folder is not None and self._folder.has_files()

    def _combine(
        self,
        releases: dict[str, Release],
        disease: str | None,
        problems: tuple[Note, ...] = (),
        downloaded: float | None = None,
    ) -> Panel:
        made_from = releases, problems, date.today() if self._source.ends_today else None
        with self._lock:
            if self._made_from != made_from:
                self._made_from, self._combined = made_from, {}
            if disease not in self._combined:
                panel = self._source.panel(releases, disease)
                panel = self._mirror.kept.added_to(panel, downloaded) if downloaded else panel
                panel = replace(panel, repairs=problems + panel.repairs)
                for values in panel.series.values():
                    values.flags.writeable = False  # every visitor shares them
                # The default disease, asked for by name or not, is held once.
                self._combined[disease] = self._combined.setdefault(panel.disease, panel)
            return self._combined[disease]
