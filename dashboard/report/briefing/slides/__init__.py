"""A briefing as PowerPoint slides, all of it editable. Lengths are in points."""
