"""Whether what was taken for occupied beds may count something else."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.rows import Tally
from dashboard.reading.guess.columns import ask_what_it_counts
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.forms import overlaps_itself
from dashboard.reading.guess.movement import comes_and_goes, is_flow, is_persistent
from dashboard.reading.guess.vocabulary import title_is_understood
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.values.spelling import plain, quoted
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

_FULLEST_PERCENT = 150
_EIGHT_WEEKS = 56
_FEW_SITES = 8  # more are an authority's regions, of which anything may be counted


def check_beds(tally: Tally, step: int, draft: Draft) -> None:
    if not draft.is_told("counts"):
        _check_visitors(tally, step, draft)
    if draft.is_told("counts") or "beds" in draft.given.columns or "beds" not in tally.series:
        return
    beds, log = tally.series["beds"], draft.log
    sizes = np.nan_to_num(beds).sum(axis=1) / np.maximum(np.isfinite(beds).sum(axis=1), 1)
    largest = beds[sizes.argmax()]
    if not draft.is_unnamed and log.options.get("counts") != "beds":
        _check_hospitalised(tally, largest, step, draft)
        return
    _check_titles(largest, log)
    if rival := _other_meaning(tally, sizes, step, draft):
        name = draft.table.header("beds") or tally.places[sizes.argmax()]
        raise ask_what_it_counts(name, largest, log, rival)


def _check_hospitalised(tally: Tally, beds: Array, step: int, draft: Draft) -> None:
    """They are a census if they persist like one, or stand beside admissions or a capacity.

    A census can be noisy through its reporting, so noise is a reason to ask and no proof.
    """
    across = (field.header for field, (_, role) in draft.across.items() if role == "beds")
    header = draft.table.header("beds") or next(across, "")
    if {"admissions", "capacity", "free"} & {*tally.series}:
        return
    if words.may_have_come(header, "hospitalisations"):
        is_summed = says(header, "week_sum") or overlaps_itself(beds[None])
        is_noisy = is_summed or (beds % 1 > 0).any() or not is_persistent(beds)
    elif words.may_have_come(header, "hospitalised") and "total_admissions" not in tally.series:
        is_noisy = comes_and_goes(beds)
    else:
        return
    if step == 1 and not is_noisy:
        return
    answers = [Answer.option("counts", role) for role in ("admissions", "beds")]
    # The columns beside “Hospitalised” may count something else.
    if "beds" in draft.roles and words.may_have_come(header, "hospitalised"):
        answers = [Answer.role(header, role, "beds") for role in ("admissions", "beds")]
    if not (draft.across or draft.places) and sum(f.role == "beds" for f in draft.numeric) > 2:
        # Other columns that end in its header are likely its places.
        has_parts = sum(f.header.endswith(header) for f in draft.numeric) > 2
        answers.insert(0 if has_parts else len(answers), Answer.option("layout", "wide"))
    raise draft.log.ask_about("hospitalisations", header, beds, answers)


def _check_visitors(tally: Tally, step: int, draft: Draft) -> None:
    """Bare “arrivals”, or “patients” who are other ones each day, may never have had a bed."""
    role, *others = tally.series
    if others or not draft.is_guessed(role) or draft.given.where:
        return
    header, values = draft.header(role), tally.main[np.nansum(tally.main, axis=1).argmax()]
    is_bare = words.meaning_of(header) == words.PATIENTS and not says(header, "bed", "present")
    come_daily = step == 1 and np.isfinite(values).sum() >= _EIGHT_WEEKS and is_flow(values)
    are_arrivals = role == "admissions" and says(header, "arrival")
    if are_arrivals or (role == "beds" and is_bare and come_daily):
        answers = (Answer.role(header, r, role) for r in ("attendances", "admissions", "beds"))
        raise draft.log.ask_about("counts", header, values, answers)


def _check_titles(beds: Array, log: Log) -> None:
    """Where no header says what is counted, a title above them may."""
    for title in log.titles:
        role = words.title_role(title)
        about = {"title": quoted(title), "values": last_values(beds)}
        if role == "free":
            raise log.ask(info("own.ask.free_title", **about), [Answer.option("counts", "beds")])
        is_share = role == "percent" and np.nanmax(beds) <= _FULLEST_PERCENT
        if role and (is_share or (role == "admissions" and not is_persistent(beds))):
            answers = (Answer.option("counts", meant) for meant in (role, "beds"))
            raise log.ask(info("own.ask.title", **about), answers)
    if not all(map(title_is_understood, log.titles)):
        # Titles are never stored, so it is not quoted.
        log.note(warning("doubt.title", About.DOUBTED_ROLE, remedy="counts", choice="beds"))


def _other_meaning(tally: Tally, sizes: Array, step: int, draft: Draft) -> str | None:
    """What to offer first, if anything speaks against taking bare numbers for occupied beds."""
    beds, log = tally.series["beds"][sizes.argmax()], draft.log
    # A hospital's bare column is its beds. Surveillance files more often hold admissions.
    if draft.is_unnamed and (draft.rates or (step > 1 and len(sizes) > 1)):
        return "beds"
    if any(words.patient_merit(title) == 3 for title in log.titles):
        return None
    totals = [at for at, place in enumerate(tally.places) if _is_a_total(place)]
    has_decimals = (beds % 1 > 0).sum() > np.isfinite(beds).sum() / 2
    is_averaged = bool(totals) and sizes[totals].max() < 0.9 * sizes.max()
    if is_averaged or (has_decimals and draft.given.options.get("repeats") != "mean"):
        return "percent"
    named = words.role_of(plain(log.file_name))
    if named in ("icu", "admissions", "attendances"):
        return named
    if sum(says(place, "a_place") for place in tally.places) > 1:
        return None
    if comes_and_goes(beds) or (len(sizes) > 1 and (step > 1 or is_flow(beds))):
        return "admissions"
    is_told = named or log.titles or draft.is_told("layout")
    return "beds" if len(draft.across) > _FEW_SITES and not is_told else None


def _is_a_total(place: str) -> bool:
    return says(place, "everywhere") or (says(place, "total") and not says(place, "a_place"))
