"""What one worker has worked out, for the others: a ring of memory that they inherit at the fork.

It never touches a disk, and ends with the server. There is no lock for a killed worker to leave
shut. An entry that was overwritten, even by two workers at once, fails its seal and is a miss.
"""

import hashlib
import io
import mmap
import pickle
from collections.abc import Hashable
from typing import Any

import numpy as np

RING_BYTES = 32 * 2**20  # some 9,000 past forecasts
SLOTS = 2**18
_SEAL_BYTES = 32


class SharedResults:
    def __init__(self, ring_bytes: int = RING_BYTES, slots: int = SLOTS) -> None:
        self._ring = mmap.mmap(-1, ring_bytes)
        # Each slot says where its newest entry starts and ends. The last row is the newest of all.
        table = np.frombuffer(mmap.mmap(-1, 8 * (slots + 1)), np.uint32).reshape(-1, 2)
        self._spans, self._newest = table[:-1], table[-1]

    def get(self, key: Hashable) -> Any:
        name = _name_of(key)
        start, end = self._spans[self._slot(name)].tolist()
        entry = self._ring[start:end]
        seal, content = entry[:_SEAL_BYTES], entry[_SEAL_BYTES:]
        return pickle.loads(content) if seal == _seal(name, content) else None

    def put(self, key: Hashable, value: object) -> None:
        name, content = _name_of(key), pickle.dumps(value)
        entry = _seal(name, content) + content
        if len(entry) > len(self._ring):
            return
        start = int(self._newest[1])
        start = start if start + len(entry) <= len(self._ring) else 0
        self._newest[:] = span = start, start + len(entry)
        self._ring[slice(*span)] = entry
        self._spans[self._slot(name)] = span

    def _slot(self, name: bytes) -> int:
        return int.from_bytes(name[:8]) % len(self._spans)


def _name_of(key: Hashable) -> bytes:
    written = io.BytesIO()
    pickler = pickle.Pickler(written)
    pickler.fast = True  # or equal keys would differ by which of their parts are one object
    pickler.dump(key)
    return hashlib.sha256(written.getvalue()).digest()


def _seal(name: bytes, content: bytes) -> bytes:
    return hashlib.sha256(name + content).digest()
