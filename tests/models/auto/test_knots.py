"""The default model's answer to a window's start and to a knot."""

import numpy as np
import pytest

from models import Knot, Observations, Refusal, forecast, suggest_knots
from models.auto.breaks import Break
from models.auto.fitted import FITTED
from models.auto.knots import leaning, levelled, turned, unmarked_step
from models.auto.team import Team
from models.core.findings import Consequence
from models.forecasting import knot_evidence
from tests.models.auto.censuses import CALENDAR, admissions, auto, day, error, hospital, notes, ward

END = day("2024-10-20")
BREAK = END - 12
DAYS = np.arange(1900)
WINDOW = {"start": END - 27, "end": END}
WINDOW_ALONE = {"learn_from": "window"}


def observed(counts):
    return Observations({"beds": counts}, calendar=CALENDAR)


def stepped(factor, since=BREAK, days=1):
    return np.round(hospital() * factor ** np.clip((DAYS - since + 1) / days, 0, 1))


def test_learning_from_the_window_sees_nothing_before_it():
    counts, request = hospital(), WINDOW | {"options": WINDOW_ALONE}
    other = np.where(WINDOW["start"] > DAYS, 3 * counts, counts)
    limited = auto(counts, peers=np.array([counts, counts]), **request)
    same = auto(other, peers=np.array([other, other]), **request)
    np.testing.assert_array_equal(limited.paths, same.paths)
    assert limited.fit.parameters["history_days"] == 28
    assert auto(counts, **WINDOW).fit.parameters["history_days"] == END + 1


def test_a_window_too_short_to_learn_from_is_refused():
    with pytest.raises(Refusal, match="window_short"):
        auto(hospital(), start=END - 5, end=END, options=WINDOW_ALONE)


def test_a_knot_on_a_small_step_keeps_the_new_level():
    counts = stepped(0.88, days=2)
    plain, knotted = auto(counts, **WINDOW), auto(counts, knots=[BREAK + 2], **WINDOW)
    (knot,) = knotted.fit.knots
    assert (knot.kept, knot.kind, knot.placed) == (True, "step", BREAK)
    assert notes(knotted)["knot.step_down"]["share"] == pytest.approx(0.12, abs=0.03)
    assert error(knotted, counts) < error(plain, counts) / 2
    np.testing.assert_allclose(knotted.fit.fitted[:10], counts[END - 27 :][:10], rtol=0.05)


def test_a_knot_vouches_for_yesterdays_closure():
    counts = stepped(0.6, since=END)
    assert [each.consequence for each in auto(counts, **WINDOW).findings] == [Consequence.LEAVE_OUT]
    knotted = auto(counts, knots=[END], **WINDOW)
    assert [each.consequence for each in knotted.findings] == [Consequence.WARN]
    assert error(knotted, counts) < 0.05


def test_a_knot_on_a_turn_carries_the_new_trend_on():
    counts = ward(300 * admissions(1900) * np.exp(0.02 * np.clip(DAYS - BREAK + 3, 0, 40)))
    plain, knotted = auto(counts, **WINDOW), auto(counts, knots=[BREAK], **WINDOW)
    assert (knotted.fit.knots[0].kept, knotted.fit.knots[0].kind) == (True, "turn")
    assert "knot.turn_up" in notes(knotted)
    assert error(knotted, counts) < error(plain, counts)


def test_a_turn_has_its_row_among_the_drivers():
    counts = ward(300 * admissions(1900) * np.exp(0.02 * np.clip(DAYS - BREAK + 3, 0, 40)))
    plain, knotted = auto(counts, **WINDOW), auto(counts, knots=[BREAK], **WINDOW)
    before, after = (
        {row[0].code: row for row in f.fit.exhibits(28)[0].rows} for f in (plain, knotted)
    )
    assert after.keys() - before.keys() == {"auto.driver.knot"}
    change = after["auto.driver.knot"][2].values["change"]
    assert change == pytest.approx(knotted.central[13] / plain.central[13] - 1, abs=0.01)


def test_a_turn_has_its_say_in_the_growth_from_its_day_on():
    turn = Break(day=8, kind="turn", delta_aic=-5, size=-0.04, over=9)
    assert leaning(np.full(4, 0.02), 9, [turn]) == pytest.approx([0.02, 0.02, -0.01, -0.01])


def test_a_knot_that_is_not_kept_changes_nothing_unless_pinned():
    plain = auto(hospital(), **WINDOW)
    free, pinned = (auto(hospital(), knots=[Knot(BREAK, pin)], **WINDOW) for pin in (False, True))
    assert not free.fit.knots[0].kept
    np.testing.assert_array_equal(free.paths, plain.paths)
    assert pinned.fit.knots[0].kept
    assert not np.allclose(pinned.central, plain.central)


