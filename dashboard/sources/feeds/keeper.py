"""Keeps one feed's counts: reads it when it is due, and serves the last good ones meanwhile."""

import logging
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date

from filelock import Timeout

from dashboard.history.adding import in_place_of
from dashboard.history.packing import Contents
from dashboard.history.released import open_feed
from dashboard.history.store import FEED, HELD, Histories, History, name_of
from dashboard.history.versions import Action, Step
from dashboard.locales import Translator
from dashboard.panel.panel import OWN, Panel
from dashboard.settings import Settings
from dashboard.sources.attempts import Attempts, Record
from dashboard.sources.feeds import dropped, remarks
from dashboard.sources.feeds.cut_files import last_counted, sign_of_a_cut
from dashboard.sources.feeds.database import START_SECONDS, sqlite_files
from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.mornings import past_of, verdict
from dashboard.sources.feeds.reader import read_feed
from dashboard.topics import About
from models.core.notes import Note, Refusal, info, warning

log = logging.getLogger(__name__)

LATE_DAYS = 3  # so that Friday's counts will do on Monday
_READING_SECONDS = 120


@dataclass(frozen=True, eq=False)
class _Unsaved:
    """A version that the database did not take. It `is_judged` if the history could be read."""

    step: Step
    cause: Note
    is_judged: bool


