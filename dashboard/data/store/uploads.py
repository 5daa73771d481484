"""The folder of uploads, which any number of processes share.

A file is named by a digest of its id, so an id is never a path, and a listing of the folder gives
away no link. It expires a set time after it was last written.
"""

import hashlib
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

from dashboard.data.dataset import Dataset
from dashboard.data.reading.limits import MEGABYTE
from dashboard.data.reading.own.choices import Choices
from dashboard.data.stamps import Stamp, stamp_of
from dashboard.data.store.upload_format import pack, unpack
from dashboard.settings import Settings
from models.core.notes import Refusal

_SUFFIX = ".json.gz"
_DAY = 86_400
_SWEEP_EVERY = 3600
_LOCK_WAIT = 20
_DISK_BLOCK = 4096
_HELD_UPLOADS = 8
_HELD_BYTES = 64 * MEGABYTE


@dataclass(frozen=True, eq=False)
class Upload:
    dataset: Dataset
    choices: Choices
    saved: date
    expires: date


class Uploads:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._folder = settings, settings.upload_dir
        # The name is fixed, so what a killed process leaves is overwritten and never piles up.
        self._partial = self._folder / "incoming.part"
        self._lifetime = settings.upload_days * _DAY
        self._held: dict[Path, tuple[Stamp, Upload]] = {}
        self._held_lock = threading.Lock()
        self._next_sweep = 0.0

    def get(self, upload_id: str) -> Upload:
        path = self._path(upload_id)
        stamp = stamp_of(path)
        with self._held_lock:
            held = self._held.pop(path, None)
            if stamp is None or self._has_expired(stamp):
                raise Refusal("upload.missing", days=self._settings.upload_days)
            upload = held[1] if held and held[0] == stamp else self._load(path, stamp)
            self._held[path] = stamp, upload
            while len(self._held) > _HELD_UPLOADS or (len(self._held) > 1 and self._is_heavy()):
                del self._held[next(iter(self._held))]
            return upload

    def save(self, dataset: Dataset, choices: Choices, replacing: str | None = None) -> str:
        """Returns the id. If this fails, what was stored before is still there."""
        upload_id = replacing or secrets.token_hex(16)
        path, content = self._path(upload_id), pack(dataset, choices)
        with self._writing("upload.unwritable"):
            sizes = self._remove_expired()
            if replacing and sizes.pop(path, None) is None:
                raise Refusal("upload.missing", days=self._settings.upload_days)
            blocks = sum(math.ceil(size / _DISK_BLOCK) for size in (len(content), *sizes.values()))
            if blocks * _DISK_BLOCK > self._settings.upload_quota_mb * MEGABYTE:
                raise Refusal("upload.quota")
            try:
                with open(self._partial, "wb", opener=_private) as stream:
                    stream.write(content)
                    stream.flush()
                    os.fsync(stream.fileno())
                self._partial.replace(path)
            finally:
                self._partial.unlink(missing_ok=True)
        return upload_id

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
        if not self._settings.uploads:
            raise Refusal("upload.off")
        digest = hashlib.sha256(upload_id.encode(errors="replace")).hexdigest()
        return self._folder / f"{digest}{_SUFFIX}"

    def _load(self, path: Path, stamp: Stamp) -> Upload:
        try:
            dataset, choices = unpack(path.read_bytes())
        except OSError as error:
            raise Refusal("upload.unreadable", cause=error.strerror) from None
        saved = stamp[2] / 1e9
        return Upload(dataset, choices, *map(date.fromtimestamp, (saved, saved + self._lifetime)))

    def _has_expired(self, stamp: Stamp) -> bool:
        return stamp[2] / 1e9 + self._lifetime < time.time()

    def _is_heavy(self) -> bool:
        datasets = [upload.dataset for _, upload in self._held.values()]
        counts = sum(values.nbytes for each in datasets for values in each.series.values())
        changes = sum(each.releases.nbytes for each in datasets if each.releases)
        return counts + changes > _HELD_BYTES

    def _remove_expired(self) -> dict[Path, int]:
        """Returns the sizes of the files that remain."""
        self._partial.unlink(missing_ok=True)
        sizes = {}
        for path in self._folder.glob("?" * 64 + _SUFFIX):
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


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
