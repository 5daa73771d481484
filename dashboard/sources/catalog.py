"""Data by name: a hospital's feeds, and public data from the data folder or the download cache."""

import threading
import time
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime

from dashboard.history.database import Database
from dashboard.history.store import Histories
from dashboard.panel.panel import Panel
from dashboard.reading.limits import MEGABYTE
from dashboard.settings import Settings
from dashboard.sources.download.cache import Record
from dashboard.sources.download.fetching import Limits
from dashboard.sources.download.mirror import REFRESH_PAUSE, Mirror
from dashboard.sources.feeds import remarks
from dashboard.sources.feeds.definition import read_feeds
from dashboard.sources.feeds.keeper import Keeper
from dashboard.sources.feeds.watcher import Watcher
from dashboard.sources.folder import Folder
from dashboard.sources.public import SOURCES
from dashboard.sources.public.source import Release
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning

__all__ = ["SOURCES", "Catalog", "Status"]


@dataclass(frozen=True)
class Status:
    """`note` is a line to show as it is. `can_refresh` says whether a refresh would do anything."""

    downloading: bool = False
    note: Note | None = None
    can_refresh: bool = False


class Catalog:
    """Safe to share between threads. Processes with one cache folder share downloads and status."""

    def __init__(self, settings: Settings, limits: Limits | None = None) -> None:
        self.feeds = read_feeds(settings.feeds)
        self.histories = histories = Histories(Database.of(settings))
        self._watchers = [
            Watcher(Keeper(each, settings, histories)) for each in self.feeds.values()
        ]
        self._entries: dict[str, _Entry | _FeedEntry] = {
            **{each.keeper.feed.name: _FeedEntry(each) for each in self._watchers},
            **{name: _Entry(name, settings, limits or Limits(), histories) for name in SOURCES},
        }

    def watch_feeds(self) -> None:
        """From now on this process keeps them up to date, whether or not anyone asks for them."""
        for watcher in self._watchers:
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
        return self._entry(name).can_have()

    def status(self, name: str) -> Status:
        return self._entry(name).status()

    def _entry(self, name: str) -> "_Entry | _FeedEntry":
        if name not in self._entries:
            raise Refusal("catalog.unknown", source=name, known=list(self._entries))
        return self._entries[name]


class _FeedEntry:
    def __init__(self, watcher: Watcher) -> None:
        self._watcher, self._keeper = watcher, watcher.keeper

    def panel(self, disease: str | None, wait: bool) -> Panel:
        return self._keeper.current(disease) if wait else self._watcher.panel(disease)

    def refresh(self) -> None:
        self._watcher.refresh()

    def status(self) -> Status:
        """What is amiss with a feed is in its `Panel`."""
        record = self._keeper.record
        if not (record.failure or self._keeper.has_counts):
            return Status(downloading=True)
        note = info("feed.checked", when=remarks.moment(record.ended)) if record.ended else None
        return Status(note=note, can_refresh=True)

    def can_have(self) -> bool:
        return True


class _Entry:
    def __init__(self, name: str, settings: Settings, limits: Limits, histories: Histories) -> None:
        self._source, self._label = SOURCES[name], info(f"source.{name}.name")
        self._offline = settings.offline
        cache = settings.cache_dir / "sources" / name
        self._mirror = Mirror(self._source, cache, settings.urls, limits, histories)
        root = settings.data_dir
        self._folder = Folder(self._source, root, cache / "search") if root else None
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
        if not self._offline:
            self._update(wait)
        # In this order, a download that ends meanwhile is never taken for a missing one.
        record = self._mirror.record()
        if not (releases := self._mirror.releases()):
            raise Refusal.of(self._why_missing(record))
        # A download that has not ended may have put its files in place.
        checked = time.time() if record.downloading or not record.ended else record.ended
        return self._combine(releases, disease, downloaded=checked)

    def refresh(self) -> None:
        if self._folder:
            self._folder.search_again()
        if self._source.urls and not self._offline and not self._is_local():
            record = self._mirror.record()
            if _may_download(record):
                self._mirror.start(record)

    def status(self) -> Status:
        if not self._source.urls:
            return Status()
        if self._folder and self._is_local():
            problems = self._folder.releases()[1]
            return Status(note=problems[0] if problems else info("catalog.local"), can_refresh=True)
        record = self._mirror.record()
        if record.downloading:
            return Status(downloading=True, note=self._progress(record))
        can_refresh = self._folder is not None if self._offline else _may_download(record)
        note = self._describe(record) if self._mirror.releases() else self._why_missing(record)
        return Status(note=note, can_refresh=can_refresh)

    def can_have(self) -> bool:
        if not (self._offline and self._source.urls):
            return True
        return self._is_local() or bool(self._mirror.releases())

    def _is_local(self) -> bool:
        return self._folder is not None and self._folder.has_files()

    def _update(self, wait: bool) -> None:
        record = self._mirror.record()
        usable = bool(self._mirror.releases())
        due = self._mirror.is_due(record, usable)
        if wait and (due or not usable):  # whoever types a command wants a new attempt
            self._mirror.update(record)
        elif due and not record.downloading:
            self._mirror.start(record)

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

    def _progress(self, record: Record) -> Note:
        code = "catalog.replacing" if self._mirror.is_damaged() else "catalog.downloading"
        return info(code, About.UNDER_WAY, source=self._label, megabytes=record.received / MEGABYTE)

    def _why_missing(self, record: Record) -> Note:
        if record.downloading:
            return self._progress(record)
        if record.failure and not self._offline:
            return warning("catalog.failed", source=self._label, failure=record.failure)
        if self._mirror.is_damaged():
            return warning("catalog.damaged", source=self._label)
        return warning("catalog.offline" if self._offline else "catalog.absent", source=self._label)

    def _describe(self, record: Record) -> Note:
        if record.failure and record.failure.topic == About.CACHE:
            return record.failure
        if record.failure:
            return warning("catalog.failed_with_copy", failure=record.failure)
        if self._mirror.is_damaged():
            return warning("catalog.partly_damaged")
        if not record.checked:
            return info("catalog.saved")
        checked = datetime.fromtimestamp(record.checked, UTC)
        return info("catalog.checked", day=checked.date(), time=f"{checked:%H:%M}")


def _may_download(record: Record) -> bool:
    is_recent = abs(time.time() - record.ended) < REFRESH_PAUSE
    return not (record.downloading or is_recent or record.is_postponed)