class Keeper:
    """Safe to share between threads. Processes with one cache folder share each reading."""

    def __init__(self, feed: Feed, settings: Settings, histories: Histories) -> None:
        self.feed, self.title = feed, info("feed.title", title=feed.title)
        self._settings, self._histories, self._name = settings, histories, name_of(FEED, feed.name)
        self._held_name = name_of(HELD, feed.name)
        self._attempts = Attempts(settings.cache_dir / "feeds" / feed.name)
        self._interval = feed.refresh_minutes * 60
        self._longest = feed.timeout_seconds + START_SECONDS + _READING_SECONDS
        self._last: History | None = None
        self._unsaved: _Unsaved | None = None
        self._served: tuple[Panel, list[Note], Panel] | None = None

    @property
    def record(self) -> Record:
        """`ended` is the last attempt, `checked` the last good one, `addresses` what it read."""
        return self._attempts.record()

    @property
    def history(self) -> History | None:
        """While the database is down, the one that was opened last."""
        with suppress(Refusal):
            self._last = self._histories.open(self._name)
        if self._last and (unsaved := self._unsaved) and self._last.saved >= unsaved.step.saved:
            self._unsaved = None  # another process has saved since
        return self._last

    @property
    def has_counts(self) -> bool:
        return bool(self._unsaved or self.history)

    def panel(self, disease: str | None = None) -> Panel:
        """The last good counts, with what is amiss among their repairs. It reads nothing anew."""
        record, history, unsaved = self.record, self.history, self._unsaved
        panel = unsaved.step.contents.panel if unsaved else history.panel if history else None
        if panel is None:
            if record.failure:
                raise Refusal("feed.no_counts", title=self.feed.title, cause=record.failure)
            raise Refusal("feed.first_reading", title=self.feed.title)
        if disease not in (None, panel.disease):
            raise Refusal("disease.no_choice", About.DISEASE)
        checked = record.checked or (history.saved if history else time.time())
        notes, served = self._remarks(panel, record, checked), self._served
        notes += [warning("feed.unsaved", About.FEED, cause=unsaved.cause)] if unsaved else []
        if not (served and served[0] is panel and served[1] == notes):
            served = self._served = panel, notes, self._dressed(panel, notes)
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
            with suppress(Timeout, Refusal), self._attempts.lock(wait=0):
                if self.record == record:
                    self._attempt(is_logged=True, may_skip=not at_once)

    def refresh(self, accept: bool = False, may_skip: bool = False) -> None:
        """Waits its turn, and raises the cause of a failure. `accept` takes the counts as they are.

        With `may_skip`, files that have not changed are not read again.
        """
        try:
            with self._attempts.lock(wait=self._longest):
                self._attempt(accept=accept, may_skip=may_skip)
        except Timeout:
            raise Refusal("feed.busy") from None

    def _mark(self, files: str = "") -> str:
        """Changes with the feed's entry, and with its files."""
        if self.feed.path:
            return self.feed.identity + (files or dropped.mark_of(dropped.listed(self.feed)))
        stamps = dropped.stamps_of(sqlite_files(self.feed))
        return self.feed.identity + dropped.mark_of({p: s for p, s in stamps.items() if s[1]})

    def _is_due(self, record: Record) -> bool:
        if record.addresses != self._mark() or not (record.failure or self.has_counts):
            return True
        pause = self._interval
        # A wrong password that is tried every minute would lock the account.
        if record.failure and record.failure.topic != About.SIGN_IN:
            pause = min(pause, record.retry_pause)
        return abs(time.time() - record.ended) >= pause

    def _attempt(
        self, accept: bool = False, may_skip: bool = False, is_logged: bool = False
    ) -> None:
        record, mark = self.record, self._mark()
        is_unchanged = self.feed.path and record.addresses == mark and not record.failure
        try:
            if not (may_skip and is_unchanged and self.history and not self._unsaved):
                with _no_traceback(self.feed.name):
                    mark = self._take(accept) or mark
        except Refusal as refusal:
            self._attempts.write(record.after(time.time(), mark, refusal.note))
            if is_logged and not (record.failure and record.failure.is_like(refusal.note)):
                log.warning(Translator()("feed.failed", name=self.feed.name, cause=refusal.note))
            raise
        # Other processes must not take it for a reading of the counts that they have.
        note = self._attempts.remember if self._unsaved else self._attempts.write
        note(record.after(time.time(), mark))

    def _open(self) -> History | None:
        return open_feed(self._histories, self._settings.cache_dir, self.feed.name)

    def _take(self, accept: bool) -> str:
        """Returns the mark of the files that were read, if any."""
        held = None
        with suppress(Refusal):
            self._last = self._open()
            held = self._histories.open(self._held_name)
        history = latest = self.history
        if history and (unsaved := self._unsaved) and unsaved.is_judged:
            latest = replace(history, contents=unsaved.step.contents, saved=unsaved.step.saved)
        saved, old = latest.contents if latest and not accept else None, past_of(latest)
        reading = read_feed(self.feed, self._settings.max_file_mb, saved)
        found = verdict(reading.panel, old, past_of(held), accept)
        cut = None if accept else sign_of_a_cut(reading, old, bool(saved and saved.ends_its_line))
        mark, record = reading.mark and self._mark(reading.mark), self.record
        if cause := cut or found.alarm:
            if history and self._unsaved and not self._unsaved.is_judged:
                self._unsaved = None
            elif history and mark and mark == record.addresses and not record.failure:
                return mark  # these very files were accepted
            if not cut:
                with suppress(Refusal):
                    step = Step(Contents(found.panel), Action.REPLACED, time.time())
                    self._histories.save(self._held_name, held, [step])
            raise Refusal("feed.unfit.refused", cause=cause, name=self.feed.name)
        panel = in_place_of(found.panel, latest.panel) if latest else found.panel
        entry = replace(self.feed.recipe, where=dict.fromkeys(self.feed.recipe.where, ""))
        contents = Contents(panel, reading.recipe, reading.ends_its_line, entry)
        step = Step(contents, Action.REPLACED if accept else Action.ADDED, time.time())
        self._save(step, history, found.left_out)
        return mark

    def _save(self, step: Step, history: History | None, left_out: Panel | None) -> None:
        steps = [step]
        if history and left_out:
            aside = replace(history.contents, panel=in_place_of(left_out, history.panel))
            steps.insert(0, Step(aside, Action.HELD, step.saved))
        try:
            self._open()  # never save over one that is damaged, or ahead of an earlier release's
            self._last = self._histories.save(self._name, history, steps)
            self._unsaved = None
            if history and self._last.newest > history.newest:
                self._histories.delete(self._held_name)
        except Refusal as refusal:
            if refusal.note.topic != About.STORAGE:
                raise
            self._unsaved = _Unsaved(step, refusal.note, is_judged=bool(history))

    def _remarks(self, panel: Panel, record: Record, checked: float) -> list[Note]:
        today, title = date.today(), self.feed.title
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
        if any(note.topic == About.JUMP for note in panel.repairs):
            notes.append(warning("feed.unconfirmed", About.FEED, name=self.feed.name))
        return notes

    def _late_days(self, panel: Panel) -> float:
        usual = LATE_DAYS if panel.step_days == 1 else LATE_DAYS + panel.step_days
        return usual if self.feed.late_days is None else self.feed.late_days

    def _dressed(self, panel: Panel, notes: list[Note]) -> Panel:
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
