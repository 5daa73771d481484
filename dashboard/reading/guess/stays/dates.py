"""Which of several dates starts or ends a stay: the one that happened, and not one foreseen."""

from dashboard.reading.cells.grid import Whole
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import ROWS_TESTED, Field, headers, preferring
from dashboard.reading.guess.vocabulary import unexplained
from dashboard.reading.log import Answer, role_name
from dashboard.reading.values.dates import BLANK, EARLIEST, is_date, readings_of, without_time
from dashboard.topics import About
from models.core.notes import info, warning

_SAME_DAY = 0.95


def maybe_dated(draft: Draft) -> list[Field]:
    """A column of discharges is mostly empty, or says "still in", early in a wave."""
    return [
        field
        for field in draft.fields
        if field in draft.dated
        or (field not in draft.numeric and field.says("date"))
        or (field in draft.textual and any(map(is_date, field.sample)))
    ]


def readings(field: Field) -> Whole:
    """Of rows from all along the column, under each order of day and month."""
    codes = field.codes[:: max(len(field.codes) // ROWS_TESTED, 1)]
    return readings_of([without_time(field.texts[code]) for code in codes.tolist()])


def give_date(role: str, candidates: list[Field], draft: Draft) -> None:
    # A time of day may be written on a database's empty date.
    rivals = [f for f in candidates if len(candidates) > 1 and (readings(f) >= EARLIEST).any()]
    rivals = preferring(
        rivals or candidates[:1],
        lambda field: not field.says("foreseen"),
        # As “Discharge date” is beside “Discharge letter date”, and “Admitted” beside “Arrived”.
        lambda field: not (field.says("arrival") or unexplained(field.header, role)),
        lambda field: not field.says("a_place"),
    )
    if not draft.give(role, rivals):
        return
    if not all(_same_days(rivals[0], other) for other in rivals[1:]):
        del draft.roles[role]
        note = info("stays.which_date", columns=headers(rivals), role=role_name(role))
        raise draft.log.ask(note, (Answer.role(field.header, role) for field in rivals))
    if rivals[0].says("foreseen"):
        about = {"column": rivals[0].header, "role": role_name(role)}
        draft.log.note(warning("doubt.foreseen_dates", About.DOUBTED_ROLE, **about))


def _same_days(one: Field, other: Field) -> bool:
    agree = readings(one)[:, :, None] == readings(other)[:, None, :]
    dated = (readings(one) > BLANK).any(axis=0)
    return bool(agree.mean(axis=0)[dated].max(initial=0) >= _SAME_DAY)
