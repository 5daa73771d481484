"""Gives columns their roles, from the user's choices, their headers and what they hold."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from dashboard.data.dataset import fold
from dashboard.data.own import words
from dashboard.data.own.choices import COUNT_ROLES, STAY_ROLES, Choices, Findings
from dashboard.data.own.dates import is_date
from dashboard.data.own.grid import Column, Grid
from dashboard.data.own.header import SHEET_HEADER
from dashboard.data.own.numbers import is_blank, is_number
from dashboard.data.own.words import says
from models.notes import Refusal, info, warning

_NAMES_SHOWN = 8


@dataclass
class Roles:
    """Columns are held by position. In a wide table, `across` gives each a place and a series."""

    columns: dict[str, int] = field(default_factory=dict)
    across: dict[int, tuple[str, str]] = field(default_factory=dict)

    @property
    def counts(self) -> dict[str, int]:
        return {role: at for role, at in self.columns.items() if role in COUNT_ROLES}

    @property
    def is_stays(self) -> bool:
        return "admitted" in self.columns


def map_columns(grid: Grid, choices: Choices, findings: Findings) -> Roles:
    findings.headers = [column.header for column in grid.columns]
    mapper = _Mapper(grid, choices, findings)
    try:
        mapper.guess()
    finally:
        findings.columns = {r: grid.columns[at].header for r, at in mapper.roles.columns.items()}
    return mapper.roles


def _mostly(test: Callable[[str], bool], column: Column) -> bool:
    cells = [cell for cell in column.sample() if not is_blank(cell)]
    return sum(map(test, cells)) > len(cells) / 2


def _is_fraction(cell: str) -> bool:
    return re.fullmatch(r"\d+[.,](?!\d{3}$)\d*[1-9]\d*", cell) is not None


def _is_nearly_a_count(cell: str) -> bool:
    return len(cell) < 20 and re.search(r"\d", cell) is not None and "%" not in cell


class _Mapper:
    def __init__(self, grid: Grid, choices: Choices, findings: Findings) -> None:
        self.grid, self.choices, self.findings = grid, choices, findings
        self.headers = findings.headers
        self.roles = Roles({r: self._named(name) for r, name in choices.columns.items() if name})
        self.numeric = [at for at, column in enumerate(grid.columns) if _mostly(is_number, column)]
        self.dated = [
            at
            for at, column in enumerate(grid.columns)
            if _mostly(is_date, column) and not says(words.BIRTH, column.header)
        ]
        filled = [at for at, c in enumerate(grid.columns) if not all(map(is_blank, c.texts))]
        self.textual = sorted(set(filled) - set(self.numeric) - set(self.dated))

    def guess(self) -> None:
        if "date" not in self.roles.columns:
            self._guess_stays()
        if not self.roles.is_stays:
            self._guess_date()
            self._guess_measure()
        labels = [at for at in self.textual + self.numeric if self._could_label(at)]
        self._give("place", self._saying(words.SITE, labels))
        self._give("ward", self._saying(words.WARD, labels))
        if self.roles.is_stays:
            return
        self._guess_unnamed_place()
        if "measure" not in self.roles.columns:
            self._guess_counts()
        if unused := [self.headers[at] for at in self._free(self.numeric)]:
            self.findings.note(info("own.note.unused", columns=unused[:_NAMES_SHOWN]))

    def _named(self, name: str) -> int:
        for same in (str, fold):
            matches = [at for at, header in enumerate(self.headers) if same(header) == same(name)]
            if matches:
                return matches[0]
        raise Refusal("own.no_column", column=name[:100], known=self.headers[:20])

    def _free(self, positions: list[int]) -> list[int]:
        taken = {*self.roles.columns.values(), *self.roles.across}
        return [at for at in positions if at not in taken]

    def _saying(self, pattern: re.Pattern[str], positions: list[int]) -> list[int]:
        return [at for at in self._free(positions) if says(pattern, self.headers[at])]

    def _give(self, role: str, candidates: list[int]) -> None:
        if candidates and role not in self.choices.columns:
            self.roles.columns.setdefault(role, candidates[0])

    def _could_label(self, at: int) -> bool:
        """Numbers name places only as codes: “Ward” may hold them, but “Ward 3” holds counts."""
        header = self.headers[at]
        too_many = len(self.grid.columns[at].texts) > max(5, len(self.grid) / 5)
        if says(words.PERSONAL, header) or (self.roles.is_stays and too_many):
            return False
        if at in self.textual:
            return not says(words.EXIT, header)
        bare = re.sub(r" (id|code|nr|no|number|nummer)$", "", words.plain(header))
        return " " not in bare and not words.count_role(header) and self._repeats_dates()

    def _repeats_dates(self) -> bool:
        return self.roles.is_stays or self._distinct() < 0.6 * len(self.grid)

    def _distinct(self, *more: int) -> int:
        """How many different rows there are, by their date and these columns."""
        keys = ("date", "year", "month", "measure")
        key = np.zeros(len(self.grid), np.int64)
        for at in [*(self.roles.columns[k] for k in keys if k in self.roles.columns), *more]:
            column = self.grid.columns[at]
            key = key * len(column.texts) + column.codes
        return len(np.unique(key))

    def _guess_stays(self) -> None:
        # A column of discharges is mostly empty, or says "still in", early in a wave.
        dates = [
            at
            for at, column in enumerate(self.grid.columns)
            if at in self.dated
            or (at not in self.numeric and says(words.DATE, column.header))
            or (at in self.textual and any(map(is_date, column.sample())))
        ]
        icu = self._saying(words.ICU, dates)
        whole = [at for at in dates if at not in icu]
        counted = bool(self.roles.counts) or any(
            words.count_role(self.headers[at]) or says(words.VALUE, self.headers[at])
            for at in self.numeric
            if at not in self.dated
        )
        entries, exits = self._saying(words.ENTRY, whole), self._saying(words.EXIT, whole)
        if not counted:
            entries = entries or self._saying(words.START, whole)
            exits = exits or self._saying(words.END, whole)
        plain_date = set(whole) - {*entries, *exits}
        if self.roles.is_stays or (entries and (exits or not (counted or plain_date))):
            found = entries, exits, self._saying(words.ENTRY, icu), self._saying(words.EXIT, icu)
            for role, candidates in zip(STAY_ROLES, found, strict=True):
                self._give(role, self._free(candidates))

    def _guess_date(self) -> None:
        everything = list(range(len(self.headers)))
        named = self._saying(words.DATE, self.dated) or self._saying(words.WEEK, self.dated)
        written = self._free([at for at in self.dated if at not in self.numeric])
        # The day of the export is the same on every row.
        by_variety = sorted(named or written, key=lambda at: len(self.grid.columns[at].texts) < 3)
        self._give("date", by_variety or self._free(self.dated[:1]))
        if self.roles.columns.get("date") not in self.dated:
            self._give("year", self._saying(words.YEAR, everything))
            self._give("date", self._saying(words.WEEK, everything))
            if "date" not in self.roles.columns or self._saying(words.DATE, everything):
                self._give("month", self._saying(words.MONTH, everything))
            self._give("date", self._saying(words.DATE, everything))
        if "date" not in self.roles.columns:
            raise Refusal("own.no_date_column", known=self.headers[:20], remedy="date")
        calendar = (words.WEEK, words.YEAR, words.MONTH, words.DATE)
        self.numeric = [
            at
            for at in self.numeric
            if words.count_role(self.headers[at])
            or not any(says(pattern, self.headers[at]) for pattern in calendar)
        ]

    def _guess_measure(self) -> None:
        """One column may say what each row counts, and another how many."""
        for at in self._free(self.textual):
            texts = [text for text in self.grid.columns[at].texts[:50] if text != self.headers[at]]
            roles = {found[0] for text in texts if (found := words.count_role(text))}
            named = says(words.MEASURE, self.headers[at])
            if len(roles) > 1 - named and not words.names_a_place(self.headers[at]):
                numbers = self._free(self.numeric)
                if len(numbers) == 1 or self._saying(words.VALUE, numbers):
                    self._give("measure", [at])
        if "measure" in self.roles.columns:
            self._give("value", self._saying(words.VALUE, self.numeric) or self._free(self.numeric))
            if "value" not in self.roles.columns:
                raise Refusal("own.no_counts", known=self.headers[:20], remedy="value")

    def _guess_unnamed_place(self) -> None:
        """Where dates repeat, the text that tells their rows apart names places."""
        if {"place", "ward"} & {*self.roles.columns, *self.choices.columns}:
            return
        for at in self._free(self.textual) if self._repeats_dates() else ():
            column = self.grid.columns[at]
            if column.header == SHEET_HEADER and not any(map(words.names_a_place, column.texts)):
                continue
            if says(words.PERSONAL, column.header) or says(words.NAME, column.header):
                continue
            if len(column.texts) <= len(self.grid) / 3 and self._distinct(at) > 0.9 * len(
                self.grid
            ):
                self._give("place", [at])
                self.findings.note(warning("own.note.place_assumed", column=column.header))
                return

    def _guess_counts(self) -> None:
        numbers = self._free(self.numeric)
        meanings = {at: words.count_role(self.headers[at]) for at in numbers}
        # A column such as "12 beds" is read too, so that its cells are refused and not ignored.
        covered = {found[0] for found in meanings.values() if found}
        for at in self._free(self.textual):
            found = words.count_role(self.headers[at])
            if (
                found
                and found[0] not in covered
                and _mostly(_is_nearly_a_count, self.grid.columns[at])
            ):
                meanings[at] = found
        if self._is_wide(numbers, meanings):
            return self._spread(numbers, meanings)
        for role in COUNT_ROLES:
            scores = {  # an "occupancy" of 0.85 is a share
                at: (not _mostly(_is_fraction, self.grid.columns[at]), found[1])
                for at, found in meanings.items()
                if found and found[0] == role
            }
            best = [at for at, score in scores.items() if score == max(scores.values())]
            best = self._saying(words.TOTAL, best) or best
            best = [at for at in best if not words.remainder(self.headers[at])] or best
            if len(best) > 1 and role not in self.choices.columns and not self._same(best):
                names = [self.headers[at] for at in best[:_NAMES_SHOWN]]
                if role == "beds" or not self.roles.counts:
                    raise Refusal(
                        "own.two_columns", columns=names, role=info(f"own.role.{role}"), remedy=role
                    )
                self.findings.note(
                    warning("own.note.two_columns", columns=names, role=info(f"own.role.{role}"))
                )
            else:
                self._give(role, best)
        if not self.roles.counts and len(numbers) == 1 and "beds" not in self.choices.columns:
            self._give(role := self.choices.options.get("counts", "beds"), numbers)
            assumed = {"column": self.headers[numbers[0]], "role": info(f"own.role.{role}")}
            self.findings.note(warning("own.note.count_assumed", **assumed))
        if not {*self.roles.counts} - {"capacity", "icu_capacity", "free", "icu_free"}:
            if not numbers and not self._free(self.textual):
                raise Refusal("own.empty")
            raise Refusal("own.no_counts", known=self.headers[:20], remedy="beds")
        for role in ("capacity", "icu_capacity"):
            header = self.headers[self.roles.columns[role]] if role in self.roles.columns else ""
            if words.may_mean_free(header) and role not in self.choices.columns:
                self.findings.note(warning("own.note.available", column=header))
        return None

    def _same(self, positions: list[int]) -> bool:
        first, *others = (self.grid.columns[at].each(str, object) for at in positions)
        return all((first == other).all() for other in others)

    def _is_wide(self, numbers: list[int], meanings: dict[int, tuple[str, int] | None]) -> bool:
        if layout := self.choices.options.get("layout"):
            return layout == "wide"
        if self.roles.counts or {"place", "ward"} & {*self.roles.columns}:
            return False
        names = [self.headers[at] for at in numbers if words.remainder(self.headers[at])]
        has_beds = any(
            found
            and found[0] == "beds"
            and not words.names_a_place(words.remainder(self.headers[at]))
            for at, found in meanings.items()
        )
        places = {words.remainder(name) for name in names if words.names_a_place(name)}
        has_total = any(says(words.EVERYWHERE, self.headers[at]) for at in numbers)
        return (
            not has_beds and len(names) > 1 and (len(places) > 1 or has_total or self.grid.turned)
        )

    def _spread(self, numbers: list[int], meanings: dict[int, tuple[str, int] | None]) -> None:
        counted = self.choices.options.get("counts", "beds")
        assumed = False
        for at in numbers:
            header, found = self.headers[at], meanings[at]
            place = words.remainder(header)
            if found and (place or says(words.TOTAL, header)):
                self.roles.across[at] = (place or "Total", found[0])
            elif (not found and "%" not in header) or (found and found[0] == "icu"):  # a ward
                self.roles.across[at], assumed = (header, counted), True
        if not self.roles.across:
            raise Refusal("own.no_counts", known=self.headers[:20], remedy="beds")
        self.findings.options["layout"] = "wide"
        self.findings.note(info("own.note.wide"))
        if assumed:
            self.findings.options["counts"] = counted
            self.findings.note(warning("own.note.wide_assumed", role=info(f"own.role.{counted}")))
