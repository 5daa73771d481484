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
from typing import Generic, TypeVar

from cachetools import LRUCache

from dashboard.analysis import budget

Result = TypeVar("Result")

SLICE_SECONDS = 0.15
# Those who found the worker busy come back one by one, or their asking would be all its work.
FIRST_RETURN, BETWEEN_RETURNS, LAST_RETURN = 0.1, 0.06, 3.0  # seconds

_pages: set[object] = set()  # that someone waits for
_page_drawn = threading.Condition()
_turn = threading.Lock()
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
        self.gave_way = bool(_pages and self._steps and math.isfinite(self._seconds))
        self._steps += 1
        return not self.gave_way


@contextmanager
def _in_turn(most_wait: float) -> Iterator[None]:
    """Threads share one processor, so on the whole they finish sooner one after another."""
    has_turn = _turn.acquire(timeout=most_wait)
    try:
        yield
    finally:
        if has_turn:
            _turn.release()


@contextmanager
def awaited(in_turn: bool = False) -> Iterator[Slice]:
    """For a page that someone waits for: it uses only what is cached, and slices end for it."""
    _pages.add(page := object())
    try:
        with _in_turn(SLICE_SECONDS if in_turn else 0):
            yield Slice(0)
    finally:
        with _page_drawn:
            _pages.remove(page)
            _page_drawn.notify_all()


@contextmanager
def patient() -> Iterator[Slice]:
    """For more of a long job. One runs at a time, which leaves the other threads free for pages."""
    if not _working.acquire(blocking=False):
        yield Slice(0, gave_way=True)
        return
    try:
        with _page_drawn:
            _page_drawn.wait_for(lambda: not _pages, SLICE_SECONDS)
        with _in_turn(SLICE_SECONDS):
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
                budget.announce()
                result = compute()
                with self._lock:
                    self._results[key] = result
            results.append(result)
        return results
