"""Results that are costly to work out and always the same, remembered under a key."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any, ClassVar, Generic, Protocol, TypeVar

Result = TypeVar("Result")


class Store(Protocol):
    """Somewhere that other processes can see. It may forget, but never gives a wrong value."""

    def get(self, key: Hashable) -> Any: ...

    def put(self, key: Hashable, value: object) -> None: ...


class Memo(Generic[Result]):
    """Holds the `most` last used, none of which may be None. Safe to share between threads."""

    shared: ClassVar[Store | None] = None  # a server sets one for its workers

    def __init__(self, name: str, most: int) -> None:
        self._name, self._most = name, most
        self._results: OrderedDict[Hashable, Result] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._results)

    def get(self, key: Hashable) -> Result | None:
        with self._lock:
            result = self._results.get(key)
        if result is None and Memo.shared:
            result = Memo.shared.get((self._name, key))
        if result is not None:
            self._hold(key, result)
        return result

    def put(self, key: Hashable, result: Result) -> None:
        self._hold(key, result)
        if Memo.shared:
            Memo.shared.put((self._name, key), result)

    def _hold(self, key: Hashable, result: Result) -> None:
        with self._lock:
            self._results[key] = result
            self._results.move_to_end(key)
            if len(self._results) > self._most:
                self._results.popitem(last=False)
