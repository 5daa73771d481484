"""A history's versions, and the rows that new ones become."""

import hashlib
import time
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum, auto
from typing import Any

import numpy as np

from dashboard.history import packing
from dashboard.history.packing import Contents
from dashboard.panel.ledger import Ledger
from dashboard.panel.panel import Panel


class Action(StrEnum):
    STARTED = auto()
    ADDED = auto()
    REPLACED = auto()
    RESTORED = auto()
    BEDS = auto()
    HELD = auto()  # what a feed held back and then left out, in case it was right


@dataclass(frozen=True, eq=False)
class Step:
    """A version that is to be saved. Times are in seconds since 1970."""

    contents: Contents
    action: Action
    saved: float = field(default_factory=time.time)


@dataclass(frozen=True)
class Version:
    """`revised` counts the known values that it changed or removed."""

    number: int
    action: Action
    saved: float
    first_day: date
    last_day: date
    revised: int


class Draft:
    """New `versions`, after any `stored` row of a history, whose `panel` this is."""

    def __init__(self, name: str, panel: Panel | None = None, stored: Any = None) -> None:
        self.versions: list[dict[str, Any]] = []
        self._name, self._panel = name, panel
        self._number: int = stored.newest if stored else 0
        self._saved: float = stored.saved if stored else 0.0
        self._about: bytes = stored.about if stored else b""
        self._size: int = stored.size - stored.counts_size if stored else 0
        # Every place that it has ever had, so that a version's rows keep their meaning.
        self._places: list[str] = packing.unpack_json(stored.places) if stored else []

    def append(self, step: Step) -> None:
        old, new, about = self._panel, step.contents.panel, packing.pack_about(step.contents)
        self._places = [*dict.fromkeys((*self._places, *(place.name for place in new.places)))]
        replaced = packing.replaced_by(new, old, self._places) if old else {}
        revised = sum(int(np.isfinite(each["before"]).sum()) for each in replaced.values())
        lost = Ledger.sum([old.ledger, -new.ledger] if old else [])
        blobs = {
            "about": about if about != self._about else None,
            "replaced": packing.pack_replaced(replaced, lost) if replaced or lost.cells else None,
        }
        self._panel, self._about, self._number = new, about, self._number + 1
        self._saved = max(self._saved, step.saved)  # a clock may have been put back
        self._size += sum(len(blob) for blob in blobs.values() if blob)
        action = step.action if old else Action.STARTED
        version = Version(self._number, action, self._saved, new.first_day, new.last_day, revised)
        as_of = date.fromtimestamp(self._saved)
        self.versions.append({"history": self._name, "as_of": as_of, **vars(version), **blobs})

    def columns(self) -> dict[str, Any]:
        """Of the history's own row."""
        assert self._panel
        counts = packing.pack_counts(self._panel)
        return {
            "newest": self._number,
            "digest": hashlib.sha256(self._about + counts).hexdigest(),
            "saved": self._saved,
            "size": self._size + len(counts),
            "places": packing.pack_json(self._places),
            "about": self._about,
            "counts": counts,
        }
