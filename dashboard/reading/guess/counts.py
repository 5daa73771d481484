"""Works out what each column of numbers counts."""

import re

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.stays.bookings import is_planned
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess.columns import ask_which_column
from dashboard.reading.guess.kinds import (
    agree,
    count_the_same,
    holds,
    is_fixed,
    is_fraction,
    is_steady,
    moves_daily,
    numbers,
    set_aside_non_counts,
    within,
)
from dashboard.reading.guess.wide import (
    Meanings,
    bare_names,
    looks_wide,
    named_alike,
    spread,
    spread_percentages,
)
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_NAMES_SHOWN = 8
_FULLEST_PERCENT = 120
_FOUR_WEEKS = 28
_SMALL_UNIT = 15
_NOT_PATIENTS = {role for role in COUNT_ROLES if role.endswith(("capacity", "free", "reporting"))}
# Intensive care comes last, because it must fit the other counts.
_IN_TURN = sorted(COUNT_ROLES, key=lambda role: role == "icu")


def assign_counts(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> None:
    names = set() if {"place", "ward"} & {*roles.columns} else named_alike(roles)
    _give_reporting(roles)
    _give_planned(roles)
    set_aside_non_counts(grid, roles, names)
    _set_aside_parts(roles)
    meanings = _meanings(grid, roles, recipe)
    layout = "wide" if "measure" in roles.columns else recipe.options.get("layout")
    bare = names | bare_names(grid, roles, meanings)
    if layout == "wide" or (not layout and looks_wide(grid, roles, meanings, bare)):
        spread(grid, roles, meanings, bare, recipe, log)
    else:
        for role in _IN_TURN:
            if role not in recipe.columns:
                _give_best(role, grid, roles, meanings, log)
        _assume_the_rest(grid, roles, meanings, recipe, log)
        _settle_bare_beds(grid, roles, meanings, log)
        entries = roles.header("admissions") if roles.is_guessed("admissions") else ""
        if words.names_one_route(entries):
            _note_assumed("admissions", roles, log)
        _match_the_wards(roles)
        _give_percentages(roles)
    if not (roles.across or roles.counts or {"place", "ward", "measure"} & {*roles.columns}):
        spread_percentages(roles, recipe, log)
    rates = [roles.headers[at] for at in roles.rates]
    by_difference = {"capacity", "free"} <= {*roles.counts}
    if not (roles.across or by_difference or {*roles.counts} - _NOT_PATIENTS):
        if rates and not roles.free(roles.numeric):
            raise Refusal("own.only_rates", columns=rates[:_NAMES_SHOWN])
        if not roles.free(roles.numeric + roles.textual) and not roles.counts:
            raise Refusal("own.empty")
        raise ask_which_column(grid, roles, log)
    used = {*roles.columns.values(), *roles.across}
    if unused := [roles.headers[at] for at in roles.numeric if at not in used]:
        log.note(info("own.note.unused", About.UNUSED_COLUMNS, columns=unused[:_NAMES_SHOWN]))
    roles.left_out |= {at: "rival" for at in roles.free([*meanings]) if not roles.across}


def _give_planned(roles: Roles) -> None:
    """Beside all admissions. Beside the emergencies alone, the two are added up."""
    entries = roles.saying(words.ENTRY, roles.numeric)
    planned = [at for at in entries if is_planned(roles.headers[at])]
    others = [roles.headers[at] for at in entries if at not in planned]
    if len(planned) == 1 and any(
        not (words.names_one_route(each) or PLUS in each) for each in others
    ):
        roles.give("planned_admissions", planned)
    roles.give(
        "planned_admissions", [at for at in planned if roles.headers[at] == "planned_admissions"]
    )


def _give_reporting(roles: Roles) -> None:
    """A share says more than a number of hospitals, which may also have merged."""
    named = roles.saying(words.REPORTING, [*roles.numeric, *roles.textual])
    roles.give("reporting", roles.saying(words.RATE, named) or named)


def _set_aside_parts(roles: Roles) -> None:
    sums = (header.split(PLUS) for header in roles.headers if PLUS in header)
    parts = {name for names in sums if {*names} <= {*roles.headers} for name in names}
    for at in roles.free(roles.numeric):
        if roles.headers[at] in parts and words.count_role(roles.headers[at]):
            roles.left_out[at] = "part"
            roles.numeric.remove(at)


def _meanings(grid: Grid, roles: Roles, recipe: Recipe) -> Meanings:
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
            if not is_steady(grid.columns[at]):
                meanings[at] = role.replace("capacity", "free"), plainness
        elif role == "beds" and words.may_have_come(roles.headers[at]):
            meanings[at] = recipe.options.get("counts", role), plainness
        elif (role, plainness) == ("beds", 2) and _is_dated_by_admission(roles):
            meanings[at] = "admissions", 0  # "patients", by the day on which they came
    if "beds" in roles.columns or any(role == "beds" for role, _ in meanings.values()):
        meanings = {
            at: meaning
            for at, meaning in meanings.items()
            if meaning[0] != "admissions" or not _are_visitors(at, roles)
        }
    shares = (words.percent_role(roles.headers[at]) for at in roles.rates)
    meant = [role for role, _ in meanings.values()]
    of_beds = "percent" in roles.columns or "percent" in shares
    of_beds |= "free" in meant and meant.count("beds") == 1
    # Patients who come and go would move a census.
    has_flows = "admissions" in meant and meant.count("beds") == 1 and len(grid) >= _FOUR_WEEKS
    for at, meaning in meanings.items():
        # Steady “beds” are what a percentage, or the free beds, are a part of.
        column = grid.columns[at]
        is_whole = of_beds and len(grid) > 5 and is_steady(column)
        if meaning == ("beds", 1) and (is_whole or (has_flows and _stands_still(at, grid, roles))):
            meanings[at] = "capacity", 1
        elif meaning == ("icu", 1) and says(words.NOUN, column.header) and is_fixed(column):
            meanings[at] = "icu_capacity", 1
    return meanings


def _stands_still(at: int, grid: Grid, roles: Roles) -> bool:
    """The bare header “beds” is the role's own name, and a small unit may stay the same."""
    column = grid.columns[at]
    is_large = plain(column.header) != "beds" and np.nanmedian(numbers(column)) > _SMALL_UNIT
    return bool(is_large) and is_steady(column) and not moves_daily(grid, roles, at)


def _are_visitors(at: int, roles: Roles) -> bool:
    header = roles.headers[at]
    return words.may_be_visitors(header) and not words.names_a_place(header)


def _give_best(role: str, grid: Grid, roles: Roles, meanings: Meanings, log: Log) -> None:
    rivals = roles.free([at for at, (meant, _) in meanings.items() if meant == role])
    if role == "icu" and len(rivals) > 1:
        rivals = _of_the_same_patients(rivals, grid, roles)
    if role == "beds" and len(rivals) > 1:
        rivals = _without_asides(rivals, grid, roles, meanings)
    # An "occupancy" of 0.85 is a share, and "total beds" that never change are a capacity.
    scores = {
        at: (
            not roles.mostly(is_fraction, at),
            not says(words.OTHER_PATIENTS, roles.headers[at]),
            meanings[at][1],
            not is_steady(grid.columns[at]),
        )
        for at in rivals
    }
    top = max(scores.values(), default=None)
    best = [at for at, score in scores.items() if score == top]
    best = roles.saying(words.TOTAL, best) or best
    best = [at for at in best if not words.remainder(roles.headers[at])] or best
    if 1 < len(best) <= _NAMES_SHOWN:
        best = _the_whole(best, grid, roles) or best
    if role == "beds" and len(best) == 1 and words.remainder(roles.headers[best[0]]):
        best += [at for at in rivals if _is_another_part(at, best[0], grid, roles, meanings)]
    if role == "beds" and len(best) == 1:
        part = roles.headers[best[0]]
        best += [
            at for at in rivals if at != best[0] and words.is_the_rest(roles.headers[at], part)
        ]
    if role == "beds" and 1 < len(best) <= _NAMES_SHOWN:
        total = np.sum([numbers(grid.columns[at]) for at in best], axis=0)
        called = roles.saying(words.TOTAL, roles.numeric)
        best = [at for at in called if agree(numbers(grid.columns[at]), total)][:1] or best
    if role == "beds" and len(best) == 1 and _may_be_a_share(best[0], grid, roles, meanings):
        header = roles.headers[best[0]]
        answers = [Answer.role(header, meant, "beds") for meant in ("percent", "beds")]
        raise log.ask(info("own.maybe_share", column=header, remedy=role), answers)
    if len(best) > 1 and not _are_equal([grid.columns[at] for at in best]):
        names = [roles.headers[at] for at in best[:_NAMES_SHOWN]]
        about = {"columns": names, "role": info(f"own.role.{role}")}
        if role == "beds" or not roles.counts:
            answers = [Answer.role(name, role) for name in names]
            are_alike = count_the_same([grid.columns[at] for at in best[:_NAMES_SHOWN]])
            if not ({"place", "ward"} & {*roles.columns} or are_alike):
                answers.append(Answer.option("layout", "wide"))
            code = "own.two_columns" if len(answers) > len(names) else "own.ask.column"
            raise log.ask(info(code, **about, remedy=role), answers)
        log.note(warning("own.note.two_columns", **about))
    elif roles.give(role, best) and words.may_mean_free(roles.headers[best[0]]):
        _note_assumed(role, roles, log)


def _without_asides(rivals: list[int], grid: Grid, roles: Roles, meanings: Meanings) -> list[int]:
    """Last year's count, a target or an average gives way to a count of the day's patients."""
    asides = {*roles.saying(words.ASIDE, rivals), *roles.saying(words.MEAN, rivals)}
    others = [at for at in rivals if at not in asides]
    counted = any(
        meanings[at][1] > 1
        and not (is_steady(grid.columns[at]) or roles.mostly(is_fraction, at))
        and not words.remainder(roles.headers[at])
        for at in others
    )
    return others if counted else rivals


def _is_another_part(at: int, best: int, grid: Grid, roles: Roles, meanings: Meanings) -> bool:
    """As “Adult patients” is beside “Child beds occupied”, whichever is worded more plainly."""
    own, other = ({*plain(words.remainder(roles.headers[c])).split()} for c in (at, best))
    is_count = meanings[at][1] > 1 and not roles.mostly(is_fraction, at)
    is_whole = any(says(p, roles.headers[best]) for p in (words.TOTAL, words.EVERYONE))
    if not own and _dwarfs(at, best, grid, roles):
        return True
    apart = bool(own) and not own & other and not is_steady(grid.columns[at])
    return is_count and apart and not is_whole and not says(words.OTHER_PATIENTS, roles.headers[at])


def _dwarfs(at: int, best: int, grid: Grid, roles: Roles) -> bool:
    """As “Beds” that move daily do “Patients on oxygen”. One disease is often what is wanted."""
    if says(words.DISEASE, roles.headers[best]) or is_steady(grid.columns[at]):
        return False
    return within(2 * numbers(grid.columns[best]), numbers(grid.columns[at]))


def _of_the_same_patients(rivals: list[int], grid: Grid, roles: Roles) -> list[int]:
    """The columns of intensive care that count the patients whom the beds count."""
    if "beds" in roles.columns and "non_icu" in roles.columns:
        beds, wards = (numbers(grid.columns[roles.columns[r]]) for r in ("beds", "non_icu"))
        if exact := [at for at in rivals if agree(beds, wards + numbers(grid.columns[at]))]:
            return exact
    if says(words.DISEASE, roles.header("beds") or roles.header("non_icu")):
        return roles.saying(words.DISEASE, rivals) or rivals
    return rivals


def _the_whole(rivals: list[int], grid: Grid, roles: Roles) -> list[int]:
    """The column that is the sum of the others, or that holds them and is named by fewer words."""
    values = {at: numbers(grid.columns[at]) for at in rivals}
    total = np.sum([*values.values()], axis=0)
    if len(rivals) > 2 and (sums := [at for at in rivals if agree(2 * values[at], total)]):
        return sums
    return [
        at
        for at in rivals
        if all(holds(at, other, grid, roles) for other in rivals if other != at)
        and not is_steady(grid.columns[at])
    ]


def _match_the_wards(roles: Roles) -> None:
    """“FZHosp free” beside the wards' “FZHosp” leaves out intensive care too."""
    wards = plain(roles.header("non_icu"))
    for role in ("free", "capacity"):
        if wards and roles.is_guessed(role) and plain(roles.header(role)).startswith(wards):
            roles.give(f"non_icu_{role}", [roles.columns.pop(role)])


def _give_percentages(roles: Roles) -> None:
    """A percentage of beds is used only where no column counts those patients."""
    for role, counted in (("percent", {"beds", "non_icu"}), ("icu_percent", {"icu"})):
        meant = [at for at in roles.rates if words.percent_role(roles.headers[at]) == role]
        meant = [at for at in meant if not says(words.ASIDE, roles.headers[at])] or meant
        needed = role.replace("percent", "capacity") in roles.columns
        needed |= not {*roles.counts} - _NOT_PATIENTS
        needed &= not {role.replace("percent", r) for r in ("capacity", "free")} <= {*roles.counts}
        if len(meant) == 1 and needed and not counted & {*roles.columns}:
            roles.give(role, meant)


def _may_be_a_share(at: int, grid: Grid, roles: Roles, meanings: Meanings) -> bool:
    """An “occupancy” that stays near or under 100, with decimals or beside far more patients."""
    if (
        not says(words.OCCUPANCY, roles.headers[at])
        or _highest(grid.columns[at]) > _FULLEST_PERCENT
    ):
        return False
    patients = (grid.columns[other] for other, meant in meanings.items() if meant == ("beds", 2))
    if _hugs_one_hundred(at, grid, meanings):
        return True
    return roles.mostly(is_fraction, at) or any(_highest(c) > _FULLEST_PERCENT for c in patients)


def _hugs_one_hundred(at: int, grid: Grid, meanings: Meanings) -> bool:
    """Always between half and full, with no capacity that would explain it."""
    values = numbers(grid.columns[at])
    values = values[values > 0]
    sizes = (other for other, (role, _) in meanings.items() if role in ("capacity", "beds"))
    small = any(_highest(grid.columns[c]) <= _FULLEST_PERCENT for c in sizes if c != at)
    return bool(values.size and values.min() >= 50 and 70 <= np.median(values) <= 100 and not small)


def _highest(column: Column) -> int:
    """Of the whole parts. Three digits after a mark are taken as thousands."""
    wholes = (re.match(r"\d{1,9}(?:\D\d{3}(?!\d))?", text) for text in column.texts)
    return max((int(re.sub(r"\D", "", whole[0])) for whole in wholes if whole), default=0)


def _assume_the_rest(
    grid: Grid, roles: Roles, meanings: Meanings, recipe: Recipe, log: Log
) -> None:
    """Roles that no header names, but that the other columns leave little doubt about."""
    left = [at for at in roles.free(roles.numeric) if not says(words.NO_COUNT, roles.headers[at])]
    unnamed = [at for at in left if at not in meanings]
    role, candidates = "beds", []
    if not {*roles.counts} - _NOT_PATIENTS and (not roles.counts or "counts" in recipe.options):
        role = "admissions" if _is_dated_by_admission(roles) else "beds"
        role, candidates = recipe.options.get("counts", role), left
        if role == "beds" and "counts" not in recipe.options:
            roles.unnamed = role
    elif "beds" in roles.counts:  # "Beds" beside "Occupied"
        role = "capacity"
        candidates = [at for at in left if meanings.get(at) == ("beds", 1)]
        beds = roles.columns["beds"]
        candidates = [
            at
            for at in candidates
            if is_steady(grid.columns[at])
            or (holds(at, beds, grid, roles) and not says(words.DISEASE, roles.headers[beds]))
        ]
    elif "icu" in roles.counts and "non_icu" not in roles.counts:
        wards = roles.saying(words.WARD, unnamed)
        role = "non_icu" if wards else "beds"
        candidates = wards or roles.saying(words.EVERY_BED, unnamed)
    if len(candidates) == 1 and roles.give(role, candidates):
        _note_assumed(role, roles, log)


def _settle_bare_beds(grid: Grid, roles: Roles, meanings: Meanings, log: Log) -> None:
    """“Beds” beside one disease's patients are the capacity, or else every patient."""
    patients = roles.header("beds")
    if not roles.is_guessed("beds") or not says(words.DISEASE, patients):
        return
    for at in roles.free([at for at, meaning in meanings.items() if meaning == ("beds", 1)]):
        header, part = roles.headers[at], numbers(grid.columns[roles.columns["beds"]])
        if words.remainder(header) or says(words.DISEASE, header):
            continue
        if not within(part, values := numbers(grid.columns[at])) or agree(part, values):
            continue
        if not moves_daily(grid, roles, at):
            if roles.give("capacity", [at]):
                _note_assumed("capacity", roles, log)
            continue
        answers = [Answer.role(header, "beds"), Answer.without([header])]
        if "capacity" not in roles.columns:
            answers.insert(1, Answer.role(header, "capacity"))
        about = {"column": header, "patients": patients, "values": last_values(values)}
        raise log.ask(info("own.ask.bare_beds", **about), answers)


def _note_assumed(role: str, roles: Roles, log: Log) -> None:
    header = roles.headers[roles.columns[role]]
    log.note(
        warning(
            "own.note.count_assumed",
            About.ASSUMED_ROLE,
            column=header,
            role=info(f"own.role.{role}"),
        )
    )


def _is_dated_by_admission(roles: Roles) -> bool:
    return says(words.ENTRY, roles.headers[roles.columns["date"]])


def _are_equal(columns: list[Column]) -> bool:
    first, *others = (column.each(str, object) for column in columns)
    return all(np.array_equal(first, other) for other in others)


def _is_nearly_a_count(cell: str) -> bool:
    return len(cell) < 20 and re.search(r"\d", cell) is not None and "%" not in cell
