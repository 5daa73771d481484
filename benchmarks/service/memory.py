"""One worker's memory with every source loaded, before and after many refits."""

import random
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import psutil
import requests

from benchmarks.service import Result
from dashboard.panel.measures import DISEASES
from dashboard.sources.public import SOURCES
from tests.servers import Server, ask_page

REFITS = 5000
WARM_UP = 2500  # until each thread's heap has grown to its largest request
WEEKLY = [
    f"source={source}&disease={disease}"
    for source in ("usa", "europe", "france-emergency")
    for disease in DISEASES
    if (source, disease) != ("france-emergency", "all")
]


def memory(data: Path, scratch: Path) -> Iterator[Result]:
    chance = random.Random(0)
    with Server(scratch, data_dir=data, workers=1) as server, requests.Session() as session:

        def refit(count: int) -> float:
            for step in range(count):
                end = date(2020, 9, 1) + timedelta(days=chance.randrange(300))
                source = chance.choice(["belgium", "france", "germany", "jhu"])
                model = chance.choice(["auto", "sh", "drift"])
                link = f"source={source}&model={model}&end={end}"
                if step % 4 == 0:
                    end = date(2025, 1, 4) + timedelta(weeks=chance.randrange(36))
                    link = f"{chance.choice(WEEKLY)}&end={end}"
                ask_page(server.url, link, "drag" if step % 10 else "page", session)
            (worker,) = psutil.Process(server.process.pid).children()
            return worker.memory_info().rss / 1e6

        for link in (*(f"source={source}" for source in SOURCES), *WEEKLY):
            ask_page(server.url, link, session=session)
        cold, before, after = refit(0), refit(WARM_UP), refit(REFITS)
    yield Result("worker with every source, MB", max(before, after), 500)
    detail = f"{cold:.0f} MB at first, {before:.0f} MB once warm, then {after:.0f} MB"
    yield Result(f"memory after {REFITS:,} refits ÷ before", after / before, 1.05, detail)
