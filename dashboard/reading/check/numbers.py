"""Tests the roles that were guessed against the numbers, and asks where another reading stands."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.rows import Tally
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.movement import rises_and_falls, steps_of
from dashboard.reading.guess.vocabulary import unexplained
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer, last_values
from dashboard.reading.recipe import Recipe
from models.core.notes import info
from models.core.observations import Array

_LONGEST_RISE = 28  # steps; a census that rises for longer without a fall is in doubt
_SURELY_RUNNING = 42  # steps without a fall, which no daily count lasts


def check_reading(tally: Tally, draft: Draft) -> None:
    if draft.given.options.get("counts") != "total_admissions":
        _check_running(tally.series, draft)
    _check_icu(tally.series, draft)
    _check_capacity(tally.series, draft)
    _check_balance(tally.series, draft)


def _check_running(series: dict[str, Array], draft: Draft) -> None:
    for role in ("beds", "admissions", "total_admissions"):
        header = draft.header(role)
        if role not in series or not draft.is_guessed(role) or header == role:
            continue
        values, steps = series[role], steps_of(series[role])
        rises, falls = rises_and_falls(values)
        if role == "total_admissions":
            known = values[~np.isnan(values)]
            above_beds = "beds" in series and known.max() > np.nanmax(series["beds"])
            settled = says(header, "running") or "admissions" in series or above_beds
            short = steps.size < _SURELY_RUNNING * len(values) and known.max() < 10 * known.min()
            doubtful = short and not settled and falls <= rises / 4
        else:
            long = rises >= _LONGEST_RISE * len(values) and falls <= rises / 20
            doubtful = long and np.ptp(steps) > 0 and "total_admissions" not in series
        if doubtful:
            meanings = (role.removeprefix("total_"), "total_admissions")
            answers = (Answer.role(header, meant, role) for meant in meanings)
            raise draft.log.ask_about("running", header, values, answers)


def _check_icu(series: dict[str, Array], draft: Draft) -> None:
    if not (draft.is_guessed("beds") and "icu" in draft.roles and {"beds", "icu"} <= {*series}):
        return
    if _share_above(series["icu"], series["beds"]) > 0.25:
        beds, icu = draft.header("beds"), draft.header("icu")
        without = Recipe({"beds": beds, "icu": ""})
        answers = [
            Answer.role(beds, "non_icu", "beds"),
            Answer(info("own.answer.without", column=icu), without),
        ]
        raise draft.log.ask(info("own.ask.icu_above", icu=icu, beds=beds), answers)


def _check_capacity(series: dict[str, Array], draft: Draft) -> None:
    for occupied, role in (("beds", "capacity"), ("icu", "icu_capacity")):
        if not (draft.is_guessed(role) and {occupied, role} <= {*series}):
            continue
        header = draft.header(role)
        crowding = 1 if words.may_mean_free(header) else 1.5
        if header != role and _share_above(series[occupied], crowding * series[role]) > 0.5:
            answers = [
                Answer.role(header, role.replace("capacity", "free"), role),
                Answer.role(header, role),
                Answer(info("own.answer.without", column=header), Recipe({role: ""})),
            ]
            raise draft.log.ask_about("over_capacity", header, series[role], answers)


def _check_balance(series: dict[str, Array], draft: Draft) -> None:
    """Patients and free beds about fill the capacity, unless the patients are only some of them."""
    header = draft.header("beds")
    if not (draft.is_guessed("beds") and {"beds", "capacity", "free"} <= {*series}):
        return
    if says(header, "disease"):
        return
    taken = series["capacity"] - series["free"]
    slack = 1 if unexplained(header, "beds") else 1.25
    if _share_above(taken, slack * series["beds"] + 2) > 0.75:
        others = {role: draft.header(role) for role in ("capacity", "free")}
        by_difference = Answer(info("own.answer.difference"), Recipe({"beds": "", **others}))
        answers, shown = (by_difference, Answer.role(header, "beds")), last_values(taken)
        raise draft.log.ask_about("balance", header, series["beds"], answers, taken=shown)


def _share_above(one: Array, other: Array) -> float:
    return float((one > other).sum() / max((~np.isnan(one + other)).sum(), 1))
