"""A header is trusted as far as it is understood. The numbers or the user must do the rest."""

from collections import Counter

import numpy as np

from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import within
from dashboard.reading.guess.stays.unnamed import has_stated_lengths
from dashboard.reading.guess.vocabulary import kind_of, unexplained
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer, Log, last_values, role_name
from dashboard.reading.recipe import COUNT_ROLES, OPTIONS, STAY_ROLES, Recipe
from dashboard.reading.values.spelling import plain
from dashboard.topics import DOUBTS, About
from models.core.notes import Note, info, warning
from models.core.observations import Array

_FEWEST_DAYS = 7
_USUAL_FULLNESS = (0.6, 1.05)
_RIVALS_OFFERED = 6


def confirmation(note: Note) -> Recipe | None:
    """The choice with which a user says that a doubted reading is right."""
    if note.topic not in DOUBTS or "choice" not in note.values:
        return None
    name, value = str(note.values["remedy"]), str(note.values["choice"])
    return Recipe(options={name: value}) if name in OPTIONS else Recipe({name: value})


def check_counts(series: dict[str, Array], draft: Draft) -> None:
    """`series` are as the file has them, by role."""
    table, given = draft.table, draft.given
    headers = {r: table.header(r) for r in COUNT_ROLES if r in series and r != "reporting"}
    if draft.across and "measure" not in draft.roles:
        unknown = _shared_by_the_places(draft)
        headers |= {role: field.header for field, (_, role) in reversed(draft.across.items())}
    else:
        unknown = {role: _unexplained(header, role) for role, header in headers.items()}
    scope, borne_out = _scope(unknown), _borne_out(series)
    scope |= {word for role in given.columns for word in unknown.get(role, ())}
    for role, header in headers.items():
        left = [word for word in unknown.get(role, ()) if word not in scope]
        remedy, choice = _way_to_confirm(role, draft)
        is_chosen = (
            remedy in {*given.columns, *given.options} or given.options.get("counts") == role
        )
        # A plan or a forecast fits the other counts as well as the truth does.
        if not left or is_chosen or (role in borne_out and not says(header, "foreseen")):
            continue
        if remedy == role and role in ("beds", "admissions"):
            _ask_about_rivals(role, draft)
        _doubt(header, role, left, (remedy, choice), draft.log)


def check_stays(draft: Draft) -> None:
    for role in filter(draft.is_guessed, STAY_ROLES):
        left = unexplained(header := draft.header(role), role)
        if not left or says(header, "foreseen"):
            continue
        if role.startswith("icu") or not has_stated_lengths(draft):
            _doubt(header, role, left, (role, header), draft.log)


def _unexplained(header: str, role: str) -> list[str]:
    """Parts were added up because they make a whole, whatever tells them apart."""
    return _common([unexplained(part, role) for part in header.split(PLUS)])


def _common(lists: list[list[str]]) -> list[str]:
    shared = {*lists[0]}.intersection(*lists[1:])
    return [word for word in lists[0] if word in shared]


def _shared_by_the_places(draft: Draft) -> dict[str, list[str]]:
    """A word that comes back with every place is no place's name: it says what is counted."""
    headers: dict[str, list[str]] = {}
    for field, (place, role) in draft.across.items():
        if not says(place, "everywhere"):
            headers.setdefault(role, []).append(field.header)
    shared = {}
    for role, named in headers.items():
        common = _common([unexplained(header, role) for header in named]) if len(named) > 1 else []
        shared[role] = [word for word in common if not says(word, "site", "ward")]
    return shared


def _scope(unknown: dict[str, list[str]]) -> set[str]:
    """A word on both the patients and their admissions names what the whole table is about."""
    events = {"admissions", "discharges"}
    uses = Counter(
        word
        for kinds in (events, {"beds"})
        for word in {w for role, left in unknown.items() if kind_of(role) in kinds for w in left}
    )
    return {word for word in uses if uses[word] > 1 and not says(word, "foreseen")}


def _borne_out(series: dict[str, Array]) -> set[str]:
    """Lying within another count proves nothing: any part of the patients does."""
    roles = set()
    for patients, prefix in (("beds", ""), ("icu", "icu_"), ("non_icu", "non_icu_")):
        if {patients, capacity := f"{prefix}capacity"} <= {*series}:
            known = ~np.isnan(series[patients]) & (series[capacity] > 0)
            fullness = series[patients][known] / series[capacity][known]
            if known.any() and _USUAL_FULLNESS[0] <= np.median(fullness) <= _USUAL_FULLNESS[1]:
                roles.add(patients)
    flows = {"beds", "admissions", "discharges"}
    if flows <= {*series}:
        net = series["admissions"] - series["discharges"]
        change = np.diff(series["beds"])
        for gain in (net, net - series.get("deaths", 0)):
            # The census may be taken before the day's movements, or after them.
            if _explains(gain[:, 1:], change) or _explains(gain[:, :-1], change):
                roles |= flows
    return roles


def _explains(gain: Array, change: Array) -> bool:
    known = ~np.isnan(gain + change)
    missed = ((gain - change)[known] ** 2).sum()
    return bool(known.sum() >= _FEWEST_DAYS and missed < (change[known] ** 2).sum() / 4)


def _way_to_confirm(role: str, draft: Draft) -> tuple[str, str]:
    if "measure" in draft.roles:
        return "measure", draft.header("measure")
    if draft.across:
        return "counts", draft.given.options.get("counts", role if role == "percent" else "beds")
    return role, draft.header(role)


def _ask_about_rivals(role: str, draft: Draft) -> None:
    """An unused column that holds the doubted one, and could be the count itself."""
    doubted = draft.roles[role]
    others = [
        field.header
        for field in draft.numeric
        if field not in draft.roles.values() and field.left_out in ("", "rival")
        if field.role in ("", role) and field.words and not unexplained(field.header, role)
        if not (field.is_steady or field.has_fractions or within(field.numbers, doubted.numbers))
        if within(doubted.numbers, field.numbers)
    ][:_RIVALS_OFFERED]
    if others:
        about = {"values": last_values(doubted.numbers), "role": role_name(role)}
        note = info("own.ask.header", column=doubted.header, columns=others, **about)
        raise draft.log.ask(note, (Answer.role(name, role) for name in (*others, doubted.header)))


def _doubt(header: str, role: str, left: list[str], way: tuple[str, str], log: Log) -> None:
    as_written = {plain(word): word for word in header.replace("_", " ").split()}
    log.notes = [
        note
        for note in log.notes
        if (note.topic, note.values.get("column")) != (About.ASSUMED_ROLE, header)
    ]
    unknown = " ".join(as_written.get(word, word).strip("(),:") for word in dict.fromkeys(left))
    about = {"column": header, "role": role_name(role), "words": unknown}
    log.note(warning("doubt.header", About.DOUBTED_ROLE, **about, remedy=way[0], choice=way[1]))
