"""One row per stay, as a tally. No note from here may quote a cell, since notes are stored."""

from dashboard.reading.apply.stays.counting import read_stays

__all__ = ["read_stays"]
