"""Keeps one feed's counts: reads it when it is due, and serves the last good ones meanwhile."""

import logging
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date

from filelock import Timeout

from dashboard.locales import Translator
from dashboard.panel.panel import OWN, Panel
from dashboard.settings import Settings
from dashboard.sources.download.cache import Record
from dashboard.sources.feeds import dropped, remarks
from dashboard.sources.feeds.continuing import continued
from dashboard.sources.feeds.database import START_SECONDS, sqlite_files
from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.fitness import has_lasted, last_counted, objection
from dashboard.sources.feeds.last_good import LastGood
from dashboard.sources.feeds.reader import read_feed
from dashboard.sources.feeds.reading import Reading
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning

log = logging.getLogger(__name__)

FIRST_RETRY_SECONDS = 60
LATE_DAYS = 3  # so that Friday's counts will do on Monday
_READING_SECONDS = 120


class Keeper:
    """Safe to share between threads. Processes with one cache folder share each reading."""

    def __init__(self, feed: Feed, settings: Settings) -> None:
        self.feed, self.title = feed, info("feed.title", title=feed.title)
        self._megabytes = settings.max_file_mb
        self._store = LastGood(settings.cache_dir / "feeds" / f"{feed.name}-{feed.identity}")
        self._interval = feed.refresh_minutes * 60
        self._longest = feed.timeout_seconds + START_SECONDS + _READING_SECONDS
        self._served: tuple[Reading, list[Note], Panel] | None = None

    @property
    def record(self) -> Record:
        """`ended` is the last attempt, `checked` the last good one, `addresses` its files' mark."""
        return self._store.cache.record()

    @property
    def has_counts(self) -> bool:
        return self._store.load() is not None

    def panel(self, disease: str | None = None) -> Panel:
        """The last good counts, with what is amiss among their repairs. It reads nothing anew."""
        record, reading = self.record, self._store.load()
        if reading is None:
            if record.failure:
                raise Refusal("feed.no_counts", title=self.feed.title, cause=record.failure)
            raise Refusal("feed.first_reading", title=self.feed.title)
        if disease not in (None, reading.panel.disease):
            raise Refusal("disease.no_choice", About.DISEASE)
        notes, served = self._remarks(reading.panel, record), self._served
        if not (served and served[0] is reading and served[1] == notes):
            served = self._served = reading, notes, self._dressed(reading.panel, notes)
        return served[2]

    def current(self, disease: str | None = None) -> Panel:
        """As it is now or, if it cannot be read, the last good counts, which say so."""
        with suppress(Refusal):
            self.refresh(may_skip=True)
        return self.panel(disease)

    def refresh_if_due(self, at_once: bool = False) -> None:
        """Leaves it to another process that has already begun."""
        record = self.record
        if at_once or self._is_due(record):
            self._store.make_private()
            with suppress(Timeout, Refusal), self._store.cache.lock(wait=0):
                if self.record == record:
                    self._attempt(is_logged=True, may_skip=not at_once)

    def refresh(self, accept: bool = False, may_skip: bool = False) -> None:
        """Waits its turn, and raises the cause of a failure. `accept` takes the counts as they are.

        With `may_skip`, files that have not changed are not read again.
        """
        self._store.make_private()
        try:
            with self._store.cache.lock(wait=self._longest):
                self._attempt(accept=accept, may_skip=may_skip)
        except Timeout:
            raise Refusal("feed.busy") from None

    def _mark(self) -> str:
        if self.feed.path:
            return dropped.mark_of(dropped.listed(self.feed))
        files = dropped.stamps_of(sqlite_files(self.feed))
        return dropped.mark_of({path: stamp for path, stamp in files.items() if stamp[1]})

    def _is_due(self, record: Record) -> bool:
        if record.addresses != self._mark() or not (record.failure or self.has_counts):
            return True
        pause = self._interval
        # A wrong password that is tried every minute would lock the account.
        if record.failure and record.failure.topic != About.SIGN_IN:
            pause = min(pause, FIRST_RETRY_SECONDS * 2 ** min(record.failures - 1, 20))
        return abs(time.time() - record.ended) >= pause

    def _attempt(
        self, accept: bool = False, may_skip: bool = False, is_logged: bool = False
    ) -> None:
        record, old, mark = self.record, self._store.load(), self._mark()
        is_unchanged = old and old.mark == mark and self._store.is_on_disk
        try:
            if not (may_skip and is_unchanged):
                with _no_traceback(self.feed.name):
                    reading = continued(read_feed(self.feed, self._megabytes), old)
                    reading = reading if accept else self._passed(reading, old, record)
                self._store.save(reading)
                mark = reading.mark or mark
        except Refusal as refusal:
            failed = replace(record, failure=refusal.note, failures=record.failures + 1)
            self._store.cache.write(replace(failed, ended=time.time(), addresses=mark))
            if is_logged and not (record.failure and record.failure.is_like(refusal.note)):
                log.warning(Translator()("feed.failed", name=self.feed.name, cause=refusal.note))
            raise
        now = time.time()
        self._store.note_success(Record(ended=now, checked=now, addresses=mark))

    def _passed(self, reading: Reading, old: Reading | None, record: Record) -> Reading:
        cause = objection(reading, old, date.fromtimestamp(record.checked or time.time()))
        if cause is None:
            return reading
        if has_lasted(cause, record.failure):
            return reading.noting(
                Note("feed.read.gone", cause.values, "warning", About.PLACES_GONE)
            )
        raise Refusal("feed.unfit.refused", cause=cause, name=self.feed.name)

    def _remarks(self, panel: Panel, record: Record) -> list[Note]:
        today, title = date.today(), self.feed.title
        checked = record.checked or self._store.saved
        since, last = time.time() - checked, last_counted(panel, today) or panel.last_day
        about = {"title": title, "when": remarks.moment(checked), "age": remarks.age(since)}
        notes = []
        if record.failure:
            notes.append(
                warning("feed.stale", About.NOT_FRESH, **about, last=last, cause=record.failure)
            )
        elif since > self._interval + self._longest:
            notes.append(warning("feed.overdue", About.NOT_FRESH, **about, last=last))
        elif (days := (today - last).days) > self._late_days(panel):
            notes.append(warning("feed.late", About.NOT_FRESH, title=title, last=last, days=days))
        if cause := self._store.unsaved_because:
            notes.append(warning("feed.unsaved", About.FEED, cause=cause))
        return notes

    def _late_days(self, panel: Panel) -> float:
        usual = LATE_DAYS if panel.step_days == 1 else LATE_DAYS + panel.step_days
        return usual if self.feed.late_days is None else self.feed.late_days

    def _dressed(self, panel: Panel, notes: list[Note]) -> Panel:
        for values in panel.series.values():
            values.flags.writeable = False  # every visitor shares them
        credit = self.title if panel.source == OWN else panel.credit
        repairs = (*notes, *panel.repairs)
        own = {code: name for code, name in panel.diseases.items() if code == panel.disease}
        panel = replace(
            panel, title=self.title, credit=credit, repairs=repairs, diseases=own, is_feed=True
        )
        return panel.with_calendar(self.feed.calendar)


@contextmanager
def _no_traceback(name: str) -> Iterator[None]:
    """An error's own text may quote a row, so only its kind and place are logged."""
    try:
        yield
    except Refusal:
        raise
    except Exception as error:
        frames = "".join(traceback.format_tb(error.__traceback__))
        log.error("The feed %s failed with %s\n%s", name, type(error).__name__, frames)
        raise Refusal("feed.crashed") from None
