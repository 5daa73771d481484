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
from functools import partial
from typing import TypeVar

from models.core.checkpoints import watched
from models.core.memo import Memo

Result = TypeVar("Result")

SLICE_SECONDS = 0.15
MOST_ASIDE_SECONDS = 1.0  # of standing aside for pages, so that a job cannot starve
# Those who found the worker busy come back one by one, or their asking would be all its work.
FIRST_RETURN, BETWEEN_RETURNS, LAST_RETURN = 0.1, 0.06, 3.0  # seconds

_urgent: set[int] = set()  # the threads that are drawing a page for someone who waits
_page_drawn = threading.Condition()
_working = threading.Lock()
_last_return = 0.0


class Slice:
    """Time to work in. The default has no end, for callers that wait."""

    def __init__(self, seconds: float = math.inf, gave_way: bool = False) -> None:
        self._deadline = time.monotonic() + seconds
        self._steps = 0
        self.gave_way = gave_way

    def take_step(self) -> bool:
        """Whether there is time for another. The first never gives way, so a job cannot starve."""
        if time.monotonic() >= self._deadline or self.gave_way:
            return False
        self.gave_way = bool(_urgent and self._steps and math.isfinite(self._deadline))
        self._steps += 1
        return not self.gave_way


@contextmanager
def urgent() -> Iterator[Slice]:
    """For a page that someone waits for: it uses only what is cached, and others give way."""
    _urgent.add(threading.get_ident())
    try:
        yield Slice(0)
    finally:
        with _page_drawn:
            _urgent.discard(threading.get_ident())
            _page_drawn.notify_all()


@contextmanager
def patient() -> Iterator[Slice]:
    """For more of a long job. One runs at a time, which leaves the other threads free for pages."""
    if not _working.acquire(blocking=False):
        yield Slice(0, gave_way=True)
        return
    try:
        with watched(partial(_stand_aside, time.monotonic() + MOST_ASIDE_SECONDS)):
            yield Slice(SLICE_SECONDS)
    finally:
        _working.release()


def _stand_aside(until: float) -> None:
    """Threads share one processor, so a fit that carried on would halve a page's speed."""
    with _page_drawn:
        _page_drawn.wait_for(lambda: not _urgent, until - time.monotonic())


def seconds_to_wait() -> float:
    """For a job that gave way: its place behind those that were sent away before it."""
    global _last_return
    now = time.monotonic()
    seconds = min(max(_last_return + BETWEEN_RETURNS - now, FIRST_RETURN), LAST_RETURN)
    _last_return = now + seconds
    return seconds


class Steps(Memo[Result]):
    def run(
        self, steps: Iterable[tuple[Hashable, Callable[[], Result]]], time_slice: Slice
    ) -> list[Result]:
        """The results of the first steps, as far as what is remembered and the time allow."""
        results = []
        for key, compute in steps:
            if (result := self.get(key)) is None:
                if not time_slice.take_step():
                    break
                self.put(key, result := compute())
            results.append(result)
        return results
