"""Links that take seconds may hold only some of a worker's threads, and only for so long.

Time is the thread's processor time, so a busy server refuses no more than an idle one.
"""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from time import thread_time

from cachetools import TTLCache

from dashboard.analysis import budget
from dashboard.ui.components import Node, action, message
from dashboard.ui.page import Page
from models.core.notes import Note, warning

MOST_SECONDS = 10
COSTLY_SECONDS = 2
COSTLY_WORK = 30_000  # about that long
RETRY_SECONDS = 2
TURNS = threading.BoundedSemaphore(2)

# What stopped requests had spent, so that asking again does not spend it again.
_spent: TTLCache[Hashable, float] = TTLCache(maxsize=256, ttl=60)
_spent_lock = threading.Lock()


class NoTurn(Exception):
    """Waiting for one would itself hold a thread."""


class TooCostly(Exception):
    pass


def work_of(page: Page) -> int:
    """Over all the fits that a link asks for."""
    query, selection = page.query, page.selection
    fits = len(query.compared or selection.suited_models) if query.view == "compare" else 1
    own = budget.work_of(selection) * fits
    kept = (each.query for each in query.scenarios)
    saved = (abs((q.end - q.start).days) * (len(q.knots) + 1) for q in kept if q.start and q.end)
    return own + sum(saved)


@contextmanager
def bounded(page: Page, task: str) -> Iterator[None]:
    """Raises `NoTurn` or `TooCostly`: at once where that is foreseen, or else before a fit."""
    key = page.panel.fingerprint, page.query, task
    started, has_turn = thread_time(), False

    def admit(seconds: float) -> None:
        nonlocal has_turn
        if seconds >= MOST_SECONDS:
            raise TooCostly
        if seconds >= COSTLY_SECONDS and not has_turn:
            has_turn = TURNS.acquire(blocking=False)
            if not has_turn:
                raise NoTurn

    def judge(next_fit: float) -> None:
        seconds = thread_time() - started + next_fit
        try:
            admit(seconds)
        except (NoTurn, TooCostly):
            with _spent_lock:
                _spent[key] = seconds
            raise

    with _spent_lock:
        foreseen = _spent.get(key, COSTLY_SECONDS * (work_of(page) >= COSTLY_WORK))
    try:
        admit(foreseen)
        with budget.judged_by(judge):
            yield
    finally:
        if has_turn:
            TURNS.release()


def reason(code: str = "server.too_costly") -> Note:
    return warning(code, seconds=MOST_SECONDS)


def advice(page: Page) -> list[Node]:
    """For a page that was stopped: with no forecast there is no card to remove a scenario in."""
    t, query = page.t, page.query
    buttons = [
        action(f"drop-{key}s", t(f"server.drop_{key}s"), {key: None})
        for key, items in (("knot", query.knots), ("scenario", query.scenarios))
        if items
    ]
    if query.view == "compare":  # it has no headline to give the reason
        return [message(reason(), t, *buttons)]
    return [message(warning("server.lighten"), t, *buttons)] if buttons else []
