"""Days and months that a spreadsheet has swapped wherever both are 12 or less."""

from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.guess.draft import Draft
from dashboard.reading.values.dates import BLANK, half_swapped, swapped
from dashboard.topics import About
from models.core.notes import Refusal, warning

_FEW = 3


def unswapped(role: str, draft: Draft) -> Whole:
    """A column's days, mended if the user chose that. Otherwise a swap is refused by its name."""
    table = draft.table
    days = table.days(role)
    is_stated = draft.is_told("date_order") and not draft.given.complete
    if is_stated or not (stray := half_swapped(days)).any():
        return days
    if not draft.is_told("swapped"):
        raise Refusal("own.swapped_dates", **table.grid.cell(table[role], stray), remedy="swapped")
    draft.log.note(warning("formats.mended"))
    return swapped(days)


def unswapped_stays(stays: Stays, draft: Draft) -> Stays:
    """Stays show a swap by ending before they start, too."""
    table, days = stays.table, stays.days
    if "discharged" not in days:
        return Stays(table, days | {"admitted": unswapped("admitted", draft)})
    early, stray = _early(days), half_swapped(stays.start) & (not draft.is_told("date_order"))
    if early.sum() < _FEW and not stray.any():
        return stays
    turned = {role: swapped(values) for role, values in days.items()}
    readings = [turned, *({**days, role: turned[role]} for role in ("admitted", "discharged"))]
    best = min(readings, key=lambda reading: int(_early(reading).sum()))
    is_mendable = _early(best).sum() <= early.sum() / 10
    if is_mendable and draft.is_told("swapped"):
        draft.log.note(warning("formats.mended"))
        return Stays(table, best)
    explained = early & ~(_early(readings[0]) & _early(readings[1]) & _early(readings[2]))
    in_part = explained.sum() >= max(0.9 * early.sum(), 2 * _FEW, len(table) / 50)
    if not (is_mendable or in_part or stray.any()):
        return stays
    about = table.grid.marked(early if early.any() else stray)
    if draft.is_told("unreadable") and not stray.any():
        draft.log.note(warning("doubt.too_low_swapped_stays", About.TOO_LOW, **about))
        return stays
    if is_mendable:
        raise Refusal("stays.swapped", **about, remedy="swapped")
    raise Refusal("stays.swapped_in_part", **about)


def _early(days: dict[str, Whole]) -> Marks:
    return (days["discharged"] > BLANK) & (days["discharged"] < days["admitted"])
