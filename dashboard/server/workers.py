"""What the workers inherit from the process that starts them."""

import ctypes
import gc
import importlib
from contextlib import suppress

from dashboard.server.shared_results import SharedResults
from models.core.memo import Memo

# By their numbers in glibc's malloc.h.
_HEAP = {
    -8: 1,  # M_ARENA_MAX: a heap for each thread would take 100 MB more in all
    -1: 16 * 2**20,  # M_TRIM_THRESHOLD, and
    -3: 4 * 2**20,  # M_MMAP_THRESHOLD: or each fit asks the system for its arrays anew
}


def prepare() -> None:
    with suppress(AttributeError, OSError):  # other C libraries have no such settings
        for setting, value in _HEAP.items():
            ctypes.CDLL(None).mallopt(setting, value)
    Memo.shared = SharedResults()
    importlib.import_module("scipy.optimize")  # or a visitor would wait for it, in each worker
    # A full collection over the libraries' objects stops every thread for a tenth of a second.
    gc.freeze()
