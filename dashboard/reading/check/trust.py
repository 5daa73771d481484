"""A header is trusted as far as it is understood. The numbers or the user must do the rest."""

from collections import Counter

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.kinds import is_fraction, is_steady, numbers, within
from dashboard.reading.guess.unnamed_stays import has_stated_lengths
from dashboard.reading.guess.vocabulary import kind_of, unexplained
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import COUNT_ROLES, OPTIONS, Recipe
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from dashboard.topics import DOUBTS, About
from models.core.notes import Note, info, warning
from models.core.observations import Array

_FEWEST_DAYS = 7
_USUAL_FULLNESS = (0.6, 1.05)
_CLOSE = 0.03
_RIVALS_OFFERED = 6


def confirmation(note: Note) -> Recipe | None:
    """The choice with which a user says that a doubted reading is right."""
    if note.topic not in DOUBTS or "choice" not in note.values:
        return None
    name, value = str(note.values["remedy"]), str(note.values["choice"])
    return Recipe(options={name: value}) if name in OPTIONS else Recipe({name: value})


def check_counts(
    grid: Grid, series: dict[str, Array], roles: Roles, recipe: Recipe, log: Log
) -> None:
    """`series` are as the file has them, by role."""
    headers = {
        role: roles.header(role) for role in COUNT_ROLES if role in series and role != "reporting"
    }
    if roles.across and "measure" not in roles.columns:
        unknown = _shared_by_the_places(roles)
        headers |= {role: roles.headers[at] for at, (_, role) in reversed(roles.across.items())}
    else:
        unknown = {role: _unexplained(header, role) for role, header in headers.items()}
    scope, borne_out = _scope(unknown), _borne_out(series)
    scope |= {word for role in recipe.columns for word in unknown.get(role, ())}
    for role, header in headers.items():
        left = [word for word in unknown.get(role, ()) if word not in scope]
        remedy, choice = _way_to_confirm(role, roles, recipe)
        is_chosen = remedy in {*recipe.columns, *recipe.options}
        is_chosen |= recipe.options.get("counts") == role
        # A plan or a forecast fits the other counts as well as the truth does.
        if not left or is_chosen or (role in borne_out and not says(words.FORESEEN, header)):
            continue
        if remedy == role:
            _ask_about_rivals(role, grid, roles, log)
        _doubt(header, role, left, (remedy, choice), log)


def check_stays(grid: Grid, roles: Roles, log: Log) -> None:
    unknown = {
        role: unexplained(roles.header(role), role)
        for role in ("admitted", "discharged", "icu_admitted", "icu_discharged")
        if roles.is_guessed(role) and not says(words.FORESEEN, roles.header(role))
    }
    if any(unknown.values()) and has_stated_lengths(grid, roles):
        unknown = {role: left for role, left in unknown.items() if role.startswith("icu")}
    for role, left in unknown.items():
        if left:
            _doubt(roles.header(role), role, left, (role, roles.header(role)), log)


def _unexplained(header: str, role: str) -> list[str]:
    """Parts were added up because they make a whole, whatever tells them apart."""
    return _common([unexplained(part, role) for part in header.split(PLUS)])


def _common(lists: list[list[str]]) -> list[str]:
    shared = {*lists[0]}.intersection(*lists[1:])
    return [word for word in lists[0] if word in shared]


def _shared_by_the_places(roles: Roles) -> dict[str, list[str]]:
    """A word that comes back with every place is no place's name: it says what is counted."""
    headers: dict[str, list[str]] = {}
    for at, (place, role) in roles.across.items():
        if not says(words.EVERYWHERE, place):
            headers.setdefault(role, []).append(roles.headers[at])
    shared = {}
    for role, named in headers.items():
        common = _common([unexplained(header, role) for header in named]) if len(named) > 1 else []
        shared[role] = [w for w in common if not (says(words.SITE, w) or says(words.WARD, w))]
    return shared


def _scope(unknown: dict[str, list[str]]) -> set[str]:
    """A word on both the patients and their admissions names what the whole table is about."""
    events = {"admissions", "discharges"}
    uses = Counter(
        word
        for kinds in (events, {"beds"})
        for word in {w for role, left in unknown.items() if kind_of(role) in kinds for w in left}
    )
    return {word for word in uses if uses[word] > 1 and not says(words.FORESEEN, word)}


