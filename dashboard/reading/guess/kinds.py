"""What kind of numbers a column holds, from its values and its header together."""

import re
from collections.abc import Container

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.added_columns import PLUS
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import ROWS_TESTED, Field, numbers
from dashboard.reading.guess.movement import rises_and_falls
from dashboard.reading.words import BARE_BEDS, PATIENTS, Meaning, Plainly

Meanings = dict[Field, Meaning]
_FEW_ROWS = 7
_FOUR_WEEKS, _SIX_WEEKS = 28, 42
_RISES = 20  # for each fall
_SMALL_UNIT = 15


def set_aside_non_counts(draft: Draft, places: Container[Field]) -> None:
    """Rates, flags, years, codes and the parts of a sum get no role by guess."""
    for field in draft.free(draft.textual):
        field.left_out = "rate" * field.mostly(lambda cell: cell.endswith("%"))
    free = draft.free(draft.numeric)
    others = len(free) - 1
    for field in (field for field in free if field not in places):
        field.left_out = _kind(field, draft, has_rival=others > 0)
        others -= bool(field.left_out)
    sums = (header.split(PLUS) for header in draft.grid.by_header if PLUS in header)
    parts = {name for names in sums if {*names} <= {*draft.grid.by_header} for name in names}
    for field in draft.free(draft.numeric):
        if field.header in parts and field.role:
            field.left_out = "part"
            draft.numeric.remove(field)


def _kind(field: Field, draft: Draft, has_rival: bool) -> str:
    rows = len(draft.grid)
    if field.says("rate") or (field.says("incidence") and field.has_fractions):
        return "rate"
    if field.role in ("beds", "icu", "non_icu") and _is_a_change(field):
        return "change"
    if not field.role and words.percent_role(field.header):  # “Auslastung” is never patients
        return "rate"
    # A small unit may never have two patients, so the header must point elsewhere too.
    is_binary = len(field.texts) <= 3 and {*field.texts} <= {"0", "1", ""}
    is_elsewhere = field.role and field.rest and not field.says("noun", "a_place")
    if is_binary and (field.says("flag") or is_elsewhere):
        return "flag"
    if field.role or rows < _FEW_ROWS or not has_rival:
        return ""
    is_running = (np.diff(numbers(field.column.take(slice(ROWS_TESTED)))) == 1).all()
    is_padded = field.mostly(lambda cell: re.fullmatch(r"0\d+", cell))
    return "code" * bool(is_running or is_padded or field.says("code"))


def _is_a_change(field: Field) -> bool:
    """A census is never negative. One mark for a missing count, such as -1, may be."""
    falls = {text for text in field.texts if re.fullmatch(r"[-−]\d+", text)}
    return len(falls) > 2 and field.column.each(falls.__contains__).mean() > 0.05


def meanings_in(draft: Draft) -> Meanings:
    """Of the free columns: by their headers, as far as their numbers bear those out."""
    counts = [field for field in draft.free(draft.numeric) if field.role]
    # A column such as "12 beds" is read too, so that its cells are refused and not ignored.
    covered = {"", *(field.role for field in counts)}
    counts += [
        f for f in draft.free(draft.textual) if f.role not in covered and f.mostly(_has_count)
    ]
    meanings = {field: _by_itself(field, draft) for field in counts}
    if "beds" in {*draft.roles, *(role for role, _ in meanings.values())}:
        meanings = {
            field: meaning
            for field, meaning in meanings.items()
            if not (meaning.role == "admissions" and words.may_be_visitors(field.header))
        }
    roles = [*draft.roles.items(), *((meant.role, field) for field, meant in meanings.items())]
    if {role for role, field in roles if field.role == "beds"} == {"admissions"}:
        # Where the “Hospitalised” are those who came, so are those under “ICU”.
        icu = (f for f in meanings if meanings[f].role == "icu" and not f.says("noun", "present"))
        meanings |= dict.fromkeys(icu, Meaning("icu_admissions", Plainly.BARE))
    for field in _running_totals(meanings, draft):
        field.left_out = "running"
        del meanings[field]
    meant = [role for role, _ in meanings.values()]
    is_alone = meant.count("beds") == 1
    has_share = "percent" in {*draft.roles, *(words.percent_role(f.header) for f in draft.rates)}
    # Steady “beds” are what a percentage, or the free beds, are a part of.
    is_a_whole = len(draft.grid) > 5 and (has_share or ("free" in meant and is_alone))
    # Patients who come and go would move a census.
    has_flows = "admissions" in meant and is_alone and len(draft.grid) >= _FOUR_WEEKS
    for field, meaning in meanings.items():
        if meaning == BARE_BEDS and field.is_steady:
            if is_a_whole or (has_flows and _stands_still(field, draft)):
                meanings[field] = meaning._replace(role="capacity")
        elif meaning == ("icu", Plainly.BARE) and field.says("noun") and field.is_fixed:
            meanings[field] = meaning._replace(role="icu_capacity")
    return meanings


def _running_totals(meanings: Meanings, draft: Draft) -> list[Field]:
    """Those who were ever in, beside a census that rises and falls."""
    fields = [f for f in meanings if meanings[f].role in ("beds", "icu", "icu_admissions")]
    moves = {f: sorted(rises_and_falls(draft.of_one_place(f))) for f in fields}
    census = any(meanings[f].role == "beds" and 4 * few > many for f, (few, many) in moves.items())
    ratios = {"icu_admissions": 4} | dict.fromkeys(("beds", "icu"), _RISES if census else np.inf)
    least = {f: max(_SIX_WEEKS, ratios[meanings[f].role] * max(moves[f][0], 1)) for f in fields}
    return [field for field in fields if moves[field][1] >= least[field]]


def _by_itself(field: Field, draft: Draft) -> Meaning:
    role, plainly = meaning = words.meaning_of(field.header)
    if words.may_mean_free(field.header) and not field.is_steady:
        role = role.replace("capacity", "free")
    elif role == "beds" and words.may_have_come(field.header):
        role = draft.given.options.get("counts", role)
    elif meaning == PATIENTS and draft.roles["date"].says("entry"):
        return Meaning("admissions")  # by the day on which they came
    return Meaning(role, plainly)


def _stands_still(field: Field, draft: Draft) -> bool:
    """The bare header “beds” is the role's own name, and a small unit may stay the same."""
    is_large = field.words != ["beds"] and np.nanmedian(field.numbers) > _SMALL_UNIT
    return bool(is_large) and not draft.moves_daily(field)


def _has_count(cell: str) -> bool:
    return len(cell) < 20 and re.search(r"\d", cell) is not None and "%" not in cell
