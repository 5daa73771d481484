"""The line beside an everyday forecast: every weekday, Christmas, and what is not covered."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.record import record_beside
from dashboard.analysis.trust import trust_in, whole_trust
from tests.dashboard.everyday import analysed, hospital, stand_in, weekly


@pytest.fixture(autouse=True)
def _own_model(monkeypatch):
    stand_in(monkeypatch)


def ward(level):
    """Past forecasts are cached by their counts, so each test has a level of its own."""
    return hospital({"Medicine": (level, 600)})


def codes(panel, link=""):
    notes = whole_trust(analysed(panel, link)).notes
    return [note.code for note in notes if note.code != "record.worse"]  # no change is exact here


def test_a_miss_on_one_weekday_counts_whichever_it_is():
    for weekday in (0, 3):
        panel = ward(401)
        panel.series["beds"][:, weekday::7] *= 1.1
        week = whole_trust(analysed(panel)).whole_week
        assert week.coverage95 == pytest.approx(100 * 6 / 7, abs=1)


def test_last_christmas_is_replayed_from_the_same_date():
    panel = ward(402)
    eve = panel.day_of(date(2025, 12, 24))
    panel.series["beds"][:, eve : eve + 11] *= 0.8
    panel.series["beds"][:, eve + 15] = 4  # a slip
    analysis = analysed(panel)
    assert trust_in(analysis, record_beside(analysis.selection, Slice()), Slice(0)) is None
    trust = whole_trust(analysis)
    assert (trust.christmas.forecasts, round(trust.christmas.worst_error)) == (1, 25)
    assert trust.christmas.coverage95 == pytest.approx(100 * 12 / 23)
    assert (trust.notes[-1].code, trust.notes[-1].level) == ("record.christmas", "warning")


def test_what_has_not_been_checked_is_said():
    panel = ward(403)
    assert codes(panel, "end=2025-12-24")[-1] == "record.no_christmas"
    assert codes(panel, "end=2026-09-01") == ["record.line_beds"]
    assert codes(panel, "end=2026-09-01&horizon=90") == ["record.line_beds", "record.beyond"]
    assert "record.christmas" in codes(panel, "end=2026-09-01&horizon=365")
    assert "weeks.instead.record.christmas" in codes(weekly(panel, 2))
    beds = np.where(np.arange(panel.days) // 60 == 1, np.nan, panel.series["beds"])
    assert codes(replace(panel, series={"beds": beds}))[-1] == "record.no_christmas"


def test_the_record_says_when_it_is_not_of_this_forecasts_settings():
    assert "record.unadjusted" not in codes(ward(409), "model=drift")
    assert "record.unadjusted" in codes(ward(409), "model=drift&set.persistence=1")
