"""The track record, `bedcast backtest`, and the slices that long jobs run in."""

import csv
import io
import threading
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from dashboard.analysis import jobs
from dashboard.analysis.jobs import Slice, Steps, awaited, patient
from dashboard.analysis.query import Query
from dashboard.analysis.record import origins, plan, record_beside, verdict
from dashboard.analysis.selection import select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models import MODELS
from models.core.notes import info
from tests.commands import bedcast


def codes(values, model, **query):
    series = {"beds": np.array([values], float)}
    panel = Panel(info("x"), info("x"), date(2024, 1, 1), (Place("A", "place"),), series)
    selection = select(Query(model=model, **query), panel)
    return [note.code for note in verdict(record_beside(selection, Slice()))]


@pytest.mark.parametrize("model", MODELS)
def test_a_backtest_is_exactly_the_forecast_on_the_file_cut_that_day(model, real_data, tmp_path):
    whole = real_data / "france" / "donnees-hospitalieres-covid19-2020-10-07-19h00.csv"
    header, *lines = whole.read_text(encoding="utf-8").splitlines()
    cut = tmp_path / "cut.csv"
    kept = (line for line in lines if line.split(";")[2].strip('"') <= "2020-06-07")
    cut.write_text("\n".join([header, *kept]), "utf-8")
    series = "icu" if model == "tracing" else "beds"
    flags = "--model", model, "--place", "Paris", "--series", series, "--format", "hubverse"
    replayed = bedcast("backtest", whole, "--origins", "2020-06-07:2020-06-07:1", *flags)
    assert replayed.out.count("\n") == 1 + 28 * 23
    assert replayed.out == bedcast("forecast", cut, *flags).out


def test_every_place_is_backtested_and_failures_are_told():
    flags = (
        "--model",
        "sh",
        "--place",
        "all",
        "--origins",
        "2023-01-03:2023-03-01:28",
        "--horizon",
        7,
    )
    outcome = bedcast("backtest", "demo", *flags, "--format", "hubverse")
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert len({(row["location"], row["reference_date"]) for row in rows}) == 5 * 2
    assert "Westfen: 1 of 3 fits failed, the first on 2023-01-03" in outcome.err
    assert bedcast("backtest", "demo", *flags).out.split()[-2:] == ["10", "5"]


@pytest.mark.parametrize(
    ("origins", "cause"),
    [
        ("2023-03-01:2023-04-01", "FIRST:LAST:STEP_DAYS"),
        ("2023-03-01:2023-04-01:0", "FIRST:LAST:STEP_DAYS"),
        ("2023-04-01:2023-03-01:7", "wrong order"),
        ("2020-03-01:2023-04-01:7", "outside the data"),
        ("2023-01-02:2023-01-03:1", "No forecast could be made"),
    ],
)
def test_bad_origins_are_refused(origins, cause):
    outcome = bedcast("backtest", "demo", "--origins", origins)
    assert outcome.code == 2
    assert cause in outcome.err


def test_origins_are_bounded_and_longer_records_reuse_them():
    short, long = origins(np.ones(700)), origins(np.ones(24_000))
    assert max(len(short), len(long)) <= 48
    assert {day for day in long if day < 680} <= set(short)


def test_five_years_of_weeks_are_tried_often_enough_to_meet_each_winters_peak():
    weekly = np.where(np.arange(7 * 240 + 1) % 7, np.nan, 1)
    series, places = {"admissions": weekly[None]}, (Place("A", "place"),)
    panel = Panel(info("x"), info("x"), date(2020, 1, 4), places, series, step_days=7)
    by_week = plan(select(Query(), panel), weekly)
    assert np.diff(list(by_week)).max() == 14


def test_too_little_history_is_said():
    assert codes(np.arange(50) + 100, "flat") == ["record.too_little"]


def test_a_model_caught_out_by_every_turn_gets_both_warnings():
    # Bands learn from earlier errors, so each turn must be wilder than the last.
    days = np.arange(200)
    jumps = 1e6 * np.exp(0.002 * 1.04**days * np.sin(days / 4))
    assert {"record.worse", "record.narrow"} <= set(codes(jumps.round(), "drift"))


def test_the_record_beside_a_forecast_knows_nothing_later():
    values = np.random.default_rng(1).poisson(200, 300)
    assert codes(values, "flat") == ["record.line"]
    assert codes(values, "flat", end=date(2024, 2, 20)) == ["record.too_little"]


def test_a_job_resumes_from_its_cache_which_is_bounded():
    computed, cache = [], Steps(most=3)

    def steps(count):
        return [(n, lambda n=n: computed.append(n) or f"step {n}") for n in range(count)]

    assert cache.run(steps(2), Slice()) == ["step 0", "step 1"]
    assert cache.run(steps(4), Slice(0)) == ["step 0", "step 1"]
    assert len(cache.run(steps(4), Slice())) == 4
    assert computed == [0, 1, 2, 3]
    assert cache.run(steps(4), Slice(0)) == []


def test_a_slice_gives_way_to_a_waiting_visitor_but_still_moves_on():
    steps = [(n, lambda n=n: f"step {n}") for n in range(5)]
    with awaited():
        assert Steps(most=9).run(steps, Slice(3600)) == ["step 0"]
        assert len(Steps(most=9).run(steps, Slice())) == 5
    assert len(Steps(most=9).run(steps, Slice(3600))) == 5


def test_one_long_job_runs_at_a_time():
    with patient() as first, patient() as second:
        assert (first.gave_way, second.take_step()) == (False, False)
    with patient() as third:
        assert not third.gave_way


def started(job):
    thread = threading.Thread(target=job, daemon=True)
    thread.start()
    return thread


def test_those_sent_away_come_back_one_by_one_and_soon(monkeypatch):
    monkeypatch.setattr(jobs, "_last_return", 0.0)
    monkeypatch.setattr(jobs, "time", SimpleNamespace(monotonic=lambda: 1000.0))
    waits = [jobs.seconds_to_wait() for _ in range(100)]
    assert waits[:3] == pytest.approx([0.1, 0.16, 0.22])
    assert max(waits) == jobs.LAST_RETURN


def draw_a_page(drawn, in_turn=True):
    with awaited(in_turn):
        drawn.set()


def test_a_page_waits_its_turn_but_a_drag_does_not(monkeypatch):
    monkeypatch.setattr(jobs, "SLICE_SECONDS", 3600)
    page, drag = threading.Event(), threading.Event()
    with awaited(in_turn=True):
        started(lambda: draw_a_page(page))
        started(lambda: draw_a_page(drag, in_turn=False))
        assert drag.wait(60)
        assert not page.wait(0.2)
    assert page.wait(60)


def test_a_page_waits_for_the_step_of_a_job_but_not_for_its_slice(monkeypatch):
    monkeypatch.setattr(jobs, "SLICE_SECONDS", 3600)
    page = threading.Event()
    with patient() as time_slice:
        assert time_slice.take_step()
        started(lambda: draw_a_page(page))
        assert not page.wait(0.2)
        assert not time_slice.take_step()
    assert page.wait(60)


def test_a_slow_page_keeps_the_next_only_for_a_moment():
    page = threading.Event()
    with awaited(in_turn=True):
        started(lambda: draw_a_page(page))
        assert page.wait(60)


def test_a_slow_start_does_not_use_up_a_slice(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(jobs, "time", clock)
    time_slice = Slice(0.15)
    clock.now = 5
    assert time_slice.take_step()
    clock.now = 5.2
    assert not time_slice.take_step()
