"""Sentences, capacity, what-ifs and scenarios."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.analysis.caveats import notes_on
from dashboard.locales import Translator
from dashboard.report import answer, tables
from dashboard.report.answer.phrases import chance
from dashboard.report.rounding import rounded, rounded_up
from models.core.model import KnotResult
from tests.commands import forecast_json

RISING = "model=sh&start=2023-10-15&end=2023-11-18"
t = Translator()


@pytest.mark.parametrize(
    ("count", "shown"),
    [(0.4, 0), (96.6, 97), (104.2, 104), (874, 870), (1234, 1230), (45678, 46000)],
)
def test_forecasts_are_rounded(count, shown):
    assert rounded(count) == shown


@pytest.mark.parametrize(("beds", "shown"), [(7, 7), (999, 999), (1231, 1240), (45601, 45700)])
def test_enough_beds_are_never_rounded_down(beds, shown):
    assert rounded_up(beds) == shown


@pytest.mark.parametrize(
    ("low", "high", "code"),
    [
        (1.1, 1.5, "answer.rising"),
        (0.8, 1.6, "answer.level"),
        (0.5, 1.2, "answer.level"),
        (0.5, 0.9, "answer.falling"),
    ],
)
def test_a_direction_is_named_only_if_the_whole_likely_range_agrees(analysed, low, high, code):
    analysis = analysed("model=flat&series=admissions&start=2023-10-15&end=2023-11-18")
    _, now = analysis.latest
    paths = now * np.linspace(low, high, len(analysis.forecast.paths))[:, None] * np.ones(28)
    forecast = replace(analysis.forecast, paths=paths, central=paths.mean(axis=0))
    assert answer.sentences(replace(analysis, forecast=forecast))[0].code == code


@pytest.mark.parametrize(
    ("share", "words"), [(0, "under 5%"), (0.04, "under 5%"), (0.62, "about 60%"), (1, "over 95%")]
)
def test_a_chance_is_never_certain(share, words):
    assert t.note(chance(share)) == words


def test_a_hopeless_range_gives_no_number(analysed):
    analysis = analysed(RISING + "&series=admissions&model=flat")
    spread = np.geomspace(1, 1e5, len(analysis.forecast.paths))[:, None] * np.ones(28)
    wild = replace(analysis, forecast=replace(analysis.forecast, paths=spread))
    assert [note.code for note in answer.sentences(wild)] == ["answer.cannot_tell"]


def test_a_hopeless_number_of_beds_is_not_given(analysed):
    analysis = analysed(RISING)
    spread = np.geomspace(1, 1e5, len(analysis.forecast.paths))[:, None] * np.ones(28)
    wild = replace(analysis, forecast=replace(analysis.forecast, paths=spread))
    assert "answer.enough_unknown" in [note.code for note in answer.sentences(wild)]
    assert "answer.enough" in [note.code for note in answer.sentences(analysis)]


def test_a_what_if_past_the_horizon_says_that_it_does_nothing(analysed):
    notes = notes_on(analysed(RISING + "&what_if=2024-06-01:0.5"))
    assert "analysis.what_if_late" in [note.code for note in notes]


def test_capacity_comes_from_the_data_unless_typed_and_steps_on_its_date(analysed):
    assert set(analysed(RISING).pressure.capacity) == {1730}
    stepped = analysed(RISING + "&capacity.beds=2023-11-21:2000&capacity.icu=5")
    assert list(stepped.pressure.capacity[:4]) == [1730, 1730, 2000, 2000]
    assert answer.sentences(stepped)[0].code == "answer.capacity"


def test_capacity_reported_after_the_window_is_not_used(analysed, demo_data):
    later = demo_data.series["capacity"].copy()
    later[:, 325:] = 9999
    panel = replace(demo_data, series={**demo_data.series, "capacity": later})
    assert set(analysed(RISING, panel).pressure.capacity) == {1730}


def test_a_capacity_for_part_of_the_horizon_gives_no_chance(analysed, demo_data):
    bare = replace(demo_data, series={"beds": demo_data.series["beds"]})
    analysis = analysed(RISING + "&capacity.beds=2023-11-25:900", bare)
    assert analysis.pressure.risk is None
    assert "analysis.capacity_partial" in [note.code for note in notes_on(analysis)]


def test_more_beds_or_less_transmission_lower_the_chance():
    def chance(*flags):
        report = forecast_json("demo", "--model", "sh", "--train", "2023-10-15:2023-11-18", *flags)
        return report["capacity"]["probability"]

    assert chance("--capacity", 100) == 1
    assert (
        chance("--capacity", 1500) > chance("--capacity", 3000) > chance("--capacity", 10**6) == 0
    )
    assert chance("--capacity", 1500, "--what-if", "2023-11-19:0.5") < chance("--capacity", 1500)


def test_scenarios_with_other_windows_have_their_own_lines_figures(analysed):
    saved = "&scenario=2023-10-15~2023-11-18~~~Same&scenario=2023-10-15~2024-01-20~~~Hindsight"
    analysis = analysed(RISING + saved + "&scenario=2023-11-17~2023-11-18~~~Short")
    _, baseline, same, hindsight, short = tables.scenario_rows(analysis, t)
    assert same[1:] == baseline[1:]
    line = analysis.scenarios[1][1].forecast.central
    assert (hindsight[1], hindsight[3]) == (
        t.value(rounded(line.max())),
        t.value(rounded(line.sum())),
    )
    assert "21 Jan" in hindsight[0]
    assert "needs at least" in short[0]


@pytest.mark.parametrize(("delta", "is_hedged"), [(-0.04, True), (-9, False)])
def test_a_narrow_verdict_says_so(delta, is_hedged):
    note = answer.describe_knot(KnotResult(40, 40, True, delta))
    assert (note.code == "answer.knot_barely_kept") == is_hedged


def test_no_number_of_beds_comes_from_a_band_that_cannot_tell(tmp_path):
    path = tmp_path / "ten-days.csv"
    beds = [2, 9, 3, 25, 6, 40, 11, 70, 30, 95]
    path.write_text("date,beds\n" + "".join(f"2026-03-{10 + n},{b}\n" for n, b in enumerate(beds)))
    report = forecast_json(path, "--capacity", "100", "--horizon", "14")
    band = report["forecast"][-1]["quantiles"]
    assert band["0.9"] > 8 * band["0.1"]
    assert report["capacity"]["enough_beds"] is None
