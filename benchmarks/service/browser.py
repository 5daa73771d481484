"""What Chromium sees: the time from a drag to its repaint, and the size of a first visit."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.service import Result
from tests.browser.driver import DESKTOP, FLAGS, Driver, find_chromium
from tests.servers import ROOT, Server, ask_page

STEPS = 40
_WAVE = "source=belgium&start=2021-09-01&model="
# Each drag's link, and the month in which its window ends.
_DRAGS = {model: (_WAVE + model, "2021-10") for model in ("auto", "sh", "drift")} | {
    "everyday": ("source=demo-hospital&start=2026-09-01", "2026-10"),
    "weekly": ("source=usa&start=2023-04-01", "2023-12"),
}
# Each view's target, and its steps in a row: the workbench's cards must be redrawn among them.
_VIEWS = {"forecast": (1.5, 1), "workbench": (2.0, 10)}
_REPAINT = """async ([x, y, step]) => {
    const plot = document.querySelector('#chart .js-plotly-plot');
    const drawn = new Promise((done) => plot.once('plotly_react', done));
    const start = performance.now();
    if (x) dispatchEvent(new PointerEvent('pointermove', {clientX: x, clientY: y, pointerId: 1}));
    else dash_clientside.set_props('step', {data: step});
    await drawn;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - start;
}"""


@contextmanager
def _pages(count: int) -> Iterator[list[Page]]:
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        yield [chromium.new_context(**DESKTOP).new_page() for _ in range(count)]


def drag(data: Path, scratch: Path) -> Iterator[Result]:
    """The two pages take turns, so that a busy machine slows them alike."""
    gunicorn = sys.executable, "-m", "gunicorn", "--no-control-socket", "-kgthread", "--threads=4"
    command = (*gunicorn, "--bind=127.0.0.1:{port}", "benchmarks.service.echo:server")
    with Server(scratch, data_dir=data) as server:
        for name, (subject, month) in _DRAGS.items():
            link = f"{subject}&end={month}-30"
            before = f"{month}-{23 if name == 'weekly' else 29}"
            charts = [
                ask_page(server.url, f"{link}&end={end}", "drag")["chart"]["figure"]
                for end in (before, f"{month}-30")
            ]
            (figures := scratch / "figures.json").write_text(json.dumps(charts))
            with Server(scratch, command, ROOT, echo_figures=figures) as echo, _pages(2) as pages:
                real, empty = pages
                empty.goto(echo.url)
                empty.wait_for_selector(".main-svg")
                for view, (most, burst) in _VIEWS.items():
                    driver = Driver(real, server.url).open(f"{link}&view={view}").finish()
                    ours, bare = _take_turns(driver, empty, before, burst)
                    detail = f"{ours:.0f} ms against {bare:.0f} ms"
                    yield Result(
                        f"drag, {view}, {name} ÷ empty round trip", ours / bare, most, detail
                    )


def _take_turns(driver: Driver, empty: Page, day_before: str, burst: int) -> tuple[float, float]:
    """The median milliseconds of a step on each page, where `burst` steps follow with no pause."""
    real = driver.page
    x, y = driver.centre_of("#handle-end")
    day = x - driver.point_of(day_before)[0]
    real.mouse.move(x, y)
    real.mouse.down()
    ours, bare = [], []
    for first in range(1, STEPS + 1, burst):
        steps = range(first, first + burst)
        ours += [real.evaluate(_REPAINT, [x - day * (step % 20 + 1), y, step]) for step in steps]
        real.wait_for_timeout(50)
        driver.settle_beside()  # or the workbench's work would count against the empty page
        bare += [empty.evaluate(_REPAINT, [0, 0, step]) for step in steps]
        empty.wait_for_timeout(50)
    real.mouse.up()
    return median(ours), median(bare)


def first_load(data: Path, scratch: Path) -> Iterator[Result]:
    with Server(scratch, data_dir=data) as server, _pages(1) as (page,):
        sizes: list[int] = []
        network = page.context.new_cdp_session(page)
        network.send("Network.enable")
        network.on("Network.loadingFinished", lambda e: sizes.append(e["encodedDataLength"]))
        Driver(page, server.url).open().finish()
        yield Result("first load, MB on the wire", sum(sizes) / 1e6, 2, f"{len(sizes)} requests")
