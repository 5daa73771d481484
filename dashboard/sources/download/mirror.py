"""Keeps the cached copy of one source up to date, and never trades it for a worse one."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from filelock import Timeout

from dashboard.history.store import Histories
from dashboard.reading.limits import MEGABYTE
from dashboard.settings import Settings
from dashboard.sources.attempts import Attempts, Record, Status
from dashboard.sources.download.copies import Copies
from dashboard.sources.download.faults import Postponed, host_of
from dashboard.sources.download.fetching import Download, Limits, download
from dashboard.sources.download.kept import KeptReleases
from dashboard.sources.download.losses import holds_less
from dashboard.sources.download.paging import download_pages
from dashboard.sources.public import SOURCES
from dashboard.sources.public.source import Release
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning

REFRESH_PAUSE = 60.0
_LONGEST_RETRY_PAUSE = 6 * 3600.0
_PROGRESS_PAUSE = 0.25


_log = logging.getLogger(__name__)


class Mirror:
    def __init__(self, name: str, settings: Settings, limits: Limits, histories: Histories) -> None:
        source, folder = SOURCES[name], settings.cache_dir / "sources" / name
        self._source, self._label = source, info(f"source.{name}.name")
        self._limits, self._offline = limits, settings.offline
        self._urls = {file: settings.urls.get(file) or url for file, url in source.urls.items()}
        self._addresses = hashlib.sha256(repr(self._urls).encode()).hexdigest()
        self._created = time.time()
        self._attempts, self._copies = Attempts(folder), Copies(source, folder)
        self.kept = KeptReleases(source, histories, folder)
        self._starting = threading.Lock()
        self._thread: threading.Thread | None = None

    def current(self, wait: bool) -> tuple[dict[str, Release], float]:
        """The files, and when they were last found to be the newest. A due download begins."""
        if not self._offline:
            record, usable = self.record(), bool(self.releases())
            due = self._is_due(record, usable)
            if wait and (due or not usable):  # whoever types a command wants a new attempt
                self._update(record)
            elif due and not record.downloading:
                self._start(record)
        # In this order, a download that ends meanwhile is never taken for a missing one.
        record = self.record()
        if not (releases := self.releases()):
            raise Refusal.of(self._describe(record, usable=False))
        # A download that has not ended may have put its files in place.
        return releases, time.time() if record.downloading or not record.ended else record.ended

    def refresh(self) -> None:
        if self._may_download(record := self.record()):
            self._start(record)

    def status(self) -> Status:
        record = self.record()
        note = self._describe(record, usable=record.downloading or bool(self.releases()))
        return Status(record.downloading, note, self._may_download(record))

    def releases(self) -> dict[str, Release]:
        """The good copies, if they are enough to be of use."""
        copies = {file: release for file in self._urls if (release := self._copies.get(file)[0])}
        return copies if copies.keys() & self._source.essential else {}

    def record(self) -> Record:
        running = self._thread is not None and self._thread.is_alive()
        record = self._attempts.record()
        return replace(record, downloading=True) if running else record

    def _may_download(self, record: Record) -> bool:
        is_recent = abs(time.time() - record.ended) < REFRESH_PAUSE
        return not (self._offline or record.downloading or is_recent or record.is_postponed)

    def _describe(self, record: Record, usable: bool) -> Note:
        source, failure, is_damaged = self._label, record.failure, self._copies.is_damaged()
        if record.downloading:
            code = "catalog.replacing" if is_damaged else "catalog.downloading"
            return info(code, About.UNDER_WAY, source=source, megabytes=record.received / MEGABYTE)
        if not usable:
            if failure and not self._offline:
                return warning("catalog.failed", source=source, failure=failure)
            if is_damaged:
                return warning("catalog.damaged", source=source)
            return warning("catalog.offline" if self._offline else "catalog.absent", source=source)
        if failure and failure.topic == About.CACHE:
            return failure
        if failure:
            return warning("catalog.failed_with_copy", failure=failure)
        if is_damaged:
            return warning("catalog.partly_damaged")
        if not record.checked:
            return info("catalog.saved")
        checked = datetime.fromtimestamp(record.checked, UTC)
        return info("catalog.checked", day=checked.date(), time=f"{checked:%H:%M}")

    def _is_due(self, record: Record, usable: bool) -> bool:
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
            return age >= min(record.retry_pause, _LONGEST_RETRY_PAUSE)
        is_sound = usable and not self._copies.is_damaged()
        return not is_sound or age >= self._source.check_every.total_seconds()

    def _has_made_way(self, failure: Note | None) -> bool:
        """Whether the copy that kept a smaller file out has been deleted since."""
        cause = failure.values.get("cause") if failure else None
        if not isinstance(cause, Note) or cause.topic != About.SMALLER_FILE:
            return False
        return any(
            self._shown_path(file) == cause.values["copy"] and not self._copies.get(file)[0]
            for file in self._urls
        )

    def _shown_path(self, file: str) -> str:
        """From the cache's root, since visitors read it."""
        return "/".join(self._copies.path(file).parts[-3:])

    def _start(self, seen: Record) -> None:
        with self._starting:
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._update, args=(seen,), daemon=True)
                self._thread.start()

    def _update(self, seen: Record) -> None:
        """Downloads, unless another thread or process has done so since the record `seen`."""
        patience = self._limits.total_time * len(self._urls)
        with suppress(Timeout), self._attempts.lock(patience):
            record = self._attempts.settled_record()
            if record.ended != seen.ended:
                return
            if record.is_postponed and record.addresses == self._addresses:
                return
            record = replace(
                record, downloading=True, received=0, started=time.time(), addresses=self._addresses
            )
            self._attempts.write(record)
            try:
                failure, pause = self._download_all(record)
                self.kept.keep(self.releases(), time.time())
            except Exception:  # or every request would start this download again
                _log.exception("A download failed unexpectedly")
                failure, pause = warning("download.interrupted"), 0.0
            self._attempts.write(record.after(time.time(), self._addresses, failure, pause))

    def _download_all(self, record: Record) -> tuple[Note | None, float]:
        """The first failure, and the pause asked for. The files are saved together, at the end."""
        fresh: dict[str, tuple[Download, Release]] = {}
        failures: list[Note] = []
        hosts_down, pause = set(), 0.0
        fetch = download_pages if self._source.is_paged else download
        for file, url in self._urls.items():
            if host_of(url) in hosts_down:
                continue
            held, version = self._copies.get(file)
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
        with self._copies.lock:
            for file, (got, release) in fresh.items():
                try:
                    self._copies.save(file, got, release)
                except OSError as error:
                    failures.append(warning("cache.unwritable", About.CACHE, cause=error.strerror))
        return (failures[0] if failures else None), pause

    def _reporter(self, record: Record, before: int) -> Callable[[int], None]:
        next_report = 0.0

        def report(received: int) -> None:
            nonlocal next_report
            if time.monotonic() >= next_report:
                next_report = time.monotonic() + _PROGRESS_PAUSE
                self._attempts.write(replace(record, received=before + received))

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


def _with_advice(file: str, refusal: Refusal) -> Note:
    name, cause = info(f"file.{file}"), refusal.note
    if isinstance(refusal, Postponed) or cause.topic in (About.NETWORK, About.SMALLER_FILE):
        return warning("download.explained", file=name, cause=cause)
    return warning("download.file", file=name, cause=cause, setting=f"BEDCAST_URL_{file.upper()}")
