"""`cached_property`, without the lock that Python 3.11 shares between all of a class's objects.

With it, one visitor's long fit would hold up every other page in the worker.
"""

import functools
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING:
    from functools import cached_property
else:

    def cached_property(compute: Callable[..., object]) -> object:
        attribute = functools.cached_property(compute)
        attribute.lock = nullcontext()
        return attribute
