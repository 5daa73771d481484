"""How the time and memory of reading a hospital's file grow with its size.

    python -m benchmarks.own_files

Each file is read in a process of its own. Times are processor seconds, beside those of a bare
pandas read of the same bytes; memory is the rise in the process's peak.
"""

import io
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.sources.files import read_file

FIRST_DAY = pd.Timestamp("2023-01-01")
DAYS = 1000


def census(rows: int) -> pd.DataFrame:
    """Wards by day, with French headers and dates."""
    random, row = np.random.default_rng(0), np.arange(rows)
    days = pd.date_range(FIRST_DAY, periods=DAYS).strftime("%d/%m/%Y")
    return pd.DataFrame(
        {
            "Date": days[row % DAYS],
            "Service": [f"Service de médecine numéro {number}" for number in row // DAYS],
            "Lits occupés": random.poisson(30, rows),
            "Dont réanimation": random.poisson(3, rows),
            "Entrées": random.poisson(4, rows),
        }
    )


def stays(rows: int) -> pd.DataFrame:
    """An id and two timestamps, so that hardly a cell is repeated."""
    random = np.random.default_rng(0)
    start = FIRST_DAY + pd.to_timedelta(random.integers(0, DAYS * 86_400, rows), "s")
    end = start + pd.to_timedelta(random.integers(0, 20 * 86_400, rows), "s")
    return pd.DataFrame({"Stay id": np.arange(rows) + 10**9, "Admitted": start, "Discharged": end})


def write(table: Callable[[int], pd.DataFrame], rows: int, path: Path) -> None:
    if path.suffix == ".xlsx":
        table(rows).to_excel(path, index=False, engine="xlsxwriter")
    else:
        table(rows).to_csv(path, index=False)


def measure(path: Path) -> tuple[float, float, float]:
    read_file(b"date,beds\n3 Nov 2025,1\n")  # loads the names of months
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    content, start = path.read_bytes(), time.process_time()
    read_file(content)
    seconds = time.process_time() - start
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1000
    start = time.process_time()
    if path.suffix == ".xlsx":
        pd.read_excel(io.BytesIO(content), engine="calamine")
    else:
        pd.read_csv(io.BytesIO(content))
    return seconds, time.process_time() - start, megabytes


def main() -> None:
    cases = [
        (census, "csv", (10_000, 100_000, 1_000_000)),
        (stays, "csv", (10_000, 100_000, 1_000_000)),
        (census, "xlsx", (10_000, 100_000)),
    ]
    print("| File | Rows | MB | Seconds | × the first | × pandas | Memory, MB |")
    print("|---|" + "--:|" * 6)
    processes = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with tempfile.TemporaryDirectory() as folder, processes:
        for table, kind, sizes in cases:
            path, first = Path(folder, f"table.{kind}"), None
            for rows in sizes:
                processes.apply(write, (table, rows, path))
                seconds, bare, memory = processes.apply(measure, (path,))
                first = first or seconds
                print(
                    f"| {table.__name__}, {kind} | {rows:,} | {path.stat().st_size / 1e6:.1f} "
                    f"| {seconds:.2f} | {seconds / first:.0f} | {seconds / bare:.1f} "
                    f"| {memory:.0f} |"
                )


if __name__ == "__main__":
    main()