def _borne_out(series: dict[str, Array]) -> set[str]:
    """Lying within another count proves nothing: any part of the patients does."""
    roles = set()
    for patients, prefix in (("beds", ""), ("icu", "icu_"), ("non_icu", "non_icu_")):
        capacity, free = f"{prefix}capacity", f"{prefix}free"
        if not {patients, capacity} <= {*series}:
            continue
        if _USUAL_FULLNESS[0] <= _ratio(series[patients], series[capacity]) <= _USUAL_FULLNESS[1]:
            roles.add(patients)
        if free in series and _match(series[patients], series[capacity] - series[free]):
            roles |= {patients, capacity, free}
    parts = {"beds", "icu", "non_icu"}
    if parts <= {*series} and _match(series["beds"], series["icu"] + series["non_icu"]):
        roles |= parts
    flows = {"beds", "admissions", "discharges"}
    if flows <= {*series}:
        net = series["admissions"] - series["discharges"]
        change = np.diff(series["beds"])
        for gain in (net, net - series.get("deaths", 0)):
            # The census may be taken before the day's movements, or after them.
            if _explains(gain[:, 1:], change) or _explains(gain[:, :-1], change):
                roles |= flows
    return roles


def _ratio(part: Array, whole: Array) -> float:
    known = ~np.isnan(part) & (whole > 0)
    return float(np.median(part[known] / whole[known])) if known.any() else np.nan


def _match(one: Array, other: Array) -> bool:
    return _ratio(np.abs(one - other), other) <= _CLOSE


def _explains(gain: Array, change: Array) -> bool:
    known = ~np.isnan(gain + change)
    missed = ((gain - change)[known] ** 2).sum()
    return bool(known.sum() >= _FEWEST_DAYS and missed < (change[known] ** 2).sum() / 4)


def _way_to_confirm(role: str, roles: Roles, recipe: Recipe) -> tuple[str, str]:
    if "measure" in roles.columns:
        return "measure", roles.header("measure")
    if roles.across:
        return "counts", recipe.options.get("counts", "percent" if role == "percent" else "beds")
    return role, roles.header(role)


def _ask_about_rivals(role: str, grid: Grid, roles: Roles, log: Log) -> None:
    """An unused column that holds the doubted one, and could be the count itself."""
    if role not in ("beds", "admissions"):
        return
    doubted = grid.columns[roles.columns[role]]
    unused = [at for at in roles.numeric if roles.left_out.get(at) == "rival"]
    rivals = [
        column
        for at in sorted([*unused, *roles.free(roles.numeric)])
        if not (is_steady(column := grid.columns[at]) or roles.mostly(is_fraction, at))
        and _could_be(role, column.header)
        and within(numbers(doubted), numbers(column))
        and not within(numbers(column), numbers(doubted))
    ][:_RIVALS_OFFERED]
    if rivals:
        about = {"values": last_values(numbers(doubted)), "role": info(f"own.role.{role}")}
        others = [column.header for column in rivals]
        note = info("own.ask.header", column=doubted.header, columns=others, **about)
        raise log.ask(note, (Answer.role(name, role) for name in (*others, doubted.header)))


def _could_be(role: str, header: str) -> bool:
    meant = (words.count_role(header) or [role])[0]
    return meant == role and bool(plain(header)) and not unexplained(header, role)


def _doubt(header: str, role: str, left: list[str], way: tuple[str, str], log: Log) -> None:
    as_written = {plain(word): word for word in header.replace("_", " ").split()}
    log.notes = [
        note
        for note in log.notes
        if (note.topic, note.values.get("column")) != (About.ASSUMED_ROLE, header)
    ]
    unknown = " ".join(as_written.get(word, word).strip("(),:") for word in dict.fromkeys(left))
    about = {"column": header, "role": info(f"own.role.{role}"), "words": unknown}
    log.note(warning("doubt.header", About.DOUBTED_ROLE, **about, remedy=way[0], choice=way[1]))
