"""Which column says when each row was published."""

from dashboard.reading.cells.grid import keys_of
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field


def guess_as_of(draft: Draft) -> None:
    """A lone column of dates is the day of the count, whatever it is called."""
    dated = draft.free(draft.dated)
    calendar = {*dated, *draft.saying([*draft.numeric, *draft.textual], "week")}
    if len(calendar) + ("date" in draft.roles) < 2:
        return
    varied = [field for field in dated if len(field.texts) > 1]
    sure = draft.saying(varied, "as_of")
    if sure and _lies_in_its_week(sure[0], calendar) and draft.give("date", sure):
        return
    draft.give("as_of", sure)
    if not draft.is_told("repeats"):
        named = draft.saying(varied, "published")
        draft.give("as_of", [field for field in named if _tells_apart(field, draft)])


def _lies_in_its_week(days: Field, calendar: set[Field]) -> bool:
    """Daily counts “as of” a day, with that day's week beside them. A release has several weeks."""
    return all(
        other.says("week")
        and keys_of(days.codes, other.codes).max() < len(days.texts)
        and len(other.texts) < len(days.texts)
        for other in calendar - {days}
    )


def _tells_apart(field: Field, draft: Draft) -> bool:
    """Whether rows come again under another value of this column."""
    labels = draft.saying(draft.numeric, "site", "ward", "week", "year")
    keys = keys_of(*(other.codes for other in {*draft.dated, *draft.textual, *labels} - {field}))
    return bool(keys_of(keys, field.codes).max() > keys.max())
