"""Which columns say where."""

import re

from dashboard.reading import words
from dashboard.reading.apply.header import SHEET_HEADER
from dashboard.reading.cells.grid import Whole, keys_of
from dashboard.reading.guess.breakdowns import holds_a_rate, overlaps, recounts
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, preferring, saying
from dashboard.reading.values.spelling import plain
from models.core.notes import warning

_MONTHS = 90  # days
_has_digit, _is_latin = re.compile(r"\d").search, re.compile("[a-zA-Z]").search


def guess_places(draft: Draft) -> None:
    if draft.is_stays:
        few = max(5, len(draft.grid) / 5)
        named = [field for field in _naming(draft, by_code=True) if len(field.texts) <= few]
        draft.give("place", draft.saying(named, "site"))
        draft.give("ward", draft.saying(named, "ward"))
        if "ward" in draft.roles:
            draft.give("place", draft.saying(named, "division"))
        return
    days = draft.keys()
    repeats_dates = _distinct(days) < 0.6 * len(days)
    named = _naming(draft, by_code=repeats_dates)
    if len(sites := draft.saying(named, "site")) > 1:
        # A hospital comes before its province, and its name before its code.
        sites.sort(key=lambda f: (-_distinct(days, f), f in draft.numeric, f.says("code")))
    draft.give("place", sites)
    wards = draft.saying(named, "ward")  # a Dutch “dienst” may be a shift
    draft.give("ward", preferring(wards, lambda f: len(wards) > 1 and not recounts(f, draft)))
    if ward := draft.roles.get("ward"):
        # A ward that has moved to another division would become two.
        divisions = (f for f in draft.saying(named, "division") if len(f.texts) > 1)
        alone = _distinct(days, ward)
        fitting = (f for f in divisions if _lies_in(ward, f) or _distinct(days, ward, f) > alone)
        draft.give("place", [*fitting])
    if draft.is_guessed("place") and "ward" not in {*draft.roles, *draft.given.columns}:
        place = draft.roles["place"]
        # A name that comes back in several regions, such as “Total”, needs its region.
        wider = (f for f in draft.free(sites) if _distinct(days, place, f) > _distinct(days, place))
        if region := next(wider, None):
            draft.roles |= {"place": region, "ward": place}
    is_chosen = {"place", "ward"} & {*draft.given.columns}
    is_repeated = repeats_dates and _distinct(days, *draft.places) < 0.9 * len(days)
    if is_repeated and not (is_chosen or "ward" in draft.roles):
        _guess_unnamed(draft, days)


def _naming(draft: Draft, by_code: bool) -> list[Field]:
    """Numbers name places only as codes: “Ward” may hold them, but “Ward 3” holds counts."""
    texts = [f for f in draft.textual if not (f.says("exit") or holds_a_rate(f))]
    codes = [
        field
        for field in (draft.numeric if by_code else ())
        if " " not in re.sub(r" (id|code|nr|no|number|nummer)$", "", plain(field.header))
        and not field.role
    ]
    return [field for field in (*texts, *codes) if not field.says("personal")]


def _distinct(days: Whole, *fields: Field) -> int:
    keys = keys_of(days, *(field.codes for field in fields)) if fields else days
    return int(keys.max()) + 1


def _guess_unnamed(draft: Draft, days: Whole) -> None:
    """Where dates repeat, the labels that tell their rows apart, age and sex aside, name places."""
    groups = draft.saying([*draft.textual, *draft.numeric], "breakdown")
    codes = [f for f in draft.free(draft.numeric) if f not in groups and draft.is_label(f)]
    labels = [
        field
        for field in (*draft.free(draft.textual), *codes)
        if len(field.texts) <= len(days) / 3 and not field.says("personal")
        if field.header != SHEET_HEADER or any(map(words.is_only_a_place, field.texts))
        if not ((field.says("breakdown") and overlaps(field)) or recounts(field, draft))
        if all(len(region.texts) > 1 and _lies_in(field, region) for region in draft.places)
    ]
    sizes = {field: _distinct(days, field) for field in labels if not field.says("name")}
    if max(sizes.values(), default=0) <= 0.9 * len(days):
        splitting = (f for f in sizes if f not in groups and sizes[f] > _distinct(days))
        sizes = {field: _distinct(days, field, *groups) for field in splitting}
    telling = [field for field, size in sizes.items() if size > 0.9 * len(days)]
    # Names may be people's, but not those that go with a code on every day for months.
    for code in telling[:1] if _distinct(days) >= _MONTHS else ():
        twins = [f for f in saying(labels, "name") if _lies_in(f, code) and _lies_in(code, f)]
        telling += filter(draft.is_label, twins)
        sizes |= dict.fromkeys(twins, sizes[code])
    # Of two that tell as many rows apart, a name that the page's languages type.
    telling.sort(
        key=lambda f: (f in codes, -sizes[f], f.mostly(_has_digit), not f.mostly(_is_latin))
    )
    if draft.give(draft.free_level, telling):
        draft.log.note(warning("own.note.place_assumed", column=telling[0].header))


def _lies_in(field: Field, wider: Field) -> bool:
    return _distinct(field.codes, wider) == len(field.texts)
