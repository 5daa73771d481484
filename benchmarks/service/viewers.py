"""Simulated viewers on two workers, each changing something every five seconds.

Like the browser, a viewer asks for the page and then for slices of the track record until it is
done or the next change is due. The times are those of the page; the share of changes whose record
came in time shows whether they were bought by starving it. Each crowd meets a fresh server.
"""

import random
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import requests

from benchmarks.service import Result
from tests.servers import Server, ask_page

PAUSE = 5
SECONDS = 120
CROWDS = (50, 100, 150, 200, 300)
REQUIRED = 100
TARGET = 5
_PLACES = {
    "belgium": ["Belgium", "Antwerpen", "Brussels", "Hainaut", "Liège", "Limburg", "Namur"],
    "france": ["France", "Paris", "Nord", "Rhône", "Gironde", "Bas-Rhin", "Île-de-France"],
    "germany": ["Germany", "Bayern", "Berlin", "Hessen", "Sachsen"],
}


def _links(chance: random.Random) -> Iterator[str]:
    """Six changes in ten move the window; the others pick a place, model, horizon or capacity."""
    source = chance.choice(list(_PLACES))
    end = date(2021, 1, 1) + timedelta(days=chance.randrange(700))
    link: dict[str, object] = {"source": source}
    while True:
        yield urlencode(link | {"end": end})
        key, values = chance.choice(
            [
                ("place", _PLACES[source]),
                ("model", ["auto", "sh", "drift"]),
                ("horizon", [14, 28, 42]),
                ("capacity.icu" if source == "germany" else "capacity.beds", range(50, 5000)),
            ]
        )
        if chance.random() < 0.6:
            end += timedelta(days=chance.randint(-5, 5))
        else:
            link[key] = chance.choice(values)


def _timed(url: str, link: str, session: requests.Session) -> tuple[float, dict | None]:
    start = time.monotonic()
    response = ask_page(url, link, session=session)
    if "chart" not in response:
        raise requests.RequestException("the page has no chart")
    return time.monotonic() - start, response["reply"]["data"].get("again")


def _viewer(url: str, seed: int, start: float) -> list[tuple[float, bool]]:
    """For each change its seconds, infinite for an error, and whether its record came in time."""
    chance, times = random.Random(seed), []
    due = start + chance.uniform(0, PAUSE)
    with requests.Session() as session:
        for link in _links(chance):
            if max(due, time.monotonic()) > start + SECONDS:
                break
            time.sleep(max(due - time.monotonic(), 0))
            due += PAUSE
            try:
                seconds, again = _timed(url, link, session)
                while again and time.monotonic() + again["after"] / 1000 < due:
                    time.sleep(again["after"] / 1000)
                    again = ask_page(url, link, "work", session)["reply"]["data"].get("again")
                times.append((seconds, not again))
            except requests.RequestException as error:
                print(f"{link}: {error}", file=sys.stderr)
                times.append((np.inf, False))
    return times


def _crowd(size: int, data: Path, scratch: Path) -> tuple[float, int, str]:
    with Server(scratch, data_dir=data, workers=2) as server, ThreadPoolExecutor(size) as pool:
        warm_up = [f"source={source}" for source in _PLACES for _ in range(24)]
        list(pool.map(lambda link: ask_page(server.url, link), warm_up))
        alone = []
        with requests.Session() as session:
            for seed in range(1000, 1015):
                links = _links(random.Random(seed))
                alone += [_timed(server.url, next(links), session)[0] for _ in range(8)]
        start = time.monotonic()
        viewed = list(pool.map(lambda seed: _viewer(server.url, seed, start), range(size)))
    times, has_record = np.concatenate(viewed).T
    errors = int(np.isinf(times).sum())
    slow, usual = np.quantile(times[np.isfinite(times)], 0.95), np.median(alone)
    detail = f"{1000 * slow:.0f} ms against {1000 * usual:.0f} ms, {times.size} changes"
    return slow / usual, errors, f"{detail}, {has_record.mean():.0%} with their record"


def viewers(data: Path, scratch: Path) -> Iterator[Result]:
    held = 0
    for size in CROWDS:
        ratio, errors, detail = _crowd(size, data, scratch)
        required = size <= REQUIRED
        name = f"{size} viewers, 95th percentile ÷ unloaded median"
        yield Result(name, ratio, TARGET if required else None, detail)
        if required:
            yield Result(f"{size} viewers, errors", errors, 0)
        if errors or ratio > TARGET:
            break
        held = size
    yield Result("most viewers held, of the crowds tried", held)
