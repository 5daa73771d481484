"""Works out what each column of numbers counts, or which place it stands for."""

import re

import numpy as np

from dashboard.data.reading.cells.grid import Column, Grid
from dashboard.data.reading.own import words
from dashboard.data.reading.own.choices import COUNT_ROLES, Choices, Findings
from dashboard.data.reading.own.roles import Roles
from dashboard.data.reading.own.words import says
from models.core.notes import Refusal, info, warning

Meanings = dict[int, tuple[str, int]]  # by column: a role, and how plainly the header names it
_NAMES_SHOWN = 8
_FULLEST_PERCENT = 120
_NOT_PATIENTS = {"capacity", "icu_capacity", "free", "icu_free"}


def assign_counts(grid: Grid, roles: Roles, choices: Choices, findings: Findings) -> None:
    meanings = _meanings(grid, roles)
    layout = choices.options.get("layout")
    if layout == "wide" or (not layout and _looks_wide(grid, roles, meanings)):
        _spread(roles, meanings, choices, findings)
    else:
        for role in COUNT_ROLES:
            if role not in choices.columns:
                _give_best(role, grid, roles, meanings, findings)
        _assume_the_rest(grid, roles, meanings, choices, findings)
    if not roles.across and not {*roles.counts} - _NOT_PATIENTS:
        if not roles.free(roles.numeric + roles.textual) and not roles.counts:
            raise Refusal("own.empty")
        raise roles.refusal("own.no_counts", remedy="beds")
    if unused := [roles.headers[at] for at in roles.free(roles.numeric)]:
        findings.note(info("own.note.unused", columns=unused[:_NAMES_SHOWN]))


def _meanings(grid: Grid, roles: Roles) -> Meanings:
    def read(positions: list[int]) -> Meanings:
        return {at: found for at in positions if (found := words.count_role(roles.headers[at]))}

    meanings = read(roles.free(roles.numeric))
    # A column such as "12 beds" is read too, so that its cells are refused and not ignored.
    covered = {role for role, _ in meanings.values()}
    for at, found in read(roles.free(roles.textual)).items():
        if found[0] not in covered and roles.mostly(_is_nearly_a_count, at):
            meanings[at] = found
    for at, (role, plainness) in meanings.items():
        if role.endswith("capacity") and words.may_mean_free(roles.headers[at]):
            if not _is_steady(grid.columns[at]):
                meanings[at] = role.replace("capacity", "free"), plainness
        elif (role, plainness) == ("beds", 2) and _is_dated_by_admission(roles):
            meanings[at] = "admissions", 0  # "patients", by the day on which they came
    return meanings


def _give_best(role: str, grid: Grid, roles: Roles, meanings: Meanings, findings: Findings) -> None:
    # An "occupancy" of 0.85 is a share, and "total beds" that never change are a capacity.
    scores = {
        at: (not roles.mostly(_is_fraction, at), plainness, not _is_steady(grid.columns[at]))
        for at, (meant, plainness) in meanings.items()
        if meant == role
    }
    top = max(scores.values(), default=None)
    best = [at for at, score in scores.items() if score == top]
    best = roles.saying(words.TOTAL, best) or best
    best = [at for at in best if not words.remainder(roles.headers[at])] or best
    if role == "beds" and len(best) == 1 and _may_be_a_share(best[0], grid, roles, meanings):
        raise Refusal("own.maybe_share", column=roles.headers[best[0]], remedy=role)
    if len(best) > 1 and not _are_equal([grid.columns[at] for at in best]):
        names = [roles.headers[at] for at in best[:_NAMES_SHOWN]]
        about = {"columns": names, "role": info(f"own.role.{role}")}
        if role == "beds" or not roles.counts:
            raise Refusal("own.two_columns", **about, remedy=role)
        findings.note(warning("own.note.two_columns", **about))
    elif roles.give(role, best) and words.may_mean_free(roles.headers[best[0]]):
        _note_assumed(role, roles, findings)


