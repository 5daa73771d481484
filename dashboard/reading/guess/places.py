"""Which columns say where."""

import re

from dashboard.reading import words
from dashboard.reading.apply.header import SHEET_HEADER
from dashboard.reading.cells.grid import Whole, keys_of
from dashboard.reading.guess.breakdowns import holds_a_rate, overlaps, recounts
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field
from dashboard.reading.values.spelling import plain
from models.core.notes import warning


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
    draft.give("ward", draft.saying(named, "ward"))
    if draft.is_guessed("place") and "ward" not in {*draft.roles, *draft.given.columns}:
        place = draft.roles["place"]
        # A name that comes back in several regions, such as “Total”, needs its region.
        wider = (f for f in draft.free(sites) if _distinct(days, place, f) > _distinct(days, place))
        if region := next(wider, None):
            draft.roles |= {"place": region, "ward": place}
    if repeats_dates and not {"place", "ward"} & {*draft.roles, *draft.given.columns}:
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
    """Where dates repeat, the text that tells their rows apart names places."""
    sizes = {
        field: _distinct(days, field)
        for field in draft.free(draft.textual)
        if len(field.texts) <= len(days) / 3 and not field.says("personal", "name")
        if field.header != SHEET_HEADER or any(map(words.is_only_a_place, field.texts))
        if not ((field.says("breakdown") and overlaps(field)) or recounts(field, draft))
    }
    telling = [field for field, size in sizes.items() if size > 0.9 * len(days)]
    # Of two that tell as many rows apart, the one that the page's languages type.
    telling.sort(key=lambda field: (-sizes[field], not re.search("[a-zA-Z]", field.column[0])))
    if draft.give("place", telling):
        draft.log.note(warning("own.note.place_assumed", column=telling[0].header))
