"""Tables with a column for each place. A word inside a place's name means nothing."""

import re
from collections import Counter
from itertools import combinations

import numpy as np

from dashboard.panel.places import OUR_TOTAL
from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.totals import ALL_PLACES
from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.kinds import is_fixed, is_fraction, is_steady, numbers
from dashboard.reading.guess.movement import change_together
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from models.core.notes import info, warning

Meanings = dict[int, tuple[str, int]]  # by column: a role, and how plainly the header names it
_MOST_COMPARED = 12
_UNPLACED = 0.05  # of a total: patients with no known place


def named_alike(roles: Roles) -> set[int]:
    """Headers that end as a plain name does: “Code Bay Hospital” beside “Westmere Hospital”."""
    spelled = {at: plain(roles.headers[at]).split() for at in roles.free(roles.numeric)}
    spelled = {at: parts for at, parts in spelled.items() if len(parts) > 1}
    endings = {
        parts[-1]
        for parts in spelled.values()
        if words.names_a_place(parts[-1]) and not any(map(_is_keyword, parts))
    }
    keywords = Counter(word for parts in spelled.values() for word in parts if _is_keyword(word))
    if max(keywords.values(), default=0) < 2:  # a measure would come back with each place
        lasts = Counter(parts[-1] for parts in spelled.values())
        endings |= {last for last in lasts if lasts[last] > 1 and words.names_a_place(last)}
    names = {tuple(filter(_is_own_word, parts)) for parts in spelled.values()}
    if len(names) < len(spelled):  # a place has several columns, so some words are measures
        return set()
    return {
        at
        for at, parts in spelled.items()
        if parts[-1] in endings
        and any(map(_is_own_word, parts[:-1]))
        and not (says(words.NOUN, roles.headers[at]) or roles.mostly(is_fraction, at))
        and not {"in", "to", "at", "from", "per"} & {*parts}
    }


def _is_keyword(word: str) -> bool:
    return words.count_role(word) is not None or says(words.NO_COUNT, word)


def _is_own_word(word: str) -> bool:
    return not _is_keyword(word)


def places_under_a_total(grid: Grid, roles: Roles) -> dict[int, str]:
    """Headers that add one word to another's, and whose counts add up to it. Each has its name."""
    spelled = {at: tuple(plain(roles.headers[at]).split()) for at in roles.numeric}
    by_words = {parts: at for at, parts in spelled.items()}
    families: dict[int, dict[int, str]] = {}
    for at, parts in spelled.items():
        for rest, end in ((parts[1:], 0), (parts[:-1], -1)):
            if rest and rest in by_words:
                name = re.split(r"[\W_]+", roles.headers[at].strip("_ ()"))[end]
                families.setdefault(by_words[rest], {})[at] = name
    for whole, names in families.items():
        parts_counts = np.array([numbers(grid.columns[at]) for at in names])
        is_count = words.patient_merit(roles.headers[whole]) > 1
        total = np.nansum(numbers(grid.columns[whole]))
        if len(names) > 2 and is_count and abs(np.nansum(parts_counts) - total) < _UNPLACED * total:
            return {whole: OUR_TOTAL, **names}
    return {}


def bare_names(grid: Grid, roles: Roles, meanings: Meanings) -> set[int]:
    """The headers that would be a place's name and no more, if the table were wide.

    Beside “North” and “South”, “Royal Free” is a third name. “North free” is not: it shares one.
    """
    rests = {at: words.remainder(roles.headers[at]) for at in roles.free(roles.numeric)}
    bare = {
        at for at in rests if at not in meanings and not says(words.NO_COUNT, roles.headers[at])
    }
    uses = Counter(rests.values())
    worded = set()
    for at, rest in rests.items():
        header, role = roles.headers[at], meanings.get(at, ("", 0))[0]
        if at not in bare and rest and uses[rest] == 1 and not says(words.NOUN, header):
            weak = role.endswith(("free", "capacity", "icu"))
            if words.names_a_place(header) or weak or (grid.turned and len(bare) > len(rests) / 2):
                worded.add(at)
        room = role.endswith(("admissions", "discharges")) and says(words.ROOM, header)
        if room and not says(words.NOUN, header) and (not rest or uses[rest] == 1):
            worded.add(at)
    return bare | worded if bare else set()


def looks_wide(grid: Grid, roles: Roles, meanings: Meanings, bare: set[int]) -> bool:
    if roles.counts or {"place", "ward"} & {*roles.columns}:
        return False
    free = roles.free(roles.numeric)
    names = {at: words.remainder(roles.headers[at]) for at in free}
    if _repeat_their_measures(grid, names, meanings):
        return True
    names |= {at: roles.headers[at] for at in bare if names[at]}
    places = {at: name for at, name in names.items() if words.names_a_place(name)}
    if any(role == "beds" and at not in {*places, *bare} for at, (role, _) in meanings.items()):
        return False
    has_total = bool(roles.saying(words.EVERYWHERE, free))
    several = sum(map(bool, names.values())) > 1
    return several and (len({*places.values()}) > 1 or has_total or grid.turned)


