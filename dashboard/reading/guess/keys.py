"""Gives columns their roles, from the user's recipe, their headers and what they hold."""

import re
from itertools import pairwise

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.account import account_for_columns
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import last_marked
from dashboard.reading.apply.table import SHEET_HEADER
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess.as_of import guess_as_of
from dashboard.reading.guess.breakdowns import holds_a_rate, overlaps, recounts
from dashboard.reading.guess.columns import give_chosen_column
from dashboard.reading.guess.counts import assign_counts
from dashboard.reading.guess.stays import guess_details, guess_stays
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import readings_of
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from dashboard.topics import About
from models.core.notes import warning
from models.core.series import WEEK

_MONTH = 31


def map_columns(grid: Grid, recipe: Recipe, log: Log) -> Roles:
    log.headers = [column.header for column in grid.columns]
    roles = Roles(grid, recipe)
    try:
        if not recipe.complete:
            _guess(grid, roles, recipe, log)
    finally:
        log.columns = {role: roles.headers[at] for role, at in roles.columns.items()}
        account_for_columns(grid, roles, log)
    return roles


def _guess(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    # What the user says of a wide table's columns counts only if it is still read as wide.
    stated, roles.across, log.settled["across"] = roles.across, {}, {}
    _Keys(grid, roles, recipe, log).guess()
    if roles.is_stays:
        guess_details(grid, roles, recipe, log)
        return
    if "value" in recipe.columns and "measure" not in roles.columns:
        give_chosen_column(grid, roles, recipe, log)
    elif not {"measure", "value"} <= {*roles.columns}:
        assign_counts(grid, roles, recipe, log)
    if roles.across:
        roles.across |= {at: meant for at, meant in stated.items() if at in roles.across}
        log.settled["across"] = {roles.headers[at]: meant for at, meant in roles.across.items()}
        unused = {*roles.numeric, *roles.rates} - {*roles.across, *roles.columns.values()}
        log.settled["without"] = (*recipe.without, *(roles.headers[at] for at in sorted(unused)))


def _numbered_dates(columns: list[Column]) -> dict[str, int]:
    """A column of years, followed by weeks or by months and days, in any language."""
    for at, (year, after) in enumerate(pairwise(columns)):
        if not _are_from(year, 1990, 2100):
            continue
        if _are_from(after, 1, 53) and len(after.texts) > _MONTH:
            return {"year": at, "date": at + 1}
        if _are_from(after, 1, 12) and any(
            _are_from(c, 1, _MONTH) for c in columns[at + 2 : at + 3]
        ):
            return {"year": at, "month": at + 1, "date": at + 2}
    return {}


def _ends_week(last: Column, first: Column) -> bool:
    ends, starts = (readings_of([column[0], column[-1]]) for column in (last, first))
    return bool((ends - starts == WEEK - 1).all(axis=0).any())


def _are_from(column: Column, lowest: int, highest: int) -> bool:
    return all(
        text.isdecimal() and lowest <= int(text[:5]) <= highest for text in column.texts if text
    )


class _Keys:
    """Finds the columns that say what a row is about: when, where, and what it counts."""

    def __init__(self, grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
        self.grid, self.roles, self.recipe, self.log = grid, roles, recipe, log
        self.headers = roles.headers

    def guess(self) -> None:
        roles = self.roles
        if "date" not in roles.columns:
            guess_stays(self.grid, roles, self.recipe, self.log)
        if not roles.is_stays:
            guess_as_of(self.grid, roles, self.recipe)
            self._guess_date()
            if "value" not in self.recipe.columns or self.roles.saying(
                words.MEASURE, self.roles.textual
            ):
                self._guess_measure()
        labels = [at for at in roles.textual + roles.numeric if self._could_label(at)]
        sites = roles.saying(words.SITE, labels)
        if len(sites) > 1 and not roles.is_stays:
            sites.sort(key=self._coarseness)
        roles.give("place", sites)
        roles.give("ward", roles.saying(words.WARD, labels))
        if roles.is_stays and "ward" in roles.columns:
            roles.give("place", roles.saying(words.DIVISION, labels))
        if not roles.is_stays:
            self._nest_places(roles.free(sites))
            self._guess_unnamed_place()

    def _nest_places(self, wider: list[int]) -> None:
        """A name that comes back in several regions, such as “Total”, needs its region."""
        roles = self.roles
        if not roles.is_guessed("place") or "ward" in {*roles.columns, *self.recipe.columns}:
            return
        place = roles.columns["place"]
        for at in wider:
            if self._distinct(place, at) > self._distinct(place):
                roles.columns |= {"place": at, "ward": place}
                return

    def _coarseness(self, at: int) -> tuple[int, bool, bool]:
        """A hospital comes before its province, and its name before its code."""
        return -self._distinct(at), at in self.roles.numeric, says(words.CODE, self.headers[at])

    def _could_label(self, at: int) -> bool:
        """Numbers name places only as codes: “Ward” may hold them, but “Ward 3” holds counts."""
        header = self.headers[at]
        too_many = len(self.grid.columns[at].texts) > max(5, len(self.grid) / 5)
        if says(words.PERSONAL, header) or (self.roles.is_stays and too_many):
            return False
        if at in self.roles.textual:
            return not (says(words.EXIT, header) or holds_a_rate(self.grid.columns[at]))
        bare = re.sub(r" (id|code|nr|no|number|nummer)$", "", plain(header))
        return " " not in bare and not words.count_role(header) and self._repeats_dates()

    def _repeats_dates(self) -> bool:
        return self.roles.is_stays or self._distinct() < 0.6 * len(self.grid)

    def _distinct(self, *more: int) -> int:
        """How many different rows there are, by their date and these columns."""
        keys = ("date", "year", "month", "measure", "as_of")
        key = np.zeros(len(self.grid), np.int64)
        for at in [*(self.roles.columns[k] for k in keys if k in self.roles.columns), *more]:
            column = self.grid.columns[at]
            if at == self.roles.columns.get("date"):  # it may be written once, above its rows
                column = column.take(last_marked(column.each(bool)))
            key = key * len(column.texts) + column.codes
        return len(np.unique(key))

    def _guess_date(self) -> None:
        everything = list(range(len(self.headers)))
        named = self.roles.saying(words.DATE, self.roles.dated) or self.roles.saying(
            words.WEEK, self.roles.dated
        )
        written = self.roles.free([at for at in self.roles.dated if at not in self.roles.numeric])
        if not any(len(self.grid.columns[at].texts) > 2 for at in named):
            named += written  # the day of the export may be the only one that is called a date
        likeliest = sorted(named or written, key=self._unlikeliness)
        self.roles.give("date", likeliest or self.roles.free(self.roles.dated[:1]))
        if self.roles.columns.get("date") not in self.roles.dated:
            self.roles.give("year", self.roles.saying(words.YEAR, everything))
            self.roles.give("date", self.roles.saying(words.WEEK, everything))
            if "date" not in self.roles.columns or self.roles.saying(words.DATE, everything):
                self.roles.give("month", self.roles.saying(words.MONTH, everything))
            self.roles.give("date", self.roles.saying(words.DATE, everything))
        if "date" not in self.roles.columns:
            self.roles.columns |= _numbered_dates(self.grid.columns)
        if "date" not in self.roles.columns:
            raise self.roles.refusal("own.no_date_column", About.NO_DATE_COLUMN, remedy="date")
        calendar = (words.WEEK, words.YEAR, words.MONTH, words.DATE)
        for at in self.roles.free(self.roles.numeric):
            header = self.headers[at]
            known = words.count_role(header) or words.names_a_place(header)
            if not known and any(says(pattern, header) for pattern in calendar):
                self.roles.left_out[at] = "calendar"
                self.roles.numeric.remove(at)

    def _unlikeliness(self, at: int) -> tuple[bool, bool]:
        """The day of the export is the same on every row, and a week is dated by its end."""
        column, others = self.grid.columns[at], (self.grid.columns[c] for c in self.roles.dated)
        is_end = says(words.END, column.header) or any(_ends_week(column, c) for c in others)
        return len(column.texts) < 3, not is_end

    def _guess_measure(self) -> None:
        """One column may say what each row counts, and another how many."""
        for at in self.roles.free(self.roles.textual):
            texts = [text for text in self.grid.columns[at].texts[:50] if text != self.headers[at]]
            roles = {found[0] for text in texts if (found := words.count_role(text))}
            numbers = self.roles.free(self.roles.numeric)
            valued = bool(self.roles.saying(words.VALUE, numbers))
            named = says(words.MEASURE, self.headers[at]) or (valued and len(texts) == 1)
            if len(roles) <= 1 - named or words.names_a_place(self.headers[at]):
                continue
            meant = sum(words.count_role(text) is not None for text in texts)
            if not named and 2 * meant <= len(texts) and any(map(words.names_a_place, texts)):
                continue  # names of places, a few of which hold a word such as “free”
            if len(numbers) == 1 or valued or (meant == len(texts) and self._are_places(numbers)):
                self.roles.give("measure", [at])
        if "measure" in self.roles.columns:
            numbers = self.roles.free(self.roles.numeric)
            values = self.roles.saying(words.VALUE, numbers)
            if len(numbers) > 1 and not values and self._are_places(numbers):
                return
            self.roles.give("value", values or numbers)
            if "value" not in self.roles.columns:
                raise self.roles.refusal("own.no_counts", remedy="value")

    def _are_places(self, numbers: list[int]) -> bool:
        named = sum(words.names_a_place(self.headers[at]) for at in numbers)
        return self.grid.turned or 2 * named > len(numbers)

    def _vagueness(self, at: int) -> tuple[int, bool]:
        """Of two columns that tell as many rows apart, the one that the page's languages type."""
        return -self._distinct(at), not re.search("[a-zA-Z]", self.grid.columns[at][0])

    def _guess_unnamed_place(self) -> None:
        """Where dates repeat, the text that tells their rows apart names places."""
        if {"place", "ward"} & {*self.roles.columns, *self.recipe.columns}:
            return
        textual = self.roles.free(self.roles.textual) if self._repeats_dates() else []
        for at in sorted(textual, key=self._vagueness):
            column = self.grid.columns[at]
            if column.header == SHEET_HEADER and not any(map(words.is_only_a_place, column.texts)):
                continue
            if says(words.BREAKDOWN, column.header) and overlaps(column):
                continue
            if recounts(column, self.roles):
                continue
            if says(words.PERSONAL, column.header) or says(words.NAME, column.header):
                continue
            if len(column.texts) <= len(self.grid) / 3 and self._distinct(at) > 0.9 * len(
                self.grid
            ):
                self.roles.give("place", [at])
                self.log.note(warning("own.note.place_assumed", column=column.header))
                return
