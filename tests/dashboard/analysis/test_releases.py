"""Forecasts and backtests on figures that are revised."""

import csv
import io
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from dashboard.analysis.analysis import analyse
from dashboard.analysis.jobs import Slice
from dashboard.analysis.query import Query
from dashboard.analysis.record import track_record, verdict
from dashboard.analysis.replay import as_known
from dashboard.analysis.selection import select
from dashboard.locales import Translator
from dashboard.panel.releases import Releases
from dashboard.panel.units import PER_PEOPLE
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.forecast import forecast_chart
from dashboard.sources.files import read_file
from tests.commands import bedcast, forecast_json
from tests.dashboard.everyday import in_unit
from tests.histories import FIRST_RELEASE, WEEKS, alone, history, published, week_end


def saved(tmp_path, content, name="history.csv"):
    (path := tmp_path / name).write_bytes(content)
    return path


def replayed(path, first, last, *flags, step=7):
    origins = f"{first}:{last}:{step}"
    return bedcast("backtest", path, "--origins", origins, "--format", "hubverse", *flags)


def reference_dates(outcome):
    rows = csv.DictReader(io.StringIO(outcome.out))
    return [row["reference_date"] for row in rows if row["horizon"] == "7"][::23]


def north(panel, **query):
    return select(Query(place="North", **query), panel)


@pytest.mark.parametrize("by", [(), ("--by", "week")])
def test_a_backtest_is_the_forecast_on_the_rows_published_by_then(tmp_path, by):
    cut, flags = saved(tmp_path, history(weeks=31), "cut.csv"), ("--place", "North", *by)
    outcome = replayed(saved(tmp_path, history()), published(30), published(30), *flags)
    assert reference_dates(outcome) == [str(week_end(30))]
    assert outcome.out == bedcast("forecast", cut, "--format", "hubverse", *flags).out


def test_a_week_is_unseen_until_it_is_published_and_is_forecast_from_once(tmp_path):
    path, eve = saved(tmp_path, history()), published(30) - timedelta(days=1)
    assert reference_dates(replayed(path, eve, eve, "--model", "flat")) == [str(week_end(29))]
    daily = replayed(path, eve, published(31), "--model", "flat", step=1)
    assert reference_dates(daily) == [str(week_end(week)) for week in (29, 30, 31)]
    assert "All 3 past forecasts used only the figures published at the time" in daily.err


def test_origins_run_from_the_first_release_to_the_last(tmp_path):
    path, early = saved(tmp_path, history()), published(FIRST_RELEASE - 1)
    outcome = replayed(path, early, published(WEEKS - 1), "--model", "flat")
    assert len(reference_dates(outcome)) == WEEKS - FIRST_RELEASE
    assert "Nothing had been published by then" in outcome.err
    assert "outside the data" in replayed(path, early, published(WEEKS)).err


def test_the_newest_week_is_raised_for_the_place_and_its_peers_unless_switched_off():
    selection = north(read_file(history(share=0.8)))
    given, plain = selection.counts.given_to("auto"), selection.counts.observations
    assert given.values[-1] / plain.values[-1] == pytest.approx(1.25, abs=0.01)
    peers = given.peers["admissions"] / plain.peers["admissions"]
    assert peers[:, -1] == pytest.approx([1.25] * 3, abs=0.01)
    assert np.nanmax(peers[:, :-1]) == 1
    off = select(selection.query, selection.panel, allows_revision=False)
    for untouched in (off.counts.given_to("auto"), selection.counts.given_to("flat")):
        np.testing.assert_array_equal(untouched.values, plain.values)
    assert analyse(selection).forecast.central[6] > 1.1 * analyse(off).forecast.central[6]
    assert as_known(off, published(30)).provisional.factor == 1


def test_the_usual_revision_is_learnt_only_from_what_was_known():
    selection = north(read_file(history()))
    assert as_known(selection, published(FIRST_RELEASE)).provisional is None
    factors = [as_known(selection, published(week)).provisional.factor for week in (21, 23, 35)]
    assert 1 < factors[0] < factors[1] < factors[2] < 1.25


def test_a_week_that_has_had_its_revision_is_not_raised_again():
    later = published(WEEKS - 1) + timedelta(days=2)
    panel = read_file(history() + f"\n{later},{week_end(WEEKS - 1)},North,1000".encode())
    assert north(panel).provisional.factor == 1
    assert select(Query(place="South"), panel).provisional.factor > 1.2


def test_a_published_share_serves_until_releases_are_kept_but_not_where_counts_stopped():
    shares = {("admissions", place): 0.9 for place in ("North", "South")}
    panel = replace(read_file(alone(39)), releases=Releases(is_kept=True, first_shares=shares))
    panel.series["admissions"][panel.places.index(panel.find_place("South")), -50:] = np.nan
    assert north(panel).provisional.factor == pytest.approx(1 / 0.9)
    south = select(Query(place="South"), panel)
    assert south.provisional is None
    np.testing.assert_array_equal(
        south.counts.given_to("auto").values, south.counts.observations.values
    )


def test_nothing_is_provisional_without_revisions_or_before_the_newest_weeks():
    assert north(read_file(history(share=1))).provisional is None
    assert north(read_file(history()), end=week_end(30)).provisional is None


def test_provisional_weeks_are_marked_in_the_chart_the_briefing_and_the_exports(tmp_path):
    selection, weeks = north(read_file(history())), [str(week_end(38)), str(week_end(39))]
    t = Translator("en", first_day=selection.panel.first_day)
    figure = as_plotly(forecast_chart(selection, None, t), t)
    assert [trace["x"] for trace in figure["data"] if trace["name"] == "Provisional"] == [weeks]
    path, flags = saved(tmp_path, history()), ("--model", "flat")
    report = forecast_json(path, *flags)
    assert report["provisional"] == {"first": weeks[0], "last": weeks[1], "factor": 1}
    assert report["track_record"]["real_time"] == report["track_record"]["scored"] == 18
    assert "are provisional" in bedcast("forecast", path, *flags, "--format", "csv").out
    bedcast("briefing", path, *flags, "--output", tmp_path / "briefing.html")
    briefing = (tmp_path / "briefing.html").read_text()
    assert all(words in briefing for words in ("Provisional", "are provisional", "at the time"))


@pytest.mark.parametrize(("since", "kind"), [(FIRST_RELEASE, "all"), (34, "some"), (39, "no")])
def test_the_record_says_of_which_kind_it_is(since, kind):
    panel = read_file(history())
    days = tuple(day for day in panel.releases.days if day >= published(since))
    first = published(since).toordinal()
    later = {name: each[each["published"] > first] for name, each in panel.releases.changes.items()}
    kept = replace(panel.releases, days=days, changes=later, is_kept=True)
    record = track_record(north(replace(panel, releases=kept)), "flat", Slice())
    assert f"releases.{kind}_real_time" in [note.code for note in verdict(record)]
    for trial in record.backtest.trials:
        share = trial.central[0] / record.backtest.observed[trial.origin]
        assert share == pytest.approx(0.8 if trial.is_real_time else 1, abs=0.01)


def test_a_rate_keeps_its_peers_on_its_own_scale():
    panel = in_unit(read_file(alone(39)), PER_PEOPLE)
    given = north(panel).counts.given_to("auto")
    assert given.peers["admissions"].shape[0] == 3
    np.testing.assert_array_equal(given.peers["admissions"][0], given.values)
    assert given.values[-1] == 100 * north(panel).counts.observations.values[-1]
