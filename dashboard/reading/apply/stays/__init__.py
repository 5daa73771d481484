"""One row per stay, counted. No note from here may quote a cell, since notes are stored."""
