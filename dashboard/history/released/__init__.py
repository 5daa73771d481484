"""Moves the files that releases 0.1 and 0.2 stored into the database.

A file is removed only once its copy has been read back and found the same. So a move that is
interrupted is simply done again, and one that fails leaves the file as it was.
"""

import glob
import json
import shutil
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path

import numpy as np

from dashboard.history.adding import addition, without_feed_notes
from dashboard.history.packing import Contents, pack_about
from dashboard.history.released.version_1 import read_kept_releases, read_upload
from dashboard.history.store import FEED, UPLOAD, Histories, History, name_of
from dashboard.history.versions import Action, Step
from dashboard.panel.panel import Panel
from dashboard.topics import About
from models.core.notes import Note, Refusal

_SUFFIX = ".json.gz"
_HEX = "[0-9a-f]"


def bring_uploads(histories: Histories, folder: Path, name_start: str = "") -> list[Note]:
    """Returns why any could not be moved."""
    causes = []
    for path in folder.glob(name_start + _HEX * (64 - len(name_start)) + _SUFFIX):
        try:
            versions, secret = read_upload(path.read_bytes())
            steps = [Step(each, Action.ADDED, path.stat().st_mtime) for each in versions]
            owner = path.name.removesuffix(_SUFFIX)
            _move(
                histories,
                name_of(UPLOAD, owner),
                steps.copy,
                path.unlink,
                owner=owner,
                view_secret=secret,
            )
        except FileNotFoundError:  # another process was quicker
            pass
        except OSError as error:
            causes.append(Note("history.unreadable", {"cause": error.strerror}, "error"))
        except Refusal as refusal:
            causes.append(refusal.note)
    return causes


def remove_upload(folder: Path, name: str) -> None:
    """Or a deleted upload would come back from a file that could not be removed before."""
    try:
        (folder / f"{name}{_SUFFIX}").unlink(missing_ok=True)
    except OSError as error:
        raise Refusal("history.unwritable", About.STORAGE, cause=error.strerror) from None


def open_feed(histories: Histories, cache: Path, feed: str) -> History | None:
    return histories.open(name_of(FEED, feed)) or bring_feed(histories, cache, feed)


def bring_feed(histories: Histories, cache: Path, feed: str) -> History | None:
    """Each change of a feed's settings began another folder. All become versions, oldest first."""
    steps: list[Step] = []
    found = []
    for path in (cache / "feeds").glob(f"{glob.escape(feed)}-{_HEX * 16}/counts"):
        with suppress(OSError, ValueError, LookupError):
            head, _, counts = path.read_bytes().partition(b"\n")
            panel, ends_its_line = (
                read_upload(counts)[0][-1].panel,
                json.loads(head)["ends_its_line"],
            )
            found.append((path.stat().st_mtime, path, Contents(panel, ends_its_line=ends_its_line)))
    for saved, _, contents in sorted(found, key=lambda each: each[0]):
        step = Step(contents, Action.REPLACED, saved)
        with suppress(Refusal):
            old = without_feed_notes(steps[-1].contents.panel) if steps else None
            if old and not (added := addition(old, contents.panel)).differences.alarm:
                step = Step(replace(contents, panel=added.history), Action.ADDED, saved)
        steps.append(step)

    def remove() -> None:
        for _, path, _ in found:
            shutil.rmtree(path.parent)

    return _move(histories, name_of(FEED, feed), steps.copy, remove) if steps else None


def bring_releases(histories: Histories, name: str, folder: Path, like: Panel) -> History | None:
    """The file held only counts, so the rest is `like` today's download."""
    path = folder / f"releases-{like.disease or 'kept'}.npz"
    if (kept := read_kept_releases(path, like)) is None or not (releases := kept.releases):
        return None

    def steps() -> Iterator[Step]:
        for day in releases.days:
            panel = replace(kept.known_on(day), releases=like.releases)
            yield Step(Contents(panel), Action.ADDED, datetime.combine(day, time()).timestamp())

    return _move(histories, name, steps, path.unlink) if releases.days else None


def _move(
    histories: Histories,
    name: str,
    steps: Callable[[], Iterable[Step]],
    remove: Callable[[], None],
    **keys: str,
) -> History | None:
    try:
        history = histories.open(name) or histories.save(name, None, steps(), None, None, **keys)
    except Refusal as refusal:
        if refusal.note.topic != About.CHANGED:
            raise
        return histories.open(name)  # another process was quicker
    numbered = enumerate(steps(), 1)
    # The first version is rebuilt through all the others.
    for number, step in (next(numbered), *deque(numbered, maxlen=1)):
        if number > history.newest or not _is_same(histories.at(history, number), step.contents):
            return history
    with suppress(OSError):
        remove()
    return history


def _is_same(one: Contents, other: Contents) -> bool:
    pairs = zip(one.panel.series.values(), other.panel.series.values(), strict=False)
    is_alike = pack_about(one) == pack_about(other)
    return is_alike and all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
