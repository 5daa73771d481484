"""The folder of uploads, which any number of processes share.

A file is named by a digest of its id, so an id is never a path, and a listing of the folder gives
away no link. It expires a set time after it was last saved. All that belongs to an upload is in
that one file, so no crash can leave half of it.
"""

import hashlib
import hmac
import math
import os
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from filelock import FileLock, Timeout

from dashboard.history import view_keys
from dashboard.history.stamps import Stamp, stamp_of
from dashboard.history.upload_format import Stored, pack, unpack, unpack_all
from dashboard.panel.panel import Panel
from dashboard.reading.limits import MEGABYTE
from dashboard.reading.own.choices import Choices
from dashboard.settings import Settings
from dashboard.topics import About
from models.core.notes import Refusal

_SUFFIX = ".json.gz"
_NAME_LENGTH = 64
_COARSEST_CLOCK_NS = 2_000_000_000
_DAY = 86_400
_SWEEP_EVERY = 3600
_LOCK_WAIT = 20
_DISK_BLOCK = 4096
_HELD_UPLOADS = 8
_HELD_BYTES = 64 * MEGABYTE


@dataclass(frozen=True, eq=False)
class Upload:
    panel: Panel
    choices: Choices
    saved: date
    expires: date
    view_key: str
    can_undo: bool

    @property
    def revision(self) -> str:
        return revision_of(self.panel)


def revision_of(panel: Panel) -> str:
    return panel.fingerprint[:16]


