"""Rows that continue one patient's stay: the patient counts once, and is not admitted again."""

import re

import numpy as np

from dashboard.reading.apply.stays.moments import moved_in
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import STAY_ROLES
from dashboard.reading.values.dates import BLANK, is_date
from dashboard.reading.values.spelling import is_blank, plain
from dashboard.topics import About
from models.core.notes import info, warning

# The whole header must match: the number of a bed also passes from one row to the next.
_WHO = r"(?:pat|pt|patient(?:en)?|pa[cz]iente|person|subject|client|nhs|hospital|medical record)"
_STAY = (
    r"(?:stay|encounter|enc|visit(?: occurrence)?|admission|h?adm|episod(?:e|io)|spell|case"
    r"|account|sejour|dossier|venue|opname|verblijf|fall|aufenthalt|ricovero|ingreso)"
)
_ID = r"(?:id|identifier|identifiant|n|no|nr|num|number|numero|nummer|key|code|ref|name|nom|naam)"
_OF = r"(?:(?:de|du|d|of|del) )?"
_PATIENT_KEY = re.compile(rf"(?:{_ID} ?{_OF})?{_WHO}(?: ?{_ID})?|mr[nd](?: no)?|ipp|nip|nhc|pid|id")
_STAY_KEY = re.compile(rf"(?:{_ID} ?{_OF})?{_STAY}(?: ?{_ID})?|iep|nda|csn")
_BED = re.compile(r"bed|room|\blit|chambre|kamer|bett|zimmer|cama|letto|leito")
_OPEN = 1 << 22  # beyond any ordinal
_MOST_ROWS = 60  # of one patient; more is a stand-in for an unknown id
_LONGEST_LEG = 28


def join_transfers(
    grid: Grid, dated: dict[str, int], days: dict[str, Whole], places: Whole, log: Log
) -> dict[str, Marks]:
    """For each role that starts a stay, the rows that only continue one. Moves ends in `days`."""
    candidates = [
        column
        for at, column in enumerate(grid.columns)
        if at not in dated.values() and len(grid) / 10 < len(column.texts) < len(grid)
    ]
    keys = list(filter(_is_key, candidates)) or [c for c in candidates if _links_rows(c, days)]
    if not keys:
        return _without_id(grid, dated, days, places, log)
    key = min(keys, key=lambda column: len(column.texts))
    is_stay = _STAY_KEY.fullmatch(plain(key.header)) is not None
    uses = np.bincount(key.codes)[key.codes]
    shared = (uses > 1) & (uses <= _MOST_ROWS)
    shared &= ~key.among(shared, is_blank)
    continuing = {}
    for entry, leaving in (STAY_ROLES[:2], STAY_ROLES[2:]):
        if entry not in days or not (leaving in days or is_stay):
            continue
        start, end = days[entry], days.get(leaving, days[entry] * 0)
        rows = np.flatnonzero(shared & (start > BLANK))
        ends = np.where(end[rows] > BLANK, end[rows], _OPEN)
        order = np.lexsort((ends, start[rows], key.codes[rows]))
        rows = rows[order]
        who, ends = key.codes[rows].astype(np.int64), ends[order]
        if not is_stay:
            ends = _end_abandoned(who, start[rows], ends, (end - start)[end > BLANK])
        chained = _chain(who, start[rows], ends, is_stay)
        if chained is None:
            log.note(warning("doubt.overlapping_stays", About.DOUBT, column=key.header))
            break
        continuing[entry] = np.zeros(len(grid), bool)
        continuing[entry][rows], end[rows] = chained
    if "admitted" in continuing and (count := int(continuing["admitted"].sum())):
        log.note(info("stays.transfers", count=count, column=key.header))
    return continuing


def _without_id(
    grid: Grid, dated: dict[str, int], days: dict[str, Whole], places: Whole, log: Log
) -> dict[str, Marks]:
    others = [column for at, column in enumerate(grid.columns) if at not in dated.values()]
    # A bare “id” may only number the rows.
    ids = [c for c in others if _is_key(c) and plain(c.header) != "id"]
    if not np.ptp(places) or any(len(column.texts) == len(grid) for column in ids):
        return {}
    if "discharged" in days:
        entry, leaving = (grid.columns[dated[role]] for role in STAY_ROLES[:2])
        moved = moved_in(entry, leaving, days["admitted"], days["discharged"], places)
        if moved is not None:
            log.note(warning("stays.moved", count=int(moved.sum())))
            return {"admitted": moved}
    log.note(warning("stays.no_id"))
    return {}


def _is_key(column: Column) -> bool:
    header = plain(column.header)
    return bool(_PATIENT_KEY.fullmatch(header) or _STAY_KEY.fullmatch(header))


def _links_rows(column: Column, days: dict[str, Whole]) -> bool:
    """Whatever its header, an id is shared by few rows, of which one ends as the next starts."""
    if "discharged" not in days or len(column.texts) < len(column.codes) / 4:
        return False
    if _BED.search(plain(column.header)) or any(map(is_date, column.sample()[:5])):
        return False
    rows = np.lexsort((days["admitted"], column.codes))
    followed = np.diff(column.codes[rows]) == 0
    linked = followed & (days["discharged"][rows[:-1]] == days["admitted"][rows[1:]])
    return bool(linked.sum() > max(4, followed.sum() / 2))


def _end_abandoned(who: Whole, start: Whole, end: Whole, lengths: Whole) -> Whole:
    """An open stay whose patient is admitted again weeks later took the usual time, not those."""
    waits = np.where(np.diff(who, append=-1) == 0, np.diff(start, append=0), 0)
    usual = round(float(lengths.mean())) if lengths.size else _LONGEST_LEG
    abandoned = (end == _OPEN) & (waits > _LONGEST_LEG)
    return np.where(abandoned, start + np.minimum(usual, waits - 1), end)


def _chain(who: Whole, start: Whole, end: Whole, is_stay: bool) -> tuple[Marks, Whole] | None:
    """Which of the sorted rows continue the one before, and ends with which none overlap.

    None if the rows cross so often that an id must stand for several patients.
    """
    if not who.size:
        return np.zeros(0, bool), end
    followed = np.append(who[1:] == who[:-1], False)
    next_start = np.roll(start, -1)
    unclosed = followed & (end == _OPEN)
    crossing = followed & (start < next_start) & (next_start < end - 1) & (end < np.roll(end, -1))
    end = np.where(unclosed, next_start, end)
    reach = np.maximum.accumulate(who * 2 * _OPEN + end) - who * 2 * _OPEN
    # Within one stay, a ward left before midnight may be followed by one entered after it.
    goes_on = followed & (next_start <= reach + is_stay)
    if crossing.sum() > max(2, goes_on.sum() / 5):
        return None
    end = np.where(goes_on, next_start, reach)
    return np.roll(goes_on, 1), np.where(end == _OPEN, BLANK, end)
