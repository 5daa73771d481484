"""Places in long fits at which a caller may stop them. Unwatched, they do nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_watcher: ContextVar[Callable[[], None] | None] = ContextVar("watcher", default=None)


def checkpoint() -> None:
    if watcher := _watcher.get():
        watcher()


@contextmanager
def watched(watcher: Callable[[], None]) -> Iterator[None]:
    """To stop, it raises anything but a `Refusal`, which would be kept as the fit's own result."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)