class Uploads:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._folder = settings, settings.upload_dir
        # The name is fixed, so what a killed process leaves is overwritten and never piles up.
        self._partial = self._folder / "incoming.part"
        self._lifetime = settings.upload_days * _DAY
        self._held: dict[Path, tuple[Stamp, Upload]] = {}
        self._held_lock = threading.Lock()
        self._next_sweep = 0.0

    def get(self, key: str) -> Upload:
        """By the owner's id or a view-only key."""
        if not view_keys.is_view_key(key):
            return self._opened(self._path(key))
        for path in self._candidates(key):
            if hmac.compare_digest((upload := self._opened(path)).view_key, key):
                return upload
        raise Refusal("upload.revoked")

    def owned(self, upload_id: str) -> Upload:
        """Refuses a view-only key, as everything that writes does."""
        return self._opened(self._path(upload_id))

    def save(
        self,
        panel: Panel,
        choices: Choices,
        replacing: str | None = None,
        seen: str | None = None,
        undoable: bool = False,
    ) -> str:
        """Returns the id. If this fails, what was stored before is still there.

        With `seen`, it is refused unless that is still the `revision` of the upload it replaces.
        If it is `undoable`, what it replaces is kept until the next save.
        """
        upload_id = replacing or secrets.token_hex(16)
        path = self._path(upload_id)
        with self._writing("upload.unwritable"):
            sizes = self._remove_expired()
            if replacing and sizes.pop(path, None) is None:
                raise self._missing()
            old = self._replaced(path, seen) if replacing else None
            secret = old.view_secret if old else view_keys.new_secret()
            earlier = _way_back(old, panel) if old and undoable else b""
            content = pack(panel, choices, secret, earlier)
            blocks = sum(math.ceil(size / _DISK_BLOCK) for size in (len(content), *sizes.values()))
            if blocks * _DISK_BLOCK > self._settings.upload_quota_mb * MEGABYTE:
                raise Refusal("upload.quota")
            self._write(path, content)
        return upload_id

    def undo(self, upload_id: str, seen: str | None) -> None:
        """Takes back the file that was added last, unless the `revision` is no longer `seen`."""
        path = self._path(upload_id)
        with self._writing("upload.unwritable"):
            self._live_stamp(path)
            old = unpack_all(path.read_bytes())
            if not old.earlier or seen != revision_of(old.panel):
                raise Refusal("upload.nothing_to_undo")
            self._write(path, pack(*unpack(old.earlier), old.view_secret))

    def revoke(self, upload_id: str) -> None:
        """Ends every view-only link given so far. The upload is kept no longer for it."""
        path = self._path(upload_id)
        with self._writing("upload.unrevoked"):
            stamp = self._live_stamp(path)
            old = unpack_all(path.read_bytes())
            content = pack(old.panel, old.choices, view_keys.new_secret(), old.earlier)
            # Other processes tell by the time that it changed, on disks that round it too.
            self._write(path, content, stamp[2] + _COARSEST_CLOCK_NS)

    def delete(self, upload_id: str) -> None:
        path = self._path(upload_id)
        with self._writing("upload.undeletable"):
            path.unlink(missing_ok=True)
            self._partial.unlink(missing_ok=True)
        with self._held_lock:
            self._held.pop(path, None)

    def sweep(self) -> None:
        """Removes what has expired, at most once an hour, so it is cheap to call often."""
        if time.monotonic() >= self._next_sweep:
            self._next_sweep = time.monotonic() + _SWEEP_EVERY
            with suppress(Refusal, OSError):
                if self._folder.is_dir():
                    with self._writing("upload.undeletable", wait=0):
                        self._remove_expired()

    def _path(self, upload_id: str) -> Path:
        self._check_on()
        if view_keys.is_view_key(upload_id):
            raise Refusal("upload.view_only")
        digest = hashlib.sha256(upload_id.encode(errors="replace")).hexdigest()
        return self._folder / f"{digest}{_SUFFIX}"

    def _check_on(self) -> None:
        if not self._settings.uploads:
            raise Refusal("upload.off")

    def _candidates(self, key: str) -> list[Path]:
        """The files that a view-only key may open. The folder is listed only if none is held."""
        self._check_on()
        with self._held_lock:
            paths = [path for path, (_, held) in self._held.items() if held.view_key == key]
        if not paths and (start := view_keys.file_start(key)):
            paths = [*self._folder.glob(start.ljust(_NAME_LENGTH, "?") + _SUFFIX)]
        paths = [p for p in paths if (stamp := stamp_of(p)) and not self._has_expired(stamp)]
        if not paths:
            raise Refusal("upload.view_missing")
        return paths

    def _opened(self, path: Path) -> Upload:
        with self._held_lock:
            held = self._held.pop(path, None)
            stamp = self._live_stamp(path)
            upload = held[1] if held and held[0] == stamp else self._load(path, stamp)
            self._held[path] = stamp, upload
            while len(self._held) > _HELD_UPLOADS or (len(self._held) > 1 and self._is_heavy()):
                del self._held[next(iter(self._held))]
            return upload

    def _live_stamp(self, path: Path) -> Stamp:
        stamp = stamp_of(path)
        if stamp is None or self._has_expired(stamp):
            raise self._missing()
        return stamp

    def _missing(self) -> Refusal:
        return Refusal("upload.missing", days=self._settings.upload_days)

    def _load(self, path: Path, stamp: Stamp) -> Upload:
        try:
            stored = unpack_all(path.read_bytes())
        except OSError as error:
            raise Refusal("upload.unreadable", cause=error.strerror) from None
        saved = stamp[2] / 1e9
        days = date.fromtimestamp(saved), date.fromtimestamp(saved + self._lifetime)
        key = view_keys.view_key(path.name, stored.view_secret)
        return Upload(stored.panel, stored.choices, *days, key, bool(stored.earlier))

    def _replaced(self, path: Path, seen: str | None) -> Stored | None:
        """Read under the lock, or a save could undo another's days or revocation."""
        try:
            old = unpack_all(path.read_bytes())
        except Refusal:
            if seen:
                raise
            return None  # a damaged upload can still be replaced
        if seen and seen != revision_of(old.panel):
            raise Refusal("upload.changed", About.CHANGED)
        return old

    def _write(self, path: Path, content: bytes, written_ns: int | None = None) -> None:
        try:
            with open(self._partial, "wb", opener=_private) as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if written_ns:
                os.utime(self._partial, ns=(written_ns, written_ns))
            self._partial.replace(path)
        finally:
            self._partial.unlink(missing_ok=True)

    def _has_expired(self, stamp: Stamp) -> bool:
        return stamp[2] / 1e9 + self._lifetime < time.time()

    def _is_heavy(self) -> bool:
        panels = [upload.panel for _, upload in self._held.values()]
        counts = sum(values.nbytes for each in panels for values in each.series.values())
        changes = sum(each.releases.nbytes for each in panels if each.releases)
        return counts + changes > _HELD_BYTES

    def _remove_expired(self) -> dict[Path, int]:
        """Returns the sizes of the files that remain."""
        self._partial.unlink(missing_ok=True)
        sizes = {}
        for path in self._folder.glob("?" * _NAME_LENGTH + _SUFFIX):
            if (stamp := stamp_of(path)) and self._has_expired(stamp):
                path.unlink()
            elif stamp:
                sizes[path] = stamp[1]
        return sizes

    @contextmanager
    def _writing(self, failure: str, wait: float = _LOCK_WAIT) -> Iterator[None]:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with FileLock(self._folder / "uploads.lock", timeout=wait):
                yield
        except Timeout:
            raise Refusal("upload.busy") from None
        except OSError as error:
            raise Refusal(failure, cause=error.strerror) from None


def _way_back(old: Stored, new: Panel) -> bytes:
    """A file that is added twice is still taken back in one step."""
    is_same = revision_of(old.panel) == revision_of(new)
    return old.earlier if is_same else pack(old.panel, old.choices)


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
