"""Days and months that were swapped in part of the stays, which then end before they start."""

from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK, half_swapped, swapped
from dashboard.topics import About
from models.core.notes import Refusal, warning

_FEW = 3


def settle_swaps(grid: Grid, days: dict[str, Whole], recipe: Recipe, log: Log) -> dict[str, Whole]:
    """The dates, mended if the user chose that. Otherwise a swap is refused by its name."""
    if "discharged" not in days:
        return days
    start, end = days["admitted"], days["discharged"]
    early = _early(start, end)
    stray = half_swapped(start) & ("date_order" not in recipe.options)
    if early.sum() < _FEW and not stray.any():
        return days
    turned = {role: swapped(values) for role, values in days.items()}
    readings = [turned, *({**days, role: turned[role]} for role in ("admitted", "discharged"))]
    left = [_early(reading["admitted"], reading["discharged"]) for reading in readings]
    best = min(range(len(left)), key=lambda at: int(left[at].sum()))
    mendable = left[best].sum() <= early.sum() / 10
    about = grid.marked(early if early.any() else stray)
    if mendable and "swapped" in recipe.options:
        log.note(warning("formats.mended"))
        return readings[best]
    explained = early & ~(left[0] & left[1] & left[2])
    in_part = explained.sum() >= max(0.9 * early.sum(), 2 * _FEW, len(grid) / 50)
    if not (mendable or in_part or stray.any()):
        return days
    if "unreadable" in recipe.options and not stray.any():
        log.note(warning("doubt.too_low_swapped_stays", About.TOO_LOW, **about))
        return days
    if mendable:
        raise Refusal("stays.swapped", **about, remedy="swapped")
    raise Refusal("stays.swapped_in_part", **about)


def _early(start: Whole, end: Whole) -> Marks:
    return (end > BLANK) & (end < start)
