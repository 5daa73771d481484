"""Every command, export, room and library call, as a ratio to one forecast through the same door.

Each runs once in a process of its own, with the code loaded and nothing remembered.
"""

import io
import multiprocessing
import os
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import models
from benchmarks.service import Result
from benchmarks.service.morning import write_export
from dashboard.cli import main
from dashboard.server import create_app
from dashboard.settings import Settings
from dashboard.sources.files import read_file
from tests.servers import page_request

COMMANDS = (
    "forecast --format csv",
    "forecast --format json",
    "forecast --place all --format csv",
    "forecast --place all --format json",
    "data",
    "flow --place all",
    "plan",
    "backtest",
    *(f"briefing --output briefing.{kind}" for kind in ("html", "pdf", "pptx")),
)
EXPORTS = (
    *("forecast.csv?", "forecast.json?", "forecast.json?place=all", "forecast.xlsx?"),
    *("hubverse.csv?", "flow.csv?", "briefing.html?", "briefing.pdf?", "briefing.pptx?"),
)
VIEWS = ("forecast", "today", "workbench", "compare", "record", "data", "briefing")
Doors = dict[str, Callable[[], object]]


def write_census(path: Path) -> Path:
    """Half a year of one ward."""
    days = pd.date_range(end="2026-01-04", periods=180)
    beds = np.random.default_rng(1).poisson(40 - 4 * (days.day_of_week > 4))
    pd.DataFrame({"date": days, "beds": beds, "capacity": 46}).to_csv(path, index=False)
    return path


def _command(file: Path, beds: str, line: str) -> None:
    name, *flags = line.split()
    flags += ["--capacity", beds] * (name not in ("data", "backtest") and "all" not in flags)
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        assert main([name, str(file), "--calendar", "BE", *flags]) == 0, line


def _served(file: Path, beds: str) -> Doors:
    (feeds := file.with_suffix(".toml")).write_text(
        f'[own]\npath = "{file.name}"\ncalendar = "BE"\n'
    )
    os.utime(file, (0, time.time() - 600))
    folders = {name: file.with_suffix(f".{name}") for name in ("cache_dir", "upload_dir")}
    client = create_app(Settings(feeds=feeds, offline=True, **folders)).server.test_client()
    link = f"source=own&capacity.beds.Total={beds}"

    def export(route: str) -> None:
        assert client.get(f"/export/{route}&{link}").status_code == 200, route

    def page(view: str, to_the_end: bool) -> None:
        again = {"mode": "page"}
        while again:
            body = page_request(f"?{link}&view={view}", again["mode"])
            reply = client.post("/_dash-update-component", json=body).json["response"]["reply"]
            again = to_the_end and reply["data"].get("again")

    client.get(f"/export/hubverse.csv?{link}&model=flat")  # reads the feed
    doors: Doors = {f"export/{route.rstrip('?')}": partial(export, route) for route in EXPORTS}
    for view in VIEWS:
        doors[f"view={view}, first reply"] = partial(page, view, False)
        doors[f"view={view}, complete"] = partial(page, view, True)
    return doors


def _library(file: Path, beds: str) -> Doors:
    panel = read_file(file.read_bytes()).with_calendar("BE")
    data = panel.observations(panel.places[0], "beds").until(panel.days - 2)
    made, end = models.forecast("auto", data, horizon=56), data.values.size - 1
    return {
        "forecast()": partial(models.forecast, "auto", data),
        "backtest(), 10 origins": partial(models.backtest, "auto", data, range(end - 99, end, 10)),
        "suggest_knots()": partial(models.suggest_knots, "auto", data, start=end - 56),
        "capacity_risk()": partial(models.capacity_risk, made, float(beds)),
        "flows()": partial(models.flows, made),
        "plan()": partial(models.plan, made, float(beds), threshold=92),
    }


def _seconds(door: Callable[[], object]) -> float:
    context = multiprocessing.get_context("fork")
    seconds = context.Value("d", np.nan)

    def run() -> None:
        started = time.process_time()
        door()
        seconds.value = time.process_time() - started

    (child := context.Process(target=run)).start()
    child.join()
    return seconds.value


def doors(data: Path, scratch: Path) -> Iterator[Result]:
    os.chdir(scratch)
    # This loads the code, on other data. Typst would hang in a fork of a process that has used it.
    for line in (each for each in COMMANDS if "pdf" not in each):
        _command(write_export(scratch / "other.csv", 2, 3000), "15", line)
    files = {
        write_census(scratch / "small.csv"): "46",
        write_export(scratch / "large.csv", 20): "600",
    }

    def commands(file: Path, beds: str) -> Doors:
        return {line: partial(_command, file, beds, line) for line in COMMANDS}

    for kind in (commands, _served, _library):
        small, large = (
            {name: _seconds(door) for name, door in kind(*each).items()} for each in files.items()
        )
        one_small, one_large = (next(iter(each.values())) for each in (small, large))
        for name, seconds in large.items():
            detail = f"{seconds:.2f} s; small: {small[name] / one_small:.2f}, {small[name]:.2f} s"
            yield Result(name, seconds / one_large, None, detail)
