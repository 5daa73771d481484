"""Each fit says beforehand how much work it is, so that a caller with a limit can refuse it.

Work is days fitted times stretches between knots.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from dashboard.analysis.selection import Selection

WORK_A_SECOND = 15_000  # for the slowest models
# What a search costs beyond its fit, as stretches.
SUGGESTING, WEIGHING = 30, 3

_judge: ContextVar[Callable[[float], None]] = ContextVar("judge", default=lambda seconds: None)


def work_of(selection: Selection, search: int = 0) -> int:
    return (selection.end - selection.start + 1) * (len(selection.query.knots) + 1 + search)


def announce(work: int = 0) -> None:
    _judge.get()(work / WORK_A_SECOND)


@contextmanager
def judged_by(judge: Callable[[float], None]) -> Iterator[None]:
    """`judge` gets the seconds foreseen. A `Refusal` from it would pass for the fit's result."""
    token = _judge.set(judge)
    try:
        yield
    finally:
        _judge.reset(token)
