"""Which rows are stays, and their dates."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np

from dashboard.reading import labels
from dashboard.reading.apply.rows import stray_dates, summaries
from dashboard.reading.apply.table import Table
from dashboard.reading.cells.grid import Column, Marks, Whole
from dashboard.reading.recipe import STAY_ROLES
from dashboard.reading.values.dates import BAD, BLANK, DAY_MINUTES, is_date, minute_of
from dashboard.reading.values.numbers import read_numbers
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_LIKE_A_DATE = re.compile(r"\d[-/. ]\w{1,10}[-/. ]\d")
# What databases and spreadsheets write for an empty date.
_EPOCHS = [
    date(*day).toordinal()
    for day in ((1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1970, 1, 1))
]
_FEW_ROWS = 5
_LONGEST = 100_000  # nights
_SKIPPABLE = 0.1
SPANS = STAY_ROLES[:2], STAY_ROLES[2:]


@dataclass(frozen=True, eq=False)
class Stays:
    """`days` has the ordinals by role, with `BLANK` for what has not happened."""

    table: Table
    days: dict[str, Whole]

    @classmethod
    def of(cls, table: Table) -> "Stays":
        """In a daily list, a row's own date stands for its end."""
        days = {role: table.days(role) for role in (*STAY_ROLES, "died") if role in table}
        if is_daily_list(table):
            days["discharged"] = table.days("date")
        for role in days.keys() - {"admitted"}:
            days[role][np.isin(days[role], _EPOCHS)] = BLANK
        return cls(table, days)

    @property
    def start(self) -> Whole:
        return self.days["admitted"]

    @property
    def end(self) -> Whole:
        return self.days.get("discharged", np.full_like(self.start, BLANK))

    def take(self, rows: Marks) -> "Stays":
        return Stays(self.table.take(rows), {role: days[rows] for role, days in self.days.items()})

    def column(self, role: str) -> Column:
        """That from which the role's days came."""
        return self.table[next(each for each in (role, "date", "nights") if each in self.table)]

    def minutes(self, role: str, rows: Marks) -> Whole:
        """Since midnight, of the marked rows. An end that a length gave has no time."""
        if role not in self.table:
            return np.zeros(rows.sum(), np.int64)
        return self.table[role].take(rows).each(minute_of, np.int64)

    def routes(self) -> tuple[Marks, Marks] | None:
        """The planned rows and the emergencies, if a column tells. A birth is neither."""
        if "kind" in self.table:
            kinds = self.table["kind"]
            return kinds.each(labels.is_planned), kinds.each(labels.is_urgent)
        if "booked_on" in self.table:
            booked = self.table["booked_on"].each(is_date)
            return booked, ~booked
        return None


def is_daily_list(table: Table) -> bool:
    return "date" in table and "discharged" not in table


def add_other_ends(stays: Stays) -> None:
    """A length, or a death, ends a stay that has no date of discharge. Words may leave it open."""
    days, start, died = stays.days, stays.start, stays.days.pop("died", None)
    if "nights" in stays.table:
        lengths = stays.table["nights"]
        numbers = read_numbers(lengths.texts)
        is_backward = stays.table.header("discharged") == stays.table.header("admitted")
        nights = numbers.values[lengths.codes].clip(-1, _LONGEST) * (-1 if is_backward else 1)
        partial = nights % 1 > 0  # days and their parts, from the hour of admission
        nights[partial] += stays.minutes("admitted", partial) / DAY_MINUTES
        is_told = np.isfinite(nights) & (start > BLANK)
        end = np.where(is_told, start + np.floor(nights), BLANK).astype(np.int64)
        if is_backward:  # the only date is that of the end
            days["admitted"] = end
        elif "discharged" in days:  # beside dates, a length that reaches today is the stay so far
            is_over = (days["discharged"] == BLANK) & (end < start.max())
            days["discharged"][is_over] = end[is_over]
        else:
            days["discharged"] = np.where(numbers.bad[lengths.codes], BAD, end)
    for role in days.keys() & {"discharged", "icu_discharged"}:
        days[role][stays.column(role).among(days[role] == BAD, labels.is_still_in)] = BLANK
    if died is not None and "discharged" in days:
        is_over = (days["discharged"] == BLANK) & (died >= start)
        days["discharged"][is_over] = died[is_over]


def stay_rows(stays: Stays, ids: Column | None) -> Marks:
    """All but titles, totals, and copies of a row with an id."""
    table, undated = stays.table, stays.start <= BLANK
    aside = summaries(table, undated)
    titles = table["admitted"].among(undated, lambda cell: not _LIKE_A_DATE.search(cell))
    if (titles := titles & (stays.end <= BLANK)).any():
        cells = sum(column.each(bool) for column in table.grid.columns)
        aside |= titles & ((cells - table["admitted"].each(bool) < 2) | (stays.start == BAD))
    table.note_rows(aside, info("own.note.set_aside"))
    copies = np.zeros(len(table), bool)
    if ids and len(ids.texts) < len(table):
        rows = np.flatnonzero((np.bincount(ids.codes)[ids.codes] > 1) & ids.each(bool))
        codes = np.column_stack([column.codes[rows] for column in table.grid.columns])
        copies[np.delete(rows, np.unique(codes, axis=0, return_index=True)[1])] = True
        table.note_rows(copies, info("own.note.repeated"))
    return ~aside & ~copies


def well_dated(stays: Stays, rows: Marks) -> Marks:
    """Of the marked rows. If many are not, no skipping is offered."""
    table = stays.table
    lenient = Stays(table.quietly().with_options(unreadable="skip"), stays.days)
    lost = rows & ~_well_dated(lenient, rows)
    about = {"count": int(lost.sum()), "total": int(rows.sum())}
    are_many = about["count"] > max(_FEW_ROWS, _SKIPPABLE * about["total"])
    if are_many and "unreadable" not in table.options:
        # A list of cases has no dates for those who never came to hospital.
        never = {} if (stays.start | stays.end)[lost].any() else {"remedy": "unreadable"}
        where = table.grid.where(lost.argmax())
        raise Refusal("stays.many_unusable", **about, **never, where=where)
    kept = _well_dated(stays, rows) if lost.any() else rows
    if are_many:
        table.log.note(warning("doubt.too_low_skipped_stays", About.TOO_LOW, **about))
    if not kept.any():
        raise Refusal("own.empty")
    return kept


def _well_dated(stays: Stays, rows: Marks) -> Marks:
    table, days, admitted = stays.table, stays.days, stays.table["admitted"]
    kept = rows & ~table.skipped(rows & (stays.start == BLANK), admitted, "own.no_admission")
    for role in days:
        kept &= ~table.misdated(kept, stays.column(role), days[role])
    for entry, leaving in SPANS:
        if entry in days and leaving in days:
            early = kept & (days[leaving] > BLANK) & (days[leaving] < days[entry])
            kept &= ~table.skipped(early, stays.column(leaving), "own.left_early")
    return kept & ~stray_dates(table, kept, admitted, stays.start)