def test_clear_breaks_are_suggested_and_christmas_is_not():
    assert suggest_knots("auto", observed(stepped(0.85)), **WINDOW) == (BREAK,)
    assert suggest_knots("auto", observed(stepped(0.85)), knots=[BREAK], **WINDOW) == ()
    end = day("2025-01-10")
    assert suggest_knots("auto", observed(hospital()), start=end - 27, end=end) == ()


def test_a_clear_step_is_pointed_out_until_a_knot_marks_it():
    counts = stepped(0.85, days=2)
    assert notes(auto(counts, **WINDOW))["knot.suggested"]["day"] == BREAK
    assert "knot.suggested" not in notes(auto(counts, knots=[BREAK], **WINDOW))
    assert "knot.suggested" not in notes(auto(hospital(), **WINDOW))


def test_the_evidence_stands_out_on_the_day():
    evidence = knot_evidence("auto", observed(stepped(0.85)), **WINDOW)
    assert WINDOW["start"] + np.nanargmin(evidence) == BREAK
    assert np.nanmin(evidence) < 0 < np.nanmedian(evidence)


def test_a_weekly_epidemic_takes_a_step_too():
    days = np.arange(7 * 30 + 1)
    counts = np.random.default_rng(0).poisson(2000 * np.exp(days / 100)) / np.where(
        days < 189, 3, 1
    )
    data = Observations({"admissions": np.where(days % 7, np.nan, counts)}, "admissions")
    result = forecast("auto", data, knots=[189])
    assert result.fit.knots[0].kind == "step"
    assert notes(result)["knot.step_up"]["share"] == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("days", [2, 3])
def test_a_ward_that_takes_days_to_empty_needs_no_knot(days):
    counts = stepped(0.45, since=END - days, days=days)
    result = auto(counts, **WINDOW)
    assert "step_down" in notes(result)
    assert error(result, counts) < 0.06


@pytest.mark.parametrize(("factor", "days"), [(10, 1), (0, 5)])
def test_doubted_last_counts_are_no_part_of_an_earlier_knots_trend(factor, days):
    request = WINDOW | {"knots": [Knot(BREAK, pinned=True)]}
    spoilt, unknown = (
        auto(hospital() * np.where(END - days < DAYS, each, 1), **request)
        for each in (factor, np.nan)
    )
    np.testing.assert_allclose(spoilt.central, unknown.central, rtol=0.02)


def test_a_knot_before_a_closure_does_not_count_it_again():
    counts = stepped(0.5)
    assert error(auto(counts, knots=[Knot(BREAK - 5, pinned=True)], **WINDOW), counts) < 0.06


def test_a_step_up_leaves_missed_reports_missed():
    is_missed = (DAYS >= BREAK - 12) & (DAYS < BREAK - 6)
    zeros, blanks = (
        auto(np.where(is_missed, each, stepped(1.2)), knots=[BREAK], **WINDOW)
        for each in (0, np.nan)
    )
    assert zeros.fit.knots[0].kept
    np.testing.assert_allclose(zeros.band(95), blanks.band(95), rtol=0.01)


def test_an_empty_ward_shows_no_break():
    assert np.nanmin(knot_evidence("auto", observed(np.zeros(200)), start=160)) > 0


@pytest.mark.parametrize(("apart", "warnings"), [(1, 0), (-3, 0), (8, 1)])
def test_no_knot_is_asked_for_beside_one_that_is_there(apart, warnings):
    team = Team.of(observed(stepped(0.85, days=2)).until(END), FITTED)
    there = Break(BREAK + apart, "step", 0, over=BREAK + apart, delta_aic=-9)
    assert len(unmarked_step(team, [there])) == warnings


@pytest.mark.parametrize("late", range(4))
def test_a_knot_pinned_a_little_late_does_not_undo_a_closure(late):
    counts = stepped(0.45, since=END - 3, days=2)
    assert error(auto(counts, knots=[Knot(END - 3 + late, pinned=True)], **WINDOW), counts) < 0.1


def test_the_counts_on_the_way_down_a_step_are_left_out():
    history = observed(np.r_[np.full(10, 200.0), 150, np.full(10, 100.0)])
    level, _ = levelled(history, [Break(10, "step", np.log(0.5), over=11, delta_aic=-9)])
    np.testing.assert_allclose(level.values, np.where(DAYS[:21] == 10, np.nan, 100), atol=0.5)


def test_an_old_turn_loses_its_say():
    paths, turn = np.full((5, 14), 100.0), Break(0, "turn", 0.02, over=27, delta_aic=-9)
    fresh, old = (turned(paths, np.zeros(14), last, [turn])[0, -1] for last in (14, 200))
    assert fresh > 108
    assert old == pytest.approx(100, abs=0.1)
