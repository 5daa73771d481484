"""Keeps the cached copy of one source up to date, and never trades it for a worse one."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from filelock import Timeout

from dashboard.history.store import Histories
from dashboard.sources.download.cache import Cache, Record
from dashboard.sources.download.faults import Postponed, host_of
from dashboard.sources.download.fetching import Download, Limits, Version, download
from dashboard.sources.download.kept import KeptReleases
from dashboard.sources.download.losses import holds_less
from dashboard.sources.download.paging import download_pages
from dashboard.sources.public.source import Release, Source
from dashboard.sources.stamps import Stamp, stamp_of
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning

REFRESH_PAUSE = 60.0
_LONGEST_RETRY_PAUSE = 6 * 3600.0
_PROGRESS_PAUSE = 0.25


_log = logging.getLogger(__name__)


class Mirror:
    def __init__(
        self,
        source: Source,
        folder: Path,
        urls: Mapping[str, str],
        limits: Limits,
        histories: Histories,
    ) -> None:
        self._source, self._limits = source, limits
        self._urls = {file: urls.get(file) or url for file, url in source.urls.items()}
        self._addresses = hashlib.sha256(repr(self._urls).encode()).hexdigest()
        self._created = time.time()
        self._cache = Cache(folder)
        self.kept = KeptReleases(source, histories, folder)
        self._copies: dict[str, tuple[Stamp | None, Release | None, Version]] = {}
        self._reading = threading.Lock()
        self._starting = threading.Lock()
        self._thread: threading.Thread | None = None

    def releases(self) -> dict[str, Release]:
        """The good copies, if they are enough to be of use. Each is parsed once."""
        copies = {file: release for file in self._urls if (release := self._copy(file)[0])}
        return copies if copies.keys() & self._source.essential else {}

    def is_damaged(self) -> bool:
        """Whether `releases` met a copy that it could not read."""
        return any(stamp and not release for stamp, release, _ in list(self._copies.values()))

    def record(self) -> Record:
        running = self._thread is not None and self._thread.is_alive()
        record = self._cache.record()
        return replace(record, downloading=True) if running else record

    def is_due(self, record: Record, usable: bool) -> bool:
        # One interruption is made good at once; a download that keeps killing its process is not.
        last = max(record.ended, record.started if record.failures > 1 else 0)
        age = abs(time.time() - last)  # a clock that was put back must not stop downloads
        if record.addresses != self._addresses and record.ended < self._created:
            return True
        if record.is_postponed:
            return False
        if self._has_made_way(record.failure):
            return True
        if record.failures:
            pause = REFRESH_PAUSE * 2 ** min(record.failures - 1, 20)
            return age >= min(pause, _LONGEST_RETRY_PAUSE)
        return not usable or self.is_damaged() or age >= self._source.check_every.total_seconds()

    def _has_made_way(self, failure: Note | None) -> bool:
        """Whether the copy that kept a smaller file out has been deleted since."""
        cause = failure.values.get("cause") if failure else None
        if not isinstance(cause, Note) or cause.topic != About.SMALLER_FILE:
            return False
        return any(
            self._shown_path(file) == cause.values["copy"] and not self._copy(file)[0]
            for file in self._urls
        )

    def _shown_path(self, file: str) -> str:
        """From the cache's root, since visitors read it."""
        return "/".join(self._cache.path(file).parts[-3:])

    def start(self, seen: Record) -> None:
        """Updates in the background."""
        with self._starting:
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self.update, args=(seen,), daemon=True)
                self._thread.start()

    def update(self, seen: Record) -> None:
        """Downloads, unless another thread or process has done so since the record `seen`."""
        patience = self._limits.total_time * len(self._urls)
        with suppress(Timeout), self._cache.lock(patience):
            record = self._cache.settled_record()
            if record.ended != seen.ended:
                return
            if record.is_postponed and record.addresses == self._addresses:
                return
            record = replace(
                record, downloading=True, received=0, started=time.time(), addresses=self._addresses
            )
            self._cache.write(record)
            try:
                failure, pause = self._download_all(record)
                self.kept.keep(self.releases(), time.time())
            except Exception:  # or every request would start this download again
                _log.exception("A download failed unexpectedly")
                failure, pause = warning("download.interrupted"), 0.0
            now = time.time()
            self._cache.write(
                Record(
                    ended=now,
                    checked=record.checked if failure else now,
                    failures=record.failures + 1 if failure else 0,
                    addresses=self._addresses,
                    failure=failure,
                    pause=pause,
                )
            )

    def _download_all(self, record: Record) -> tuple[Note | None, float]:
        """The first failure, and the pause asked for. The files are saved together, at the end."""
        fresh: dict[str, tuple[Download, Release]] = {}
        failures: list[Note] = []
        hosts_down, pause = set(), 0.0
        fetch = download_pages if self._source.is_paged else download
        for file, url in self._urls.items():
            if host_of(url) in hosts_down:
                continue
            held, version = self._copy(file)
            before = sum(len(got.content) for got, _ in fresh.values())
            try:
                if got := fetch(url, version, self._limits, self._reporter(record, before)):
                    fresh[file] = got, self._validate(file, got.content, held)
            except Refusal as refusal:
                failures.append(_with_advice(file, refusal))
                if isinstance(refusal, Postponed):
                    pause = max(pause, refusal.seconds)
                if refusal.note.topic in (About.NETWORK, About.HOST):
                    hosts_down.add(host_of(url))
        with self._reading:
            for file, (got, release) in fresh.items():
                version = got.version
                try:
                    self._cache.save(file, got)
                except OSError as error:
                    version = Version()  # it is in memory only, so ask for it in full next time
                    failures.append(warning("cache.unwritable", About.CACHE, cause=error.strerror))
                self._copies[file] = stamp_of(self._cache.path(file)), release, version
        return (failures[0] if failures else None), pause

    def _reporter(self, record: Record, before: int) -> Callable[[int], None]:
        next_report = 0.0

        def report(received: int) -> None:
            nonlocal next_report
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _PROGRESS_PAUSE
                self._cache.write(replace(record, received=before + received))

        return report

    def _validate(self, file: str, content: bytes, held: Release | None) -> Release:
        release = self._source.read(content, file)
        if release is None or release.file != file:
            raise Refusal("download.not_the_file")
        if file not in self._source.companions:
            self._source.combine({file: release})
        if held and holds_less(release, held, self._source.check_every < timedelta(days=1)):
            day = date.fromordinal(held.extent[0])
            raise Refusal(
                "download.smaller", About.SMALLER_FILE, day=day, copy=self._shown_path(file)
            )
        return release

    def _copy(self, file: str) -> tuple[Release | None, Version]:
        with self._reading:
            stamp = stamp_of(self._cache.path(file))
            if file not in self._copies or self._copies[file][0] != stamp:
                self._copies[file] = stamp, *self._load(file)
            return self._copies[file][1:]

    def _load(self, file: str) -> tuple[Release | None, Version]:
        with suppress(Refusal):
            if (copy := self._cache.load(file)) and (held := self._source.read(copy.content, file)):
                return held, copy.version
        return None, Version()


def _with_advice(file: str, refusal: Refusal) -> Note:
    name, cause = info(f"file.{file}"), refusal.note
    if isinstance(refusal, Postponed) or cause.topic in (About.NETWORK, About.SMALLER_FILE):
        return warning("download.explained", file=name, cause=cause)
    return warning("download.file", file=name, cause=cause, setting=f"BEDCAST_URL_{file.upper()}")
