"""Records what commands, routes and library calls give, to tell an intended change from a slip.

    python -m benchmarks.outputs DATA_DIR FOLDER

Run it before and after a change, on the same day, and compare the folders with `diff -r`. It uses
only what the manual documents, so the same file runs in a checkout of an earlier release.
"""

import argparse
import contextlib
import io
import os
import re
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path

INPUTS = Path("tests/inputs")
FORMATS = ("table", "json", "csv", "hubverse")
AUTUMN = "--train 2020-09-10:2020-10-14"
FORECASTS = (
    "demo",
    "demo --place Eastwold --series admissions --by week",
    "demo --train 2023-10-15:2023-11-18 --what-if 2023-11-25:0.7 --capacity 400",
    "demo-hospital --train :2026-12-15",
    "demo-hospital --train :2026-12-15 --change patients=-4@2026-12-20:2026-12-30",
    "demo-hospital --train :2026-10-01 --place Surgery --horizon 180",
    "demo-hospital --train :2026-10-01 --series admissions",
    "demo-hospital --train :2026-10-04 --series discharges --by week",
    *(f"belgium {AUTUMN} --model {name}" for name in ("auto", "sh", "drift", "growth", "sir")),
    f"belgium {AUTUMN} --series icu --model tracing",
    f"belgium {AUTUMN} --series admissions --knot 2020-09-25",
    "belgium --place Namur --series cases --train :2021-11-01",
    "belgium",
    "france --place 92 --train :2020-09-19",
    "france --series admissions --train :2022-01-10",
    "germany",
    "germany --place Bayern --series icu_all",
    "jhu --place Italy --model sird --train 2020-03-01:2020-05-11",
    "jhu --place Spain --series cases --train :2022-06-01",
    "jhu --place Spain --series cases --train :2022-06-01 --by week",
    *(
        f"usa --place Texas --series admissions --train :2025-01-11{by}"
        for by in ("", " --by week")
    ),
    *(f"usa --series admissions --by week --model {name}" for name in ("auto", "flat", "drift")),
    "usa --series admissions --by week --train :2024-12-14 --what-if 2024-12-22:0.8",
    "usa --place Vermont --disease covid --series admissions --by week",
    "usa --series beds --train :2025-01-11",
    "usa --series beds --by week --model sh --train :2025-01-11",
    "usa --series occupancy --by week",
    "europe --disease flu",
    "europe --place Ireland",
    "france-emergency --place IDF",
)
OTHERS = (
    *(f"data {name}" for name in ("demo --place Westfen", "belgium --place Namur", "europe")),
    *(f"data usa --place Texas{by}" for by in ("", " --by week")),
    "data jhu --place Spain --by week",
    "forecast usa --place all --series admissions --format flusight",
    "forecast demo-hospital --train :2026-12-15 --place all --format csv",
    "backtest demo --horizon 14",
    "backtest belgium --place all --origins 2021-01-01:2021-12-01:56 --format hubverse",
    "backtest usa --place Texas --series admissions --by week",
    "backtest europe --disease flu",
)
LINKS = (
    "source=demo-hospital&end=2026-12-15&lang=fr",
    "source=belgium&start=2020-09-10&end=2020-10-14&lang=nl",
    "source=belgium&model=sh&start=2020-04-13&end=2020-05-11&horizon=60",
    "source=usa&series=admissions&place=Texas&end=2025-01-11",
    "source=usa&series=beds",
    "source=europe&disease=flu",
    "source=demo&place=Atlantis",
)
ROUTES = ("forecast.csv", "forecast.json", "hubverse.csv", "briefing.html")


def commands() -> Iterator[str]:
    yield from (f"forecast {flags} --format {kind}" for flags in FORECASTS for kind in FORMATS)
    yield from OTHERS
    for path in sorted(INPUTS.rglob("*.*")):
        if path.suffix not in (".md", ".json"):
            yield f"data {path}"
            yield f"forecast {path} --capacity 440"


def printed(command: str) -> str:
    from dashboard.cli import main

    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main(shlex.split(command))
    return f"exit {status}\n{err.getvalue()}\n{out.getvalue()}"


def served() -> Iterator[tuple[str, str]]:
    from app import server

    client = server.test_client()
    for path in (f"export/{route}?{link}" for link in LINKS for route in ROUTES):
        response = client.get(path)
        name = response.headers.get("Content-Disposition")
        yield path, f"{response.status_code} {name}\n" + response.text.replace("><", ">\n<")


def computed() -> Iterator[tuple[str, str]]:
    import numpy as np

    import models

    days = np.arange(700)
    wave = np.random.default_rng(0).poisson(100 * np.exp(np.sin(days / 25))).astype(float)
    cases = {"daily": wave, "weekly": np.where(days % 7 == 6, wave, np.nan)}
    cases["slip"] = np.append(wave[:-1], 10 * wave[-1])
    for kind, counts in cases.items():
        for target in ("beds", "admissions"):
            for name in ("auto", "flat", "drift"):
                made = models.forecast(
                    name, models.Observations({target: counts}, target), start=560
                )
                table = np.column_stack(list(made.columns().values()))
                yield (
                    f"library {name} {kind} {target}",
                    "\n".join(map(str, table.round(2).tolist())),
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_dir")
    parser.add_argument("folder", type=Path)
    flags = parser.parse_args()
    flags.folder.mkdir(parents=True, exist_ok=True)

    def keep(name: str, text: str) -> None:
        (flags.folder / re.sub(r"[^\w.=:-]+", "_", name)).write_text(text, encoding="utf-8")

    with tempfile.TemporaryDirectory() as scratch:
        settings = {"OFFLINE": "1", "DATA_DIR": flags.data_dir}
        settings |= {"CACHE_DIR": f"{scratch}/cache", "UPLOAD_DIR": f"{scratch}/uploads"}
        os.environ.update({f"BEDCAST_{name}": value for name, value in settings.items()})
        for command in commands():
            keep(command, printed(command))
        for name, text in (*served(), *computed()):
            keep(name, text)


if __name__ == "__main__":
    main()
