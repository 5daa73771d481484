"""A year of daily versions for 200 wards, against the same counts in one version."""

import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.service import Result
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.history.database import Database
from dashboard.history.packing import Contents
from dashboard.history.store import Histories
from dashboard.history.versions import Action, Step
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.notes import info

WARDS, EARLIER_DAYS, MORNINGS, LATE_DAYS = 200, 730, 365, 7
NAME, FIRST = "feed:wards", date(2023, 1, 1)
ROUNDS = 15


def _mornings() -> Iterator[Step]:
    """Each adds a day, and revises most counts of the week before."""
    noise, names = np.random.default_rng(0), ("beds", "admissions", "discharges")
    final = noise.poisson([[[25]], [[5]], [[5]]], (3, WARDS, EARLIER_DAYS + MORNINGS))
    places = Place("Total", "total"), *(Place(f"W{n}", "ward", is_part=True) for n in range(WARDS))
    for days in range(EARLIER_DAYS + 1, EARLIER_DAYS + MORNINGS + 1):
        known = final[:, :, :days].astype(float)
        known[:, :, -LATE_DAYS:] += noise.integers(3, size=(3, WARDS, LATE_DAYS))
        series = {n: np.vstack([v.sum(axis=0), v]) for n, v in zip(names, known, strict=True)}
        panel = Panel(info("own.title"), info("own.credit"), FIRST, places, series)
        morning = datetime.fromisoformat(str(FIRST)) + timedelta(days, hours=7)
        yield Step(Contents(panel), Action.ADDED, morning.timestamp())


def _seconds_to_open(path: Path) -> float:
    began = time.perf_counter()
    history = Histories(Database.in_file(path)).open(NAME)
    assert select(Query(), history.panel).panel.fingerprint
    return time.perf_counter() - began


def versions(data: Path, scratch: Path) -> Iterator[Result]:
    year, once = scratch / "year.sqlite", scratch / "once.sqlite"
    histories, history, saves = Histories(Database.in_file(year)), None, []
    for step in _mornings():
        began = time.perf_counter()
        history = histories.save(NAME, history, [step])
        saves.append(time.perf_counter() - began)
    Histories(Database.in_file(once)).save(NAME, None, [replace(step, action=Action.STARTED)])
    pairs = [(_seconds_to_open(year), _seconds_to_open(once)) for _ in range(ROUNDS)]
    many, one = (1000 * median(times) for times in zip(*pairs, strict=True))
    ratio = median(a / b for a, b in pairs)
    yield Result("opening 365 versions ÷ one", ratio, 2, f"{many:.0f} ms against {one:.0f} ms")
    detail = f"a save takes {1000 * median(saves):.0f} ms"
    yield Result("their database, in MB", year.stat().st_size / 1e6, 50, detail)
