"""Long jobs, done a slice at a time inside ordinary requests.

A job is a list of small steps whose results are cached. Each request does what its slice of time
allows, so no visitor waits long behind another, cancelling is just not asking again, and any
worker can carry on.
"""

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import Generic, TypeVar

from cachetools import LRUCache

from models.core.checkpoints import watched

Result = TypeVar("Result")

SLICE_SECONDS = 0.15
HEAD_START_SECONDS = 0.15  # that a page has the worker to itself, so a slow one holds nobody long
MOST_ASIDE_SECONDS = 1.0  # of standing aside for pages, so that a job cannot starve
# Those who found the worker busy come back one by one, or their asking would be all its work.
FIRST_RETURN, BETWEEN_RETURNS, LAST_RETURN = 0.1, 0.06, 3.0  # seconds

# The pages that someone waits for, in the order that they came, and when each was begun.
_urgent: dict[object, float] = {}
_changed = threading.Condition()
_working = threading.Lock()
_last_return = 0.0


class Slice:
    """Time to work in. The default has no end, for callers that wait."""

    def __init__(self, seconds: float = math.inf, gave_way: bool = False) -> None:
        self._seconds, self._began = seconds, 0.0
        self._steps = 0
        self.gave_way = gave_way

    def take_step(self) -> bool:
        """Whether there is time for another. The first never gives way, so a job cannot starve."""
        if not self._steps:  # what the request did before, or waited for, does not count
            self._began = time.monotonic()
        if time.monotonic() - self._began >= self._seconds or self.gave_way:
            return False
        self.gave_way = bool(_urgent and self._steps and math.isfinite(self._seconds))
        self._steps += 1
        return not self.gave_way


@contextmanager
def urgent(in_turn: bool = False) -> Iterator[Slice]:
    """For a page that someone waits for: it uses only what is cached, and others give way.

    Threads share one processor, so pages drawn `in_turn` come sooner than if all ran at once.
    """
    page = object()
    try:
        with _changed:
            _urgent[page] = math.inf
            while in_turn and (seconds := _head_start_left(page)) > 0:
                _changed.wait(seconds)
            _urgent[page] = time.monotonic()
        yield Slice(0)
    finally:
        with _changed:
            del _urgent[page]
            _changed.notify_all()


def _head_start_left(page: object) -> float:
    ahead = takewhile(lambda other: other is not page, _urgent)
    last_began = max((_urgent[other] for other in ahead), default=-math.inf)
    return min(last_began + HEAD_START_SECONDS - time.monotonic(), HEAD_START_SECONDS)


@contextmanager
def standing_aside() -> Iterator[Slice]:
    """Fits pause while a page is being drawn."""
    until = time.monotonic() + MOST_ASIDE_SECONDS

    def pause() -> None:
        with _changed:
            _changed.wait_for(lambda: not _urgent, until - time.monotonic())

    with watched(pause):
        yield Slice(0)


@contextmanager
def patient() -> Iterator[Slice]:
    """For more of a long job. One runs at a time, which leaves the other threads free for pages."""
    if not _working.acquire(blocking=False):
        yield Slice(0, gave_way=True)
        return
    try:
        with standing_aside():
            yield Slice(SLICE_SECONDS)
    finally:
        _working.release()


def seconds_to_wait() -> float:
    """For a job that gave way: its place behind those that were sent away before it."""
    global _last_return
    now = time.monotonic()
    seconds = min(max(_last_return + BETWEEN_RETURNS - now, FIRST_RETURN), LAST_RETURN)
    _last_return = now + seconds
    return seconds


class Steps(Generic[Result]):
    """Remembers the results of the `most` steps last used, none of which may be None."""

    def __init__(self, most: int) -> None:
        self._results: LRUCache[Hashable, Result] = LRUCache(most)
        self._lock = threading.Lock()

    def run(
        self, steps: Iterable[tuple[Hashable, Callable[[], Result]]], time_slice: Slice
    ) -> list[Result]:
        """The results of the first steps, as far as what is remembered and the time allow."""
        results = []
        for key, compute in steps:
            with self._lock:
                result = self._results.get(key)
            if result is None:
                if not time_slice.take_step():
                    break
                result = compute()
                with self._lock:
                    self._results[key] = result
            results.append(result)
        return results
