"""Links that take seconds to draw may hold only some of a worker's threads."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.ui.page import Page

COSTLY_WORK = 30_000  # about a second or two
RETRY_SECONDS = 2
TURNS = threading.BoundedSemaphore(2)


def work_of(page: Page) -> int:
    """Days fitted times stretches between knots, over all the fits that a link asks for."""
    query, selection = page.query, page.selection
    fits = len(query.compared or selection.suited_models) if query.view == "compare" else 1
    own = (selection.end - selection.start + 1) * (len(query.knots) + 1) * fits
    saved = (abs((each.end - each.start).days) * (len(each.knots) + 1) for each in query.scenarios)
    return own + sum(saved)


@contextmanager
def turn(page: Page) -> Iterator[bool]:
    """Whether to draw it now. Waiting for a turn would itself hold a thread."""
    if work_of(page) < COSTLY_WORK:
        yield True
    elif TURNS.acquire(blocking=False):
        try:
            yield True
        finally:
            TURNS.release()
    else:
        yield False
