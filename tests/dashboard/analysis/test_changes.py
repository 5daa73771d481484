"""A manager's changes, from their spelling to what is said of them, and the plan."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.analysis.caveats import notes_on
from dashboard.analysis.link import from_link, to_link
from dashboard.analysis.plans import advise, applying
from dashboard.analysis.query import DatedChange
from dashboard.locales import LANGUAGES, Translator
from dashboard.report import answer
from dashboard.report.answer import planning, plans
from dashboard.report.answer.planning import assumption
from dashboard.report.briefing import briefing
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from models.core.notes import Topic, warning
from tests.commands import bedcast
from tests.dashboard.everyday import DAYS, FIRST_DAY, analysed, hospital, stand_in

t = Translator(first_day=FIRST_DAY)
WARD = {"Medicine": (400, 420)}  # busiest on Wednesdays, with 416
FOUR = "stay=5&change=patients=-4@2026-12-21"


def said(notes):
    return " ".join(map(t.note, notes))


def ending(days_ago):
    """The ward, with its last count so many days before today."""
    return hospital(WARD, first_day=date.today() - timedelta(days=DAYS - 1 + days_ago))


@pytest.mark.parametrize("amount", ["+10%", "%2B10%25", "10%"])
def test_a_plus_survives_a_link_however_it_is_written(amount):
    query, problems = from_link(f"change=admissions={amount}@2027-01-04:2027-01-15")
    assert query.changes == (DatedChange("admissions", 10, date(2027, 1, 4), date(2027, 1, 15)),)
    assert (problems, from_link(to_link(query))) == ([], (query, []))


def test_two_like_changes_add_up_in_a_link_as_they_do_in_flags():
    assert len(from_link("&".join(["change=patients=-4@2027-01-04"] * 2))[0].changes) == 2


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--change patients=-4", "KIND=AMOUNT@DATE"),
        ("--change beds=-4@2023-11-20", "admissions, stay, patients or growth"),
        ("--change admissions=-4@2023-11-20", "needs a percentage"),
        ("--change patients=-4%@2023-11-20", "needs a number of admissions"),
        ("--change patients=nan@2023-11-20", "not a number"),
        ("--change stay=-95%@2023-11-20", "not -95%"),
        ("--change stay=-5%@2023-11-20:2023-11-19", "Swap"),
        ("--change stay=-5%@2023-11-18", "after the training window"),
        ("--change stay=-5%@2023-11-20 --series deaths", "cannot tell"),
        ("--stay 0", "from 1 to 100 days"),
        ("--stay 5 --series deaths", "Remove --stay"),
    ],
)
def test_a_bad_flag_is_refused_in_one_line(flags, cause):
    outcome = bedcast("forecast", "demo", "--train", ":2023-11-18", *flags.split())
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err


@pytest.mark.parametrize("full_at", [None, 405])
def test_the_baseline_is_the_forecast_with_no_change(monkeypatch, full_at):
    stand_in(monkeypatch, full_at=full_at)
    changed, plain = analysed(hospital(WARD), FOUR), analysed(hospital(WARD))
    for name in ("central", "paths", "demand"):
        assert np.array_equal(*(getattr(a.forecast, name) for a in (changed.baseline, plain)))
    assert notes_on(changed.baseline) == notes_on(plain)
    assert "about 20 fewer beds" in said(planning.effect_notes(changed))


def test_the_effect_is_that_on_the_busiest_day_wherever_it_moves(monkeypatch):
    stand_in(monkeypatch)
    beds = "&capacity.beds=420"
    lasting = said(planning.effect_notes(analysed(hospital(WARD), FOUR + beds)))
    assert "20 fewer beds on 6 Jan, but only 10 fewer beds on the busiest day" in lasting
    assert "passing 420 beds falls from about 30% to under 5%" in lasting
    brief = said(planning.effect_notes(analysed(hospital(WARD), f"{FOUR}:2026-12-23{beds}")))
    assert "the busiest day is as busy as before" in brief
    assert "stays about 30%" in brief


def test_a_change_is_not_scored_against_what_happened(monkeypatch):
    stand_in(monkeypatch)
    past = "end=2026-11-01"
    assert answer.held_out_error(analysed(hospital(), past))
    changed = analysed(hospital(), f"{past}&change=stay=-5%@2026-11-03")
    assert (answer.held_out_error(changed), changed.workings.metrics["mape_test"]) == (None, None)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_briefing_states_every_kind_of_change(monkeypatch, language):
    stand_in(monkeypatch)
    amounts = "patients=-1", "patients=9", "admissions=-2%", "admissions=9%", "stay=-1%", "stay=2%"
    analysis = analysed(hospital(), "&".join(f"change={a}@2027-01-04" for a in amounts))
    words = replace(t, language=language)
    text = briefing(analysis, words, None)
    assumed = assumption(analysis.selection)
    for note in (assumed, *planning.effect_notes(analysis)):
        assert words.note(note) in text


def test_the_plan_does_what_it_says_once_applied(monkeypatch):
    stand_in(monkeypatch)
    link = "threshold=97&horizon=56"
    advice = advise(analysis := analysed(ending(0), link))
    assert advice.plan.after.patient_days_over < advice.plan.before.patient_days_over - 10
    assert f"Moving {advice.plan.patients} planned admissions" in briefing(analysis, t, None)
    tried = analysed(ending(0), to_link(applying(advice, analysis.selection)))
    np.testing.assert_allclose(
        tried.forecast.central - analysis.forecast.central, advice.plan.shift
    )
    assert advise(tried).plan.before == advice.plan.after
    assert "as you set them" in said([assumption(tried.selection)])


@pytest.mark.parametrize(
    ("days_ago", "link", "left_alone"), [(0, "", 2), (5, "", 2), (5, "&notice=9", 9)]
)
def test_a_plan_leaves_the_next_days_alone(monkeypatch, days_ago, link, left_alone):
    stand_in(monkeypatch)
    panel = ending(days_ago)
    first = panel.date_of(advise(analysed(panel, "threshold=97" + link)).plan.moves[0].origin)
    assert left_alone < (first - date.today()).days <= left_alone + 7


def test_a_plan_for_days_that_are_over_says_so_and_starts_from_then(monkeypatch):
    stand_in(monkeypatch)
    back = analysed(ending(0), f"threshold=97&end={date.today() - timedelta(days=60)}")
    assert "could have been done then" in said(plans.in_full(back, advice := advise(back)))
    assert advice.plan.moves[0].origin < back.selection.end + 10


def test_in_a_wave_no_beds_are_named_for_the_far_weeks():
    wave = Catalog(Settings.from_environment()).get("demo")
    rising = analysed(wave, "end=2023-11-10&capacity.beds=50")
    extra, notes = advise(rising).plan.extra_beds, plans.summary(rising, advise(rising))
    assert [note.code for note in notes[-2:]] == ["plan.extra_beds", "plan.later_beds"]
    assert notes[-2].values["count"] == extra[:14].max() < extra.max()


def test_nobody_is_moved_in_vain_or_on_a_doubtful_count(monkeypatch):
    stand_in(monkeypatch)
    swamped = analysed(ending(0), "capacity.beds=200")
    told = said(plans.in_full(swamped, advise(swamped)))
    assert told.startswith("Moving planned admissions cannot help")
    assert f"open up to {advise(swamped).plan.extra_beds.max():.0f} extra beds" in told
    begun = analysed(ending(0), f"capacity.beds=200&list.Total={swamped.dates[9]}:30")
    assert said(plans.summary(begun, advise(begun))).startswith("Beyond the lists that you set")
    slipped = ending(0)
    slipped.series["beds"][:, -3:-1] = 10, 11
    assert advise(analysed(slipped)).verdict == "doubtful"


def test_being_often_full_is_no_fault_of_the_fit(monkeypatch):
    stand_in(monkeypatch, full_at=405)
    analysis = analysed(hospital(WARD))

    def warns_of_fit(note):
        noted = replace(analysis, forecast=replace(analysis.forecast, notes=(note,)))
        return warning("answer.caution") in answer.sentences(noted)

    assert not warns_of_fit(warning("auto.often_full", Topic.FULL, count=405))
    assert not warns_of_fit(warning("lever.intensive_care", Topic.LEVER))
    assert warns_of_fit(warning("fit.icu_capped"))


def test_a_small_ward_is_not_told_to_move_patients_that_it_does_not_have(monkeypatch):
    stand_in(monkeypatch, spread=0.5)
    ward = analysed(hospital({"Burns": (9, 12)}, first_day=ending(0).first_day))
    assert advise(ward).verdict == "cannot_help"


def test_a_ward_that_was_often_full_uses_the_beds_that_are_added(monkeypatch):
    stand_in(monkeypatch, full_at=405)
    # Forecasts are remembered by their data, so a ward of its own keeps other stand-ins out.
    ward = hospital({"Full": WARD["Medicine"]})
    opened = analysed(ward, "place=Full&capacity.beds=2026-12-28:440").forecast
    assert (opened.paths[:, :7].max(), opened.paths[:, 7:].max()) == (405, 425)
    assert opened.central[7:].max() > 410