def _repeat_their_measures(grid: Grid, names: dict[int, str], meanings: Meanings) -> bool:
    """“North” and “South” each have beds and something more, and hold different patients.

    “Morning” and “Evening” hold the same ones, so their counts are alike or change together.
    """
    meant = {at: meanings[at][0] for at in names if at in meanings}
    beds = [at for at, role in meant.items() if role == "beds"]
    uses = Counter(names[at] for at in meant)
    if not 1 < len(beds) == len({names[at] for at in beds}):
        return False
    no_places = (words.SUMMARY, words.ASIDE, words.TREATED, words.EVERYONE)
    for at in beds:
        worded = any(says(pattern, grid.columns[at].header) for pattern in no_places)
        if worded or not names[at] or uses[names[at]] < 2 or says(words.DISEASE, names[at]):
            return False
    counts = [numbers(grid.columns[at]) for at in beds[:_MOST_COMPARED]]
    return all(
        change_together(one, other) < 0.5
        and (len(beds) > 3 or np.nanmean(np.abs(one - other)) > 0.1 * np.nanmean(one + other) / 2)
        for one, other in combinations(counts, 2)
    )


def spread_percentages(roles: Roles, recipe: Recipe, log: Log) -> None:
    """A column of percentages for each place. Unless the file says of what, that is asked."""
    headers = {at: roles.headers[at] for at in roles.rates}
    signed = {at for at in headers if roles.mostly(lambda cell: cell.endswith("%"), at)}
    meant = {at for at in headers if words.percent_role(headers[at]) == "percent"}
    if roles.free(roles.numeric) or len(headers) < 2:
        return
    if not all(at in signed | meant or says(words.PERCENT, headers[at]) for at in headers):
        return
    names = {at: _without_percent(header, at in meant) for at, header in headers.items()}
    if len({*names.values()}) < len(names) or any(says(words.NO_COUNT, n) for n in names.values()):
        return
    is_said = len(meant) > len(headers) / 2 or any(says(words.OCCUPANCY, t) for t in log.titles)
    if not is_said and recipe.options.get("counts") != "percent":
        if any(map(words.names_a_place, names.values())) or len(signed) == len(headers):
            note = info("own.ask.percentages", columns=[*headers.values()][:_MOST_COMPARED])
            raise log.ask(note, [Answer.option("counts", "percent")])
        return
    log.options["layout"] = "wide"
    log.note(info("own.note.wide"))
    roles.across = {at: (name, "percent") for at, name in names.items()}
    roles.labels["percent"] = next(iter(headers.values()))


def _without_percent(header: str, says_occupancy: bool) -> str:
    kept = (word for word in header.replace("%", " ").split() if plain(word))
    name = " ".join(word for word in kept if not says(words.RATE, word))
    return (words.remainder(name) if says_occupancy else name) or OUR_TOTAL


def _fixed_beds(grid: Grid, roles: Roles, meanings: Meanings) -> set[int]:
    """“Authorised beds” that never change, beside columns of patients, are no further place."""
    if not any(role == "beds" and plainness > 1 for role, plainness in meanings.values()):
        return set()
    rests = Counter(words.remainder(header) for header in roles.headers)
    return {
        at
        for at, meaning in meanings.items()
        if meaning == ("beds", 1) and is_fixed(grid.columns[at])
        if rests[rest := words.remainder(roles.headers[at])] == 1 and not words.names_a_place(rest)
    }


def spread(
    grid: Grid,
    roles: Roles,
    meanings: Meanings,
    bare: set[int],
    recipe: Recipe,
    log: Log,
) -> None:
    fixed = _fixed_beds(grid, roles, meanings) - bare
    counted = recipe.options.get("counts", "beds")
    log.options["layout"] = "wide"
    log.note(info("own.note.wide"))
    if "layout" in recipe.options and (family := places_under_a_total(grid, roles)):
        shared = recipe.options.get("counts") or meanings.get(next(iter(family)), (counted,))[0]
        roles.across = {at: (name, shared) for at, name in family.items()}
        return
    occupied, patients = (
        {words.remainder(roles.headers[at]) for at in meanings if meanings[at] == ("beds", plainly)}
        for plainly in (4, 2)
    )
    has_counts = not all(says(words.MEAN, roles.headers[at]) for at in meanings)
    lone: dict[str, list[int]] = {}
    the_rest = [header for header in roles.headers if words.is_the_rest(header, "covid")][:1]
    for at in roles.free(roles.numeric):
        header, role = roles.headers[at], meanings[at][0] if at in meanings else None
        place = words.remainder(header)
        if role and says(words.MEAN, header) and has_counts:
            continue  # it would be added to the counts that it smooths
        if not place and any(words.is_the_rest(other, header) for other in the_rest):
            place = next((word for word in header.split() if says(words.DISEASE, word)), header)
        if meanings.get(at) == ("beds", 1) and (
            place in occupied or (place in patients and is_steady(grid.columns[at]))
        ):
            role = "capacity"
        if at in fixed:
            lone.setdefault("capacity", []).append(at)
        elif at not in bare and not place and role in ("capacity", "icu_capacity"):
            lone.setdefault(role, []).append(at)
        elif at not in bare and role and (place or says(words.TOTAL, header)):
            roles.across[at] = (place or OUR_TOTAL, role)
        elif at in bare or role == "icu":  # ICU is a ward here
            roles.across[at] = (header, counted)
            roles.labels.setdefault("percent", header)
            if "measure" not in roles.columns:
                log.options["counts"] = counted
            if "measure" not in roles.columns and "counts" not in recipe.options:
                log.note(warning("own.note.wide_assumed", role=info(f"own.role.{counted}")))
    for role, rivals in lone.items():
        best = roles.saying(words.TOTAL, rivals) or rivals
        if len(best) == 1 and roles.across:
            roles.across[best[0]] = (ALL_PLACES, role)
