"""One source's files in the data folder, found by their headers."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from dashboard.reading.published import HEAD_BYTES
from dashboard.sources.public.source import Release, Source
from dashboard.sources.stamps import Stamp, stamp_of
from models.core.notes import Note, Refusal, warning

_SEARCH_PAUSE = 60.0
_File = tuple[Path, Stamp | None]
T = TypeVar("T")


class Folder:
    """Touching the file `signal` makes every process search the folder again."""

    def __init__(self, source: Source, root: Path, signal: Path) -> None:
        self._source, self._root, self._signal = source, root, signal
        self._lock = threading.Lock()
        self._next_search = 0.0
        self._signalled: Stamp | None = None
        self._recognised: dict[_File, bool] = {}
        self._paths: list[Path] = []
        self._read: dict[_File, Release | Note | None] = {}

    def has_files(self) -> bool:
        with self._lock:
            return bool(self._search())

    def search_again(self) -> None:
        self._next_search = 0.0
        with suppress(OSError):
            self._signal.parent.mkdir(parents=True, exist_ok=True)
            self._signal.touch()

    def releases(self) -> tuple[dict[str, Release], tuple[Note, ...]]:
        """The latest release of each file, and a note on each file that could not be used."""
        with self._lock:
            files = [(path, stamp_of(path)) for path in self._search()]
            self._read = _again(self._read, files, self._load)
            outcomes = self._read.values()
        releases = [outcome for outcome in outcomes if isinstance(outcome, Release)]
        releases.sort(key=lambda release: release.extent)
        notes = tuple(outcome for outcome in outcomes if isinstance(outcome, Note))
        return {release.file: release for release in releases}, notes

    def _load(self, path: Path) -> Release | Note | None:
        name = path.relative_to(self._root).as_posix()
        try:
            return self._source.read(path.read_bytes(), path.name)
        except Refusal as refusal:
            return warning("folder.unusable", path=name, cause=refusal.note)
        except FileNotFoundError:
            self._next_search = 0.0
            return None
        except OSError as error:
            return warning("folder.unreadable", path=name, cause=error.strerror)

    def _search(self) -> list[Path]:
        signalled = stamp_of(self._signal)
        if time.monotonic() >= self._next_search or signalled != self._signalled:
            files = [(path, stamp_of(path)) for path in _files_under(self._root)]
            self._recognised = _again(self._recognised, files, self._is_ours)
            self._paths = [path for (path, _), ours in self._recognised.items() if ours]
            self._next_search, self._signalled = time.monotonic() + _SEARCH_PAUSE, signalled
        return self._paths

    def _is_ours(self, path: Path) -> bool:
        try:
            with path.open("rb") as stream:
                return self._source.recognise(stream.read(HEAD_BYTES)) is not None
        except OSError:
            return False


def _again(known: dict[_File, T], files: list[_File], read: Callable[[Path], T]) -> dict[_File, T]:
    """Reads only the files that have changed."""
    return {file: known[file] if file in known else read(file[0]) for file in files}


def _files_under(root: Path) -> list[Path]:
    """Regular files in order of name. Hidden files and folders are passed over."""
    found: list[Path] = []
    visited = set()
    for folder, subfolders, names in os.walk(root, followlinks=True):
        if (real := Path(folder).resolve()) in visited:  # links can form a loop
            subfolders.clear()
            continue
        visited.add(real)
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        found += [Path(folder, name) for name in names if not name.startswith(".")]
    return sorted(filter(os.path.isfile, found))
