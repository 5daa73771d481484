"""Works out what each column of numbers counts."""

import numpy as np

from dashboard.reading import labels, words
from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.guess.columns import ask_which_column
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import agree, headers, preferring, saying, within
from dashboard.reading.guess.kinds import Meanings, meanings_in, set_aside_non_counts
from dashboard.reading.guess.movement import change_together
from dashboard.reading.guess.rivals import give_best
from dashboard.reading.guess.wide import bare_names, looks_wide, named_alike, spread, spread_shares
from dashboard.reading.log import NAMES_SHOWN, Answer
from dashboard.reading.recipe import COUNT_ROLES
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import BARE_BEDS
from dashboard.topics import About
from models.core.notes import Refusal, info

_NOT_PATIENTS = {role for role in COUNT_ROLES if role.endswith(("capacity", "free", "reporting"))}
# Intensive care comes last, because it must fit the other counts.
_IN_TURN = sorted(COUNT_ROLES, key=lambda role: role == "icu")


def assign_counts(draft: Draft) -> None:
    names = set() if draft.places else named_alike(draft)
    reporting = draft.saying([*draft.numeric, *draft.textual], "reporting")
    # A share says more than a number of hospitals, which may also have merged.
    draft.give("reporting", saying(reporting, "rate") or reporting)
    _give_planned(draft)
    set_aside_non_counts(draft, names)
    meanings = meanings_in(draft)
    layout = "wide" if "measure" in draft.roles else draft.given.options.get("layout")
    bare = names | bare_names(meanings, draft)
    if layout == "wide" or (not layout and looks_wide(meanings, bare, draft)):
        spread(meanings, bare, draft)
    else:
        _give_in_turn(meanings, draft)
    if not (draft.across or draft.counts or draft.places or "measure" in draft.roles):
        spread_shares(draft)
    if not (draft.across or {"capacity", "free"} <= draft.counts or draft.counts - _NOT_PATIENTS):
        if draft.rates and not draft.free(draft.numeric):
            raise Refusal("own.only_rates", columns=headers(draft.rates[:NAMES_SHOWN]))
        if not (draft.free(draft.numeric + draft.textual) or draft.counts):
            raise Refusal("own.empty")
        raise ask_which_column(draft)
    used = {*draft.roles.values(), *draft.across}
    if unused := [field.header for field in draft.numeric if field not in used]:
        draft.log.note(info("own.note.unused", About.UNUSED_COLUMNS, columns=unused[:NAMES_SHOWN]))
    for field in draft.free(meanings) if not draft.across else ():
        field.left_out = "rival"


def _give_in_turn(meanings: Meanings, draft: Draft) -> None:
    for role in _IN_TURN:
        if role not in draft.given.columns:
            give_best(role, meanings, draft)
    _assume_the_rest(meanings, draft)
    if draft.is_guessed("beds") and draft.roles["beds"].says("disease"):
        _settle_bare_beds(meanings, draft)
    if draft.is_guessed("admissions") and words.names_one_route(draft.header("admissions")):
        draft.note_assumed("admissions")
    # “FZHosp free” beside the wards' “FZHosp” leaves out intensive care too.
    wards = plain(draft.header("non_icu"))
    for role in ("free", "capacity"):
        if wards and draft.is_guessed(role) and plain(draft.header(role)).startswith(wards):
            draft.give(f"non_icu_{role}", [draft.roles.pop(role)])
    _give_percentages("", {"beds", "non_icu"}, draft)
    _give_percentages("icu_", {"icu"}, draft)


def _give_planned(draft: Draft) -> None:
    """Beside all admissions. Beside the emergencies alone, the two are added up."""
    entries = draft.saying(draft.numeric, "entry")
    planned = [field for field in entries if labels.is_planned(field.header)]
    others = (field.header for field in entries if field not in planned)
    if len(planned) > 1 or all(words.names_one_route(each) or PLUS in each for each in others):
        planned = [field for field in planned if field.header == "planned_admissions"]
    draft.give("planned_admissions", planned)


def _give_percentages(prefix: str, patients: set[str], draft: Draft) -> None:
    """A percentage of beds is used only where no column counts those patients."""
    role, capacity, free = (prefix + name for name in ("percent", "capacity", "free"))
    meant = [field for field in draft.rates if words.percent_role(field.header) == role]
    meant = preferring(meant, lambda field: not field.says("aside"))
    is_needed = capacity in draft.counts or not draft.counts & {"beds", "non_icu", "icu"}
    is_known = patients & draft.counts or {capacity, free} <= draft.counts
    if len(meant) == 1 and is_needed and not is_known:
        draft.give(role, meant)


def _assume_the_rest(meanings: Meanings, draft: Draft) -> None:
    """Roles that no header names, but that the other columns leave little doubt about."""
    left = [field for field in draft.free(draft.numeric) if not field.says("no_count")]
    is_first = not draft.counts - _NOT_PATIENTS and (not draft.counts or draft.is_told("counts"))
    role, candidates = "beds", []
    if is_first:
        role = "admissions" if draft.roles["date"].says("entry") else "beds"
        role, candidates = draft.given.options.get("counts", role), left
    elif beds := draft.roles.get("beds"):  # "Beds" beside "Occupied"
        role = "capacity"
        bare = (field for field in left if meanings.get(field) == BARE_BEDS)
        wholes = [f for f in left if f.holds(beds) and not beds.says("disease")]
        wholes += saying(left, "total") if "free" in draft.roles else []
        candidates = [f for f in bare if f.is_steady or f in wholes]
    elif "icu" in draft.counts and "non_icu" not in draft.counts:
        unnamed = [field for field in left if field not in meanings]
        role = "non_icu" if (wards := saying(unnamed, "ward")) else "beds"
        candidates = wards or saying(unnamed, "every_bed")
    elif {"admissions", "discharges"} <= draft.counts and "non_icu" not in draft.counts:
        came, went = (draft.of_one_place(draft.roles[r]) for r in ("admissions", "discharges"))
        gain = np.nancumsum(came - went)
        candidates = [f for f in left if change_together(draft.of_one_place(f), gain) > 0.8]
    if len(candidates) == 1 and draft.give(role, candidates):
        draft.is_unnamed = is_first and role == "beds" and not draft.is_told("counts")
        draft.note_assumed(role)


def _settle_bare_beds(meanings: Meanings, draft: Draft) -> None:
    """“Beds” beside one disease's patients are the capacity, or else every patient."""
    patients, named = draft.roles["beds"], draft.header("beds")
    for field in draft.free(field for field in meanings if meanings[field] == BARE_BEDS):
        part, values, header = patients.numbers, field.numbers, field.header
        if field.rest or field.says("disease") or not within(part, values) or agree(part, values):
            continue
        if draft.moves_daily(field):
            answers = [Answer.role(header, "beds"), Answer.without([header])]
            if "capacity" not in draft.roles:
                answers.insert(1, Answer.role(header, "capacity"))
            raise draft.log.ask_about("bare_beds", header, values, answers, patients=named)
        if draft.give("capacity", [field]):
            draft.note_assumed("capacity")
