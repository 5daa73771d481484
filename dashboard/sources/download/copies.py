"""The saved copies of one source's files. Each is parsed once.

A copy is a zip archive, whose checksum shows damage and whose comment holds the server's version.
"""

import io
import json
import threading
import zipfile
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

from dashboard.replacing import replace_file
from dashboard.sources.download.fetching import Download, Version
from dashboard.sources.public.source import Release, Source
from dashboard.sources.stamps import Stamp, stamp_of

_MEMBER = "data.csv"


class Copies:
    def __init__(self, source: Source, folder: Path) -> None:
        self._source, self._folder, self.lock = source, folder, threading.RLock()
        self._read: dict[str, tuple[Stamp | None, Release | None, Version]] = {}

    def path(self, file: str) -> Path:
        return self._folder / f"{file}.zip"

    def get(self, file: str) -> tuple[Release | None, Version]:
        with self.lock:
            stamp = stamp_of(self.path(file))
            if file not in self._read or self._read[file][0] != stamp:
                self._read[file] = stamp, *self._load(file)
            return self._read[file][1:]

    def is_damaged(self) -> bool:
        """Whether `get` met a copy that it could not read."""
        return any(stamp and not release for stamp, release, _ in list(self._read.values()))

    def save(self, file: str, download: Download, release: Release) -> None:
        """If the disk refuses it, it serves from memory and is asked for in full next time."""
        packed, version = io.BytesIO(), Version()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr(_MEMBER, download.content)
            archive.comment = json.dumps(astuple(download.version)).encode()
        try:
            replace_file(self.path(file), packed.getvalue())
            version = download.version
        finally:
            self._read[file] = stamp_of(self.path(file)), release, version

    def _load(self, file: str) -> tuple[Release | None, Version]:
        # Damage can surface as nearly any error of zipfile's.
        with suppress(Exception), zipfile.ZipFile(self.path(file)) as archive:
            if release := self._source.read(archive.read(_MEMBER), file):
                return release, Version(*json.loads(archive.comment))
        return None, Version()
