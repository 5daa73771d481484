"""One row per stay, as a tally. No note from here may quote a cell, since notes are stored."""

import re
from datetime import date

import numpy as np

from dashboard.data.reading.cells.grid import Grid, Marks, Whole
from dashboard.data.reading.limits import check_extent
from dashboard.data.reading.own.choices import STAY_ROLES, Choices, Findings
from dashboard.data.reading.own.columns import read_dates
from dashboard.data.reading.own.roles import Roles
from dashboard.data.reading.own.rows import (
    STRAY_DAYS,
    Tally,
    day_of,
    read_places,
    refuse_or_skip,
    stray_dates,
    summaries,
    unusable_dates,
)
from dashboard.data.reading.own.words import says
from dashboard.data.reading.values.dates import BAD, BLANK
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_STILL_IN = re.compile(
    r"still|ongoing|open|current|in ?patient|en cours|present|nog |noch |aanwez|^0+( 0+)*$"
)
_IDENTIFIER = re.compile(
    r"\b(id|ipp|iep|nr|no|mrn|number|numero)\b|nummer|^(patient|stay|sejour|fall)$"
)
_LIKE_A_DATE = re.compile(r"\d[-/. ]\w{1,10}[-/. ]\d")
_FEW_STAYS = 3
_RECENT_DAYS = 14
_EXPECTED_ADMISSIONS = 4


def read_stays(grid: Grid, roles: Roles, choices: Choices, findings: Findings) -> Tally:
    columns = {r: grid.columns[roles.columns[r]] for r in STAY_ROLES if r in roles.columns}
    days = dict(zip(columns, read_dates(grid, [*columns.values()], choices, findings), strict=True))
    undated = days["admitted"] <= BLANK
    others = sum(column.each(bool) for column in grid.columns) - columns["admitted"].each(bool)
    titles = columns["admitted"].among(undated, lambda cell: not _LIKE_A_DATE.search(cell))
    no_stay = (days.get("discharged", days["admitted"]) <= BLANK) & titles
    aside = summaries(grid, undated) | (
        undated & no_stay & ((others < 2) | (days["admitted"] == BAD))
    )
    if aside.any():
        findings.note(info("own.note.set_aside", **grid.marked(aside)))
    kept = ~aside & ~_copies(grid, findings)
    missing = kept & (days["admitted"] == BLANK)
    kept &= ~refuse_or_skip(
        "own.no_admission", grid, columns["admitted"], missing, choices, findings
    )
    today = date.today().toordinal()
    for role, column in columns.items():
        if role.endswith("discharged"):  # planned, or 31/12/9999: the patient is still in
            still_in = column.among(days[role] == BAD, lambda cell: says(_STILL_IN, cell))
            days[role][(days[role] > today) | still_in] = BLANK
        kept &= ~unusable_dates(grid, column, days[role], kept, choices, findings)
    for entry, leaving in (STAY_ROLES[:2], STAY_ROLES[2:]):
        if entry in days and leaving in days:
            early = kept & (days[leaving] > BLANK) & (days[leaving] < days[entry])
            kept &= ~refuse_or_skip(
                "own.left_early", grid, columns[leaving], early, choices, findings
            )
    kept &= ~stray_dates(grid, columns["admitted"], days["admitted"], kept, choices, findings)
    if not kept.any():
        raise Refusal("own.empty")
    if "discharged" in days and (days["discharged"][kept] <= BLANK).all():
        raise Refusal("own.none_ended")  # today's patients alone would look like a rising wave
    grid, days = grid.take(kept), {role: values[kept] for role, values in days.items()}
    places, names = read_places(grid, roles, findings)
    if len(names) > max(5, len(grid) / 2):
        raise Refusal("own.places_are_patients", remedy="place")
    first, last = _first_day(days["admitted"], findings), _last_day(days, findings)
    check_extent(len(names), last - first + 1)

    def per_day(when: Whole, rows: Marks) -> Array:
        rows = rows & (when > BLANK) & (when <= last)
        cells = places[rows] * (last - first + 1) + np.maximum(when[rows] - first, 0)
        counts = np.bincount(cells, minlength=len(names) * (last - first + 1))
        return counts.reshape(len(names), -1).astype(float)

    series = {}
    if "icu_admitted" in days and "icu_discharged" in days and "discharged" in days:
        ended = (days["icu_discharged"] == BLANK) & (days["discharged"] >= days["icu_admitted"])
        days["icu_discharged"][ended] = days["discharged"][ended]
    for prefix, present in (("", "beds"), ("icu_", "icu")):
        if (entries := days.get(f"{prefix}admitted")) is not None:
            series[f"{prefix}admissions"] = per_day(entries, entries >= first)
            if (exits := days.get(f"{prefix}discharged")) is not None:
                came = entries > BLANK
                series[present] = np.cumsum(per_day(entries, came) - per_day(exits, came), axis=1)
    findings.note(info("own.note.stays", count=len(grid)))
    if "discharged" not in days:
        findings.note(warning("own.note.no_discharges"))
    else:
        findings.note(info("own.note.stays_start", day=day_of(first)))
        if (days["discharged"] > BLANK).all():
            findings.note(warning("own.note.none_open"))
    return Tally(first, names, series)


def _copies(grid: Grid, findings: Findings) -> Marks:
    """Two patients often share both dates, so equal rows are copies only if they have an id."""
    ids = [c for c in grid.columns if says(_IDENTIFIER, c.header) and len(c.texts) > len(grid) / 2]
    if not ids:
        return np.zeros(len(grid), bool)
    shared = np.bincount(ids[0].codes)[ids[0].codes] > 1
    rows = np.flatnonzero(shared & ids[0].each(bool))
    cells = np.column_stack([column.codes[rows] for column in grid.columns])
    _, firsts = np.unique(cells, axis=0, return_index=True)
    copies = np.zeros(len(grid), bool)
    copies[np.delete(rows, firsts)] = True
    if copies.any():
        findings.note(info("own.note.repeated", **grid.marked(copies)))
    return copies


def _first_day(admitted: Whole, findings: Findings) -> int:
    """A few very long stays, or mistyped years, must not add months of empty beds."""
    earliest = np.sort(admitted)[: max(admitted.size // 100, _FEW_STAYS) + 1]
    gaps = np.flatnonzero(np.diff(earliest) > STRAY_DAYS)
    if not gaps.size or admitted.size < 10 * _FEW_STAYS:
        return int(earliest[0])
    early = int(gaps[-1]) + 1
    findings.note(warning("own.note.early_stays", count=early, day=day_of(earliest[early])))
    return int(earliest[early])


def _last_day(days: dict[str, Whole], findings: Findings) -> int:
    """The last date in the file, unless admissions stop too abruptly before it to be complete."""
    admitted = days["admitted"]
    newest, last = int(admitted.max()), max(int(values.max()) for values in days.values())
    rate = (admitted > newest - _RECENT_DAYS).sum() / _RECENT_DAYS
    if (last - newest) * rate < _EXPECTED_ADMISSIONS:
        return last
    findings.note(info("own.note.stays_end", day=day_of(newest)))
    return newest
