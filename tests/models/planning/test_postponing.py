from dataclasses import replace

import numpy as np
import pytest

from dashboard.locales import LANGUAGES, Translator
from models import Change, Refusal, capacity_risk, postponement
from tests.models.planning.wards import END, told

FIRST = END + 1
DAYS = np.arange(28)
NOISE = np.random.default_rng(0).normal(0, 8, (400, 28)) + np.linspace(-20, 20, 400)[:, None]


def with_surge(day, height):
    return 600 + height * np.exp(-(((DAYS - day) / 3) ** 2)) + NOISE


def verdict(plan):
    assert all(Translator(code).note(note) for note in plan.notes for code in LANGUAGES)
    assert plan.notes[0].code == f"postponement.{plan.verdict}"
    return plan.verdict


@pytest.mark.parametrize("capacity", [650, np.where(DAYS < 20, 660, 630)], ids=["one", "daily"])
@pytest.mark.parametrize("full_at", [None, 620])
@pytest.mark.parametrize(
    "own",
    [[], [Change("stay", 0.02, FIRST + 3)], [Change("patients", -2, FIRST + 4, FIRST + 15)]],
    ids=["alone", "longer stays", "some postponed"],
)
def test_the_plan_works_when_applied_and_nothing_less_does(monkeypatch, capacity, full_at, own):
    def risk(change):
        return capacity_risk(run(*own, change, stay_days=6), capacity).probability

    run = told(monkeypatch, with_surge(16, 70), full_at=full_at)
    plan = postponement(run(*own, stay_days=6), capacity)
    change = plan.change
    assert verdict(plan) == "postpone"
    assert plan.risk_before == risk(replace(change, amount=0)) > 0.5
    assert plan.risk_after == risk(change) < 0.1
    assert risk(Change("patients", change.amount + 1, FIRST)) >= 0.1
    assert risk(replace(change, start=change.start + 1, end=None)) >= 0.1
    assert risk(replace(change, end=change.end - 1)) >= 0.1


def test_nothing_is_postponed_without_need(monkeypatch):
    result = told(monkeypatch, with_surge(16, 70))()
    assert verdict(postponement(result, 720)) == "not_needed"
    assert verdict(postponement(result, 685, risk=0.5)) == "not_needed"
    assert verdict(postponement(result, 685)) == "postpone"


def test_a_surge_tomorrow_is_too_soon_and_the_answer_says_from_when(monkeypatch):
    run = told(monkeypatch, with_surge(0, 90))
    plan = postponement(run(stay_days=6), 650)
    assert (verdict(plan), plan.change, plan.most) == ("too_soon", None, 25)
    utmost = run(Change("patients", -plan.most, FIRST), stay_days=6)

    def risk_from(day):
        return capacity_risk(utmost, np.where(day > FIRST + DAYS, np.inf, 650)).probability

    assert risk_from(plan.safe_from) < 0.1 <= risk_from(plan.safe_from - 1)
    assert plan.risk_after == risk_from(FIRST)


def test_a_late_start_can_be_too_soon(monkeypatch):
    result = told(monkeypatch, with_surge(16, 70))()
    assert verdict(postponement(result, 650, start=FIRST + 16)) == "too_soon"


def test_only_a_plausible_share_can_wait(monkeypatch):
    run = told(monkeypatch, 600 + 250 * (DAYS > 20) + NOISE)
    plan = postponement(run(), 650)
    assert (verdict(plan), plan.change, plan.safe_from) == ("too_many", None, None)
    assert verdict(postponement(run(), 650, planned_share=0.6)) == "postpone"
    assert postponement(run(Change("patients", -10, FIRST)), 650).most == plan.most - 10


def test_a_weekly_series_is_judged_on_its_weekday(monkeypatch):
    weekly = {"beds": np.where(np.arange(FIRST) % 7 == END % 7, 600, np.nan)}
    result = told(monkeypatch, 600 + 99 * (DAYS % 7 < 6) + 20 * (DAYS == 13), series=weekly)()
    assert capacity_risk(result, 610).first_days == (END + 14,) * 3
    assert verdict(postponement(result, 650)) == "not_needed"


@pytest.mark.parametrize(
    ("argument", "value"),
    [("capacity", [1, 2]), ("capacity", np.nan), ("capacity", -1), ("risk", 10), ("start", END)],
)
def test_a_bad_argument_is_named(monkeypatch, argument, value):
    with pytest.raises(Refusal, match=f"`{argument}`"):
        postponement(told(monkeypatch, NOISE + 600)(), **{"capacity": 600, argument: value})


def test_only_beds_can_be_freed(monkeypatch):
    with pytest.raises(Refusal, match="postpone_series"):
        postponement(told(monkeypatch, NOISE + 600, "deaths")(), 600)
