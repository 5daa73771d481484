"""Wrong passwords, counted in the cache folder so that every worker and instance sees them."""

import json
import secrets
import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from time import time

from filelock import FileLock

from dashboard.replacing import replace_file

FREE_TRIES = 5
LONGEST_WAIT_SECONDS = 60
FORGET_SECONDS = 900
# A guesser can make up forwarded addresses, so beyond this many an address's clients count as one.
MOST_CLIENTS = 20
_FILES = 256  # addresses share these, which bounds the folder
_KEY_BYTES = 32
_LOCK_SECONDS = 0.5
_THE_REST = ""


@dataclass(frozen=True)
class _Failures:
    count: int = 0
    when: float = 0
    last: str = ""  # enough of a digest to know the same password again

    @property
    def wait(self) -> float:
        if self.count < FREE_TRIES or self.when > time():  # or a clock put back would lock it
            return 0
        pause = min(1 << min(self.count - FREE_TRIES, 30), LONGEST_WAIT_SECONDS)
        return max(self.when + pause - time(), 0)


class Guesses:
    """Where the folder cannot be written, this process counts for itself."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._unsaved: dict[Path, dict[str, _Failures]] = {}
        self.key = self._shared_key()

    def wait_before(self, address: str, forwarded: str, wrong: str | None) -> float:
        """Seconds until this client may try. If none, the `wrong` password's digest is counted."""
        path = self._folder / f"{zlib.crc32(address.encode()) % _FILES}.json"
        with self._locked():
            clients, client = self._read(path), f"{address} {forwarded}"
            if client not in clients and len(clients) >= MOST_CLIENTS:
                client = _THE_REST
            failures = clients.get(client, _Failures())
            if wait := failures.wait:
                return wait
            if wrong and wrong != failures.last:  # an open page may repeat an old password
                self._write(path, clients | {client: _Failures(failures.count + 1, time(), wrong)})
        return 0

    def _shared_key(self) -> bytes:
        path, new = self._folder / "key", secrets.token_bytes(_KEY_BYTES)
        with self._locked(), suppress(OSError):
            if path.exists() and len(kept := path.read_bytes()) == _KEY_BYTES:
                return kept
            replace_file(path, new)
        return new

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with self._lock, ExitStack() as stack:
            with suppress(OSError):
                self._folder.mkdir(0o700, parents=True, exist_ok=True)
                stack.enter_context(FileLock(self._folder / "lock").acquire(_LOCK_SECONDS, 0.002))
            yield

    def _read(self, path: Path) -> dict[str, _Failures]:
        clients = self._unsaved.get(path, {})
        if not clients:
            with suppress(OSError, ValueError, TypeError, AttributeError):
                clients = {
                    client: _Failures(int(count), float(when), str(last))
                    for client, (count, when, last) in json.loads(path.read_bytes()).items()
                }
        return {name: each for name, each in clients.items() if each.when > time() - FORGET_SECONDS}

    def _write(self, path: Path, clients: dict[str, _Failures]) -> None:
        try:
            replace_file(path, json.dumps(clients, default=astuple).encode())
            self._unsaved.pop(path, None)
        except OSError:
            self._unsaved[path] = clients
