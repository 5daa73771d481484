"""One source's files in the data folder, found by their headers."""

import os
import threading
import time
from contextlib import suppress
from pathlib import Path

from dashboard.reading.published import HEAD_BYTES
from dashboard.sources.public.source import Release, Source
from dashboard.sources.stamps import Stamp, stamp_of
from models.core.notes import Note, Refusal, warning

_SEARCH_PAUSE = 60.0


class Folder:
    """Touching the file `signal` makes every process search the folder again."""

    def __init__(self, source: Source, root: Path, signal: Path) -> None:
        self._source, self._root, self._signal = source, root, signal
        self._lock = threading.Lock()
        self._next_search = 0.0
        self._signalled: Stamp | None = None
        self._recognised: dict[tuple[Path, Stamp | None], bool] = {}
        self._paths: list[Path] = []
        self._read: dict[Path, tuple[Stamp | None, Release | Note | None]] = {}
        self._chosen: tuple[dict[str, Release], tuple[Note, ...]] = {}, ()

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
            stamps = {path: stamp_of(path) for path in self._search()}
            if stamps != {path: stamp for path, (stamp, _) in self._read.items()}:
                self._read = {
                    path: known
                    if (known := self._read.get(path)) and known[0] == stamp
                    else (stamp, self._load(path))
                    for path, stamp in stamps.items()
                }
                outcomes = [outcome for _, outcome in self._read.values()]
                releases = [outcome for outcome in outcomes if isinstance(outcome, Release)]
                releases.sort(key=lambda release: release.extent)
                self._chosen = (
                    {release.file: release for release in releases},
                    tuple(outcome for outcome in outcomes if isinstance(outcome, Note)),
                )
            return self._chosen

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
            self._recognised = {
                file: self._recognised[file] if file in self._recognised else self._is_ours(file[0])
                for file in files
            }
            self._paths = [path for (path, _), ours in self._recognised.items() if ours]
            self._next_search, self._signalled = time.monotonic() + _SEARCH_PAUSE, signalled
        return self._paths

    def _is_ours(self, path: Path) -> bool:
        try:
            with path.open("rb") as stream:
                return self._source.recognise(stream.read(HEAD_BYTES)) is not None
        except OSError:
            return False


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
