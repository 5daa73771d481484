"""Words that a cell holds in place of a value. Each test sees one cell, and no header."""

from dashboard.reading.lexicon import says


def is_summary(cell: str) -> bool:
    return says(cell, "summary")


def is_a_week(cell: str) -> bool:
    return cell[:1].isalpha() and says(cell, "week")


def is_everywhere(place: str) -> bool:
    return says(place, "everywhere")


def is_total(place: str) -> bool:
    return says(place, "total", "everywhere")


def is_aside(place: str) -> bool:
    """An “Average” or an “of which”."""
    return says(place.split(" / ")[-1], "no_part")


def is_urgent(kind: str) -> bool:
    return says(kind, "urgent_kind")


def is_planned(kind: str) -> bool:
    return says(kind, "planned_kind") and not is_urgent(kind)


def is_still_in(end: str) -> bool:
    return says(end, "open_end")
