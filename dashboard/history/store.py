"""Every version of an upload, a feed or a live source.

A history holds its newest counts whole. Each version holds the values that it replaced, so undoing
the later versions gives any earlier one: to restore it, or to replay a forecast as of its day.
"""

import secrets
import threading
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import sqlalchemy as sa
from cachetools import LRUCache

from dashboard.history import packing
from dashboard.history.database import Database
from dashboard.history.packing import Contents
from dashboard.history.tables import HISTORIES, VERSIONS
from dashboard.history.versions import Action, Draft, Step, Version
from dashboard.panel.panel import OWN, Panel
from dashboard.panel.releases import Changes, Releases
from dashboard.reading.limits import MEGABYTE
from dashboard.topics import About
from models.core.lazy import cached_property
from models.core.notes import Refusal

UPLOAD, FEED, SOURCE = "upload", "feed", "source"
HELD = "held"  # a feed's readings, while the judge holds them back
_HELD_BYTES = 256 * MEGABYTE
_SMALLEST_HELD = MEGABYTE  # places and notes take room too
_H, _V = HISTORIES.c, VERSIONS.c
_HEAD = _H.name, _H.owner, _H.view_secret, _H.newest, _H.digest, _H.saved
_TO_APPEND = *_HEAD, _H.size, _H.places, _H.about, sa.func.length(_H.counts).label("counts_size")


@dataclass(frozen=True, eq=False)
class History:
    """As it stands. `panel` is that of `contents`, and can tell what it was on an earlier day.

    `owner` is a digest of the key that may write. `saved` moves even if a save changed nothing.
    """

    name: str
    owner: str | None
    view_secret: str
    newest: int
    digest: str
    saved: float
    contents: Contents
    panel: Panel

    @property
    def revision(self) -> str:
        return self.digest[:16]


def name_of(kind: str, *parts: str | None) -> str:
    return ":".join(filter(None, (kind, *parts)))


