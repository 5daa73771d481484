"""What changed in a week, and the replayed forecast of a week before."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.analysis.week_ago import week_ago
from dashboard.report.briefing.past_week import past_week
from dashboard.report.briefing.wording import Words
from dashboard.sources.files import read_file
from tests.dashboard.everyday import DAYS, analysed, hospital, stand_in, weekly
from tests.dashboard.weekly import written
from tests.histories import alone, final, history, published

WARD = "place=Medicine"


def told(analysis):
    section = past_week(analysis, Words("en", analysis.selection.panel.first_day))
    return " ".join(paragraph.text for paragraph in section.paragraphs)


def with_counts(panel, days, counts):
    beds = panel.series["beds"].copy()
    beds[:, days] = counts
    return replace(panel, series={**panel.series, "beds": beds})


def test_the_replay_is_the_forecast_from_a_file_cut_a_week_earlier(demo_data):
    compared = week_ago(analysed(demo_data, "end=2023-11-18"))
    kept = demo_data.day_of(compared.now.selection.end_date) - 6
    cut = replace(demo_data, series={name: v[:, :kept] for name, v in demo_data.series.items()})
    then = analysed(cut)
    assert compared.replay.level_on(compared.day) == pytest.approx(then.level_after(7))
    assert compared.replay.level_on(compared.ahead) == pytest.approx(then.level_after(21))


def test_knots_options_and_what_ifs_reach_neither_the_replay_nor_the_outlook(demo_data):
    link = "model=growth&start=2023-10-01&end=2023-11-18"
    plain = analysed(demo_data, link)
    knotted = analysed(demo_data, f"{link}&knot=2023-11-05:pin")
    assumed = analysed(demo_data, f"{link}&what_if=2023-11-20:0.5")
    for other in (knotted, assumed):
        assert (
            week_ago(other).replay.trial.quantiles == week_ago(plain).replay.trial.quantiles
        ).all()
    assert told(assumed) == told(plain).replace("We expect", "Without the what-if, we expect")
    assert "no knots, unlike this forecast" in told(knotted)


@pytest.mark.parametrize(
    ("count", "change", "verdict"),
    [
        (283, "No change.", "would have held"),
        (290, "Up 7.", "would have held"),
        (291, "Up 8.", "would have been too low"),
        (275, "Down 8.", "would have been too high"),
    ],
)
def test_the_count_is_judged_against_the_likely_range(monkeypatch, count, change, verdict):
    stand_in(monkeypatch)
    text = told(analysed(with_counts(hospital(), -1, count), WARD))
    assert text.startswith(f"{change} From 283 on Sun 13 Dec to {count} on Sun 20 Dec.")
    assert f"{verdict}. It would have said 283 (likely 276 to 290) on Sun 20 Dec." in text
    assert "The outlook is much the same." in text
    assert "is a replay, from the counts up to 13 Dec as they stand now" in text


def test_rounding_never_seems_to_contradict_the_verdict(monkeypatch):
    stand_in(monkeypatch, spread=0.2)  # the range ends at 328, which rounds to 330
    text = told(analysed(with_counts(hospital(), -1, 329), WARD))
    assert "too low. It would have said 283 (likely 238 to 328)" in text


def test_with_releases_the_replay_sees_only_what_was_published_then():
    link = "place=North&by=week&model=flat"
    now = analysed(read_file(history()), link)
    compared, then = week_ago(now), analysed(read_file(alone(38)), link)
    assert compared.replay.published == published(38)
    assert compared.replay.level_on(compared.day) == pytest.approx(then.level_after(7))
    text, revised = told(now), final("North", 38)
    assert f"From {revised} in the week ending 28 Sept" in text
    assert f"as published on 2 Oct. The last of them was then {round(0.8 * revised)}." in text
    assert "The latest figure is provisional" in text


def test_a_missing_day_gives_way_to_the_one_before(monkeypatch):
    stand_in(monkeypatch)
    text = told(analysed(with_counts(hospital(), DAYS - 8, np.nan), WARD))
    assert "From 286 on Sat 12 Dec to 283 on Sun 20 Dec." in text


def test_a_weekly_census_is_compared_on_its_own_weekday(monkeypatch):
    stand_in(monkeypatch)
    text = told(analysed(weekly(hospital(), 2), f"{WARD}&by=week"))
    assert "on Wed 9 Dec to 313 on Wed 16 Dec" in text
    assert "on Wed 30 Dec" in text


def test_without_last_weeks_figure_nothing_is_compared(tmp_path):
    path = written(tmp_path / "w.csv", {"North": [*range(100, 130), None, 140]})
    analysis = analysed(read_file(path.read_bytes()), "by=week&model=flat")
    assert told(analysis) == "There is no count from a week earlier to compare with."


def test_a_history_too_short_for_a_replay_still_compares_the_counts():
    text = told(analysed(hospital(days=10), f"{WARD}&model=flat"))
    assert "From 313 on Wed 3 Sept to 313 on Wed 10 Sept." in text
    assert "could not have made a forecast" in text
    assert "would have" not in text


def test_events_reported_in_batches_are_compared_by_the_week(tmp_path):
    days = [*[90, 30, 31, 29, 30, 0, 0] * 11, 120, 30, 31, 29, 30, 0, 0]
    path = written(tmp_path / "d.csv", {"North": days}, step=1)
    text = told(analysed(read_file(path.read_bytes()), "model=flat"))
    assert "Up 30. From 210 in the week ending 27 Dec to 240" in text


def test_a_count_that_looks_wrong_is_said_to_spoil_the_comparison(monkeypatch):
    stand_in(monkeypatch)
    text = told(analysed(with_counts(hospital(), DAYS - 8, 2830), WARD))
    assert text.startswith("One of these two counts looks wrong")
    assert "The earlier forecast would have" not in text
    assert "looks wrong" not in told(analysed(hospital(), WARD))
