"""Whether what was taken for occupied beds may count something else."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import Tally, place_column
from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.columns import ask_what_it_counts
from dashboard.reading.guess.forms import overlaps_itself
from dashboard.reading.guess.movement import comes_and_goes, is_persistent
from dashboard.reading.guess.vocabulary import title_is_understood
from dashboard.reading.guess.wide import places_under_a_total
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.spelling import plain, quoted
from dashboard.reading.words import says
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

_FULLEST_PERCENT = 150
_FEW_SITES = 8  # more are an authority's regions, of which anything may be counted


def check_beds(grid: Grid, tally: Tally, step: int, roles: Roles, recipe: Recipe, log: Log) -> None:
    if "counts" in recipe.options or "beds" in recipe.columns or "beds" not in tally.series:
        return
    beds = tally.series["beds"]
    sizes = np.nan_to_num(beds).sum(axis=1) / np.maximum(np.isfinite(beds).sum(axis=1), 1)
    largest = beds[sizes.argmax()]
    if roles.unnamed not in roles.columns and log.options.get("counts") != "beds":
        _check_hospitalised(grid, tally, largest, step, roles, log)
        return
    _check_titles(largest, log)
    if rival := _other_meaning(tally, sizes, step, roles, recipe, log):
        name = roles.header("beds") or tally.places[sizes.argmax()]
        raise ask_what_it_counts(name, largest, log, rival)


def _check_hospitalised(
    grid: Grid, tally: Tally, beds: Array, step: int, roles: Roles, log: Log
) -> None:
    """They are a census if they persist like one, or stand beside admissions or a capacity.

    A census can be noisy through its reporting, so noise is a reason to ask and no proof.
    """
    across = (roles.headers[at] for at, (_, role) in roles.across.items() if role == "beds")
    header = roles.header("beds") or next(across, "")
    if {"admissions", "capacity", "free"} & {*tally.series}:
        return
    if words.may_mean_admissions(header):
        is_noisy = (beds % 1 > 0).any() or overlaps_itself(beds[None]) or not is_persistent(beds)
    elif words.may_mean_arrivals(header) and "total_admissions" not in tally.series:
        is_noisy = comes_and_goes(beds)
    else:
        return
    if step == 1 and not is_noisy:
        return
    answers = [Answer.option("counts", role) for role in ("admissions", "beds")]
    if "beds" in roles.columns and words.may_mean_arrivals(header):  # its neighbours may not be
        answers = [Answer.role(header, role, "beds") for role in ("admissions", "beds")]
    if not roles.across and not place_column(grid, roles) and places_under_a_total(grid, roles):
        answers[:0] = map(_by_place, ("admissions", "beds"))
    about = {"column": header, "values": last_values(beds)}
    raise log.ask(info("own.ask.hospitalisations", About.WHAT_IS_COUNTED, **about), answers)


def _by_place(role: str) -> Answer:
    label = info("ask.by_place", role=info(f"own.role.{role}"))
    return Answer(label, Recipe(options={"layout": "wide", "counts": role}))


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


def _other_meaning(
    tally: Tally, sizes: Array, step: int, roles: Roles, recipe: Recipe, log: Log
) -> str | None:
    """What to offer first, if anything speaks against taking bare numbers for occupied beds."""
    beds = tally.series["beds"][sizes.argmax()]
    # A hospital's bare column is its beds. Surveillance files more often hold admissions.
    if roles.unnamed in roles.columns and (roles.rates or (step > 1 and len(sizes) > 1)):
        return "beds"
    if any(words.patient_merit(title) == 3 for title in log.titles):
        return None
    totals = [at for at, place in enumerate(tally.places) if _is_a_total(place)]
    has_decimals = (beds % 1 > 0).sum() > np.isfinite(beds).sum() / 2
    is_averaged = bool(totals) and sizes[totals].max() < 0.9 * sizes.max()
    if is_averaged or (has_decimals and recipe.options.get("repeats") != "mean"):
        return "percent"
    named = (words.count_role(plain(log.file_name)) or [""])[0]
    if named in ("icu", "admissions", "attendances"):
        return named
    if sum(map(words.names_a_place, tally.places)) > 1:
        return None
    if comes_and_goes(beds):
        return "admissions"
    is_told = named or log.titles or "layout" in recipe.options
    return "beds" if len(roles.across) > _FEW_SITES and not is_told else None


def _is_a_total(place: str) -> bool:
    return says(words.EVERYWHERE, place) or (
        says(words.TOTAL, place) and not words.names_a_place(place)
    )