class Histories:
    """Safe to share between threads."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._held = LRUCache[tuple[str, int, str], tuple[Contents, Panel]](_HELD_BYTES, _weight)
        self._holding = threading.Lock()

    def open(self, name: str) -> History | None:
        return self.opened(head) if (head := self.head(_H.name == name)) else None

    def head(self, which: sa.ColumnElement[bool]) -> Any:
        """A history's name, keys and revision, which can be read even if it is damaged."""
        return self._one(sa.select(*_HEAD).where(which))

    def opened(self, head: Any) -> History | None:
        with self._holding:
            held = self._held.get((head.name, head.newest, head.digest))
        if held is None:
            query = sa.select(*_HEAD, _H.places, _H.about, _H.counts).where(_H.name == head.name)
            if not (head := self._one(query)):
                return None
            with _refusing_damage():
                contents = packing.contents_of(packing.unpack_json(head.about), head.counts)
            held = contents, self._with_past(contents.panel, head)
            with self._holding:
                held = self._held.setdefault((head.name, head.newest, head.digest), held)
        return History(
            head.name, head.owner, head.view_secret, head.newest, head.digest, head.saved, *held
        )

    def save(
        self,
        name: str,
        after: History | None,
        steps: Iterable[Step],
        quota: float | None = None,
        seen: str | None = None,
        **keys: str,
    ) -> History:
        """Appends to `after`, or starts a history with its `keys`. A repeat adds no version.

        It is refused as `About.CHANGED` if another save came first, or the revision is not the one
        `seen`. `quota` is in bytes, for all histories of the kind.
        """
        kind, here = name.partition(":")[0], _H.name == name
        with self.database.writing() as connection:
            stored = connection.execute(sa.select(*_TO_APPEND).where(here)).first()
            draft = Draft(name, after.contents.panel, stored) if after and stored else Draft(name)
            for step in steps:
                draft.append(step)
            head = draft.columns()
            is_next = (
                (stored.newest, stored.digest) == (after.newest, after.digest)
                if stored and after
                else not (stored or after)
            )
            if stored and stored.digest == head["digest"]:
                connection.execute(HISTORIES.update().where(here).values(saved=head["saved"]))
            elif not is_next or (after and seen not in (None, after.revision)):
                raise Refusal("history.changed", About.CHANGED)
            else:
                first = {"name": name, "kind": kind, "view_secret": secrets.token_hex(16), **keys}
                write = (
                    HISTORIES.update().where(here) if stored else HISTORIES.insert().values(first)
                )
                connection.execute(write.values(head))
                connection.execute(VERSIONS.insert(), draft.versions)
                used = sa.select(sa.func.sum(_H.size)).where(_H.kind == kind)
                if quota and connection.execute(used).scalar_one() > quota:
                    raise Refusal("upload.quota")
        if (saved := self.open(name)) is None:
            raise Refusal("history.changed", About.CHANGED)
        return saved

    def versions(self, history: History) -> list[Version]:
        """The newest first."""
        query = sa.select(_V.number, _V.action, _V.saved, _V.first_day, _V.last_day, _V.revised)
        query = query.where(_of(history)).order_by(_V.number.desc())
        return [Version(*row) for row in self.database.rows(query)]

    def at(self, history: History, number: int) -> Contents:
        query = sa.select(_V.about).where(_of(history), _V.number <= number, _V.about.is_not(None))
        found = 0 < number <= history.newest and self._one(
            query.order_by(_V.number.desc()).limit(1)
        )
        if not found:
            raise Refusal("history.no_version", number=number, newest=history.newest)
        with _refusing_damage():
            contents = packing.contents_of(packing.unpack_json(found.about))
        frame, newest = contents.panel, history.contents.panel.laid_out_as(contents.panel)
        later = Releases(changes=self._changes(frame, history.name, number, history.newest))
        series = {name: later.undone(name, values, date.min) for name, values in newest.items()}
        versions = self._replaced(history.name, number, history.newest)
        ledger = packing.ledger_before(history.contents.panel.ledger, versions)
        ledger = replace(ledger, morning=frame.ledger.morning)
        return replace(contents, panel=replace(frame, series=series, ledger=ledger))

    def restore(self, history: History, number: int) -> History:
        """As a further version, so that this can be undone too."""
        return self.save(history.name, history, [Step(self.at(history, number), Action.RESTORED)])

    def set_keys(self, history: History, **keys: str) -> None:
        with self.database.writing() as connection:
            connection.execute(HISTORIES.update().where(_H.name == history.name).values(keys))

    def delete(self, *names: str) -> int:
        """With every version. Returns how many there were."""
        return self.delete_where(_H.name.in_(names))

    def delete_where(self, which: sa.ColumnElement[bool]) -> int:
        with self._holding:
            self._held.clear()
        with self.database.writing() as connection:
            names = sa.select(_H.name).where(which)
            connection.execute(VERSIONS.delete().where(_V.history.in_(names)))
            return connection.execute(HISTORIES.delete().where(which)).rowcount

    def _one(self, query: sa.Executable) -> Any:
        return next(iter(self.database.rows(query)), None)

    def _with_past(self, panel: Panel, head: Any) -> Panel:
        """Back to when it was last replaced. A file that lists its releases keeps those."""
        is_own = not head.name.startswith(SOURCE)
        if (panel.releases and panel.releases.days) or (is_own and panel.source != OWN):
            return panel
        own = sa.and_(_V.history == head.name, _V.number <= head.newest)
        is_start = _V.action.in_([Action.STARTED, Action.REPLACED, Action.RESTORED])
        start = (
            sa.select(sa.func.max(_V.number)).where(own, is_start).correlate(None).scalar_subquery()
        )
        counted = sa.or_(_V.number == start, sa.and_(_V.number > start, _V.replaced.is_not(None)))
        query = sa.select(_V.as_of, sa.func.min(_V.number)).where(own, counted).group_by(_V.as_of)
        days: list[Any] = self.database.rows(query.order_by(_V.as_of))
        if len(days) < 1 + is_own:
            return panel
        name, first, last = head.name, days[0][1], head.newest
        past = replace(
            panel.releases or Releases(is_kept=True, is_published=False),
            days=tuple(day for day, _ in days),
            changes=_Later(lambda: self._changes(panel, name, first, last)),
            identity=f"{name}:{last}:{head.digest}",
        )
        return replace(panel, releases=past)

    def _replaced(self, name: str, after: int, last: int) -> list[Any]:
        query = sa.select(_V.as_of, _V.replaced).where(_V.history == name, _V.replaced.is_not(None))
        return self.database.rows(
            query.where(_V.number.between(after + 1, last)).order_by(_V.number)
        )

    def _changes(self, frame: Panel, name: str, after: int, last: int) -> dict[str, Changes]:
        rows = self._replaced(name, after, last)
        if not (head := self._one(sa.select(_H.places).where(_H.name == name))):
            raise Refusal("history.changed", About.CHANGED)
        with _refusing_damage():
            return packing.changes_in(frame, packing.unpack_json(head.places), rows)


def _of(history: History) -> sa.ColumnElement[bool]:
    return sa.and_(_V.history == history.name, _V.number <= history.newest)


def _weight(held: tuple[Contents, Panel]) -> int:
    return min(_SMALLEST_HELD + sum(each.nbytes for each in held[1].series.values()), _HELD_BYTES)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (zlib.error, ValueError, TypeError, LookupError):
        raise Refusal("history.damaged", About.STORAGE) from None


class _Later(Mapping[str, Changes]):
    """Read at the first replay of a forecast, so that opening is as quick with many versions."""

    def __init__(self, read: Callable[[], dict[str, Changes]]) -> None:
        self._read = read

    @cached_property
    def _changes(self) -> dict[str, Changes]:
        return self._read()

    def __getitem__(self, series: str) -> Changes:
        return self._changes[series]

    def __iter__(self) -> Iterator[str]:
        return iter(self._changes)

    def __len__(self) -> int:
        return len(self._changes)
