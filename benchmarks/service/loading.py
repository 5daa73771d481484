"""Reading the largest public file, and how cost grows with history."""

import shutil
import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.service import Result
from dashboard.analysis.analysis import analyse
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from models import MODELS
from models.core.notes import info

FRANCE_FILE = "covid-hospit-generated.csv"
ROUNDS = 9
SHORT_HISTORY = 230


def _ratio(task: Callable[[], object], reference: Callable[[], object]) -> tuple[float, str]:
    def seconds(call: Callable[[], object]) -> float:
        start = time.process_time()
        call()
        return time.process_time() - start

    pairs = [(seconds(task), seconds(reference)) for _ in range(ROUNDS)]
    own, other = (1000 * median(times) for times in zip(*pairs, strict=True))
    return median(a / b for a, b in pairs), f"{own:.0f} ms against {other:.0f} ms"


def france(data: Path, scratch: Path) -> Iterator[Result]:
    (alone := scratch / "france").mkdir()
    path = shutil.copy(data / FRANCE_FILE, alone)
    settings = Settings(data_dir=alone, offline=True, cache_dir=scratch / "cache")
    bare = partial(pd.read_csv, path, sep=";", dtype={"dep": str})
    ratio, detail = _ratio(lambda: Catalog(settings).get("france"), bare)
    yield Result("full French file ÷ pandas.read_csv", ratio, 3, detail)
    catalog = Catalog(settings)
    catalog.get("france")
    ratio, detail = _ratio(lambda: select(Query(place="Paris"), catalog.get("france")), bare)
    yield Result("another department ÷ pandas.read_csv", ratio, 0.05, detail)


def history(data: Path, scratch: Path) -> Iterator[Result]:
    """The window spans the whole history, which is the costliest case."""

    def waves(days: int) -> Panel:
        random = np.random.default_rng(0)
        beds = random.poisson(400 * np.exp(np.sin(np.arange(days) / 25))).astype(float)[None]
        series = {"beds": beds, "icu": beds // 5, "discharges": beds // 12, "deaths": beds // 60}
        return Panel(info(""), info(""), date(2020, 1, 1), (Place("A", "place"),), series)

    short, long = waves(SHORT_HISTORY), waves(10 * SHORT_HISTORY)
    for model in MODELS:
        query = Query(
            model=model, start=short.first_day, series="icu" if model == "tracing" else None
        )
        ratio, detail = _ratio(*(partial(analyse, select(query, each)) for each in (long, short)))
        yield Result(f"ten times the history, {model}", ratio, 10, detail)