def _may_be_a_share(at: int, grid: Grid, roles: Roles, meanings: Meanings) -> bool:
    """An “occupancy” that stays near or under 100, with decimals or beside far more patients."""
    if (
        not says(words.OCCUPANCY, roles.headers[at])
        or _highest(grid.columns[at]) > _FULLEST_PERCENT
    ):
        return False
    patients = (grid.columns[other] for other, meant in meanings.items() if meant == ("beds", 2))
    return roles.mostly(_is_fraction, at) or any(_highest(c) > _FULLEST_PERCENT for c in patients)


def _highest(column: Column) -> int:
    """Of the whole parts. Three digits after a mark are taken as thousands."""
    wholes = (re.match(r"\d{1,9}(?:\D\d{3}(?!\d))?", text) for text in column.texts)
    return max((int(re.sub(r"\D", "", whole[0])) for whole in wholes if whole), default=0)


def _assume_the_rest(
    grid: Grid, roles: Roles, meanings: Meanings, choices: Choices, findings: Findings
) -> None:
    """Roles that no header names, but that the other columns leave little doubt about."""
    left = [at for at in roles.free(roles.numeric) if not says(words.NO_COUNT, roles.headers[at])]
    unnamed = [at for at in left if at not in meanings]
    role, candidates = "beds", []
    if not roles.counts:
        role = "admissions" if _is_dated_by_admission(roles) else "beds"
        role, candidates = choices.options.get("counts", role), left
    elif "beds" in roles.counts:  # "Beds" beside "Occupied"
        role = "capacity"
        candidates = [at for at in left if meanings.get(at) == ("beds", 1)]
        candidates = [at for at in candidates if _is_steady(grid.columns[at])]
    elif "icu" in roles.counts and "non_icu" not in roles.counts:
        wards = roles.saying(words.WARD, unnamed)
        role = "non_icu" if wards else "beds"
        candidates = wards or roles.saying(words.EVERY_BED, unnamed)
    if len(candidates) == 1 and roles.give(role, candidates):
        _note_assumed(role, roles, findings)


def _note_assumed(role: str, roles: Roles, findings: Findings) -> None:
    header = roles.headers[roles.columns[role]]
    findings.note(warning("own.note.count_assumed", column=header, role=info(f"own.role.{role}")))


def _looks_wide(grid: Grid, roles: Roles, meanings: Meanings) -> bool:
    if roles.counts or {"place", "ward"} & {*roles.columns}:
        return False
    numbers = roles.free(roles.numeric)
    names = {at: words.remainder(roles.headers[at]) for at in numbers}
    places = {at: name for at, name in names.items() if words.names_a_place(name)}
    if any(role == "beds" and at not in places for at, (role, _) in meanings.items()):
        return False
    has_total = bool(roles.saying(words.EVERYWHERE, numbers))
    several = sum(map(bool, names.values())) > 1
    return several and (len({*places.values()}) > 1 or has_total or grid.turned)


def _spread(roles: Roles, meanings: Meanings, choices: Choices, findings: Findings) -> None:
    counted = choices.options.get("counts", "beds")
    findings.options["layout"] = "wide"
    findings.note(info("own.note.wide"))
    for at in roles.free(roles.numeric):
        header, role = roles.headers[at], meanings[at][0] if at in meanings else None
        place = words.remainder(header)
        if role and (place or says(words.TOTAL, header)):
            roles.across[at] = (place or "Total", role)
        elif role == "icu" or not (role or says(words.NO_COUNT, header)):  # ICU is a ward here
            roles.across[at] = (header, counted)
            findings.options["counts"] = counted
            findings.note(warning("own.note.wide_assumed", role=info(f"own.role.{counted}")))


def _is_dated_by_admission(roles: Roles) -> bool:
    return says(words.ENTRY, roles.headers[roles.columns["date"]])


def _is_steady(column: Column) -> bool:
    """Capacity takes a few values; free beds take many."""
    return len(column.texts) <= max(2, min(len(column.codes), 200) / 10)


def _are_equal(columns: list[Column]) -> bool:
    first, *others = (column.each(str, object) for column in columns)
    return all(np.array_equal(first, other) for other in others)


def _is_fraction(cell: str) -> bool:
    return re.fullmatch(r"\d+[.,](?!\d{3}$)\d*[1-9]\d*", cell) is not None


def _is_nearly_a_count(cell: str) -> bool:
    return len(cell) < 20 and re.search(r"\d", cell) is not None and "%" not in cell
