"""How long a command takes from a cold start, in processor time."""

import resource
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.service import Result

ROOT = Path(__file__).parents[2]
ROUNDS = 9
BEDCAST = "import sys; from dashboard.cli import main; sys.exit(main())"
CASES = (
    ("forecast on 84 rows", ("forecast", "tests/inputs/clean.csv"), 2.5),
    ("--help", ("--help",), 1),
    ("forecast --help", ("forecast", "--help"), 1),
)


def seconds(program: str, *arguments: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-c", program, *arguments]
    subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def startup(data: Path, scratch: Path) -> Iterator[Result]:
    for name, arguments, most in CASES:
        pairs = [(seconds(BEDCAST, *arguments), seconds("import pandas")) for _ in range(ROUNDS)]
        own, other = (1000 * median(times) for times in zip(*pairs, strict=True))
        detail = f"{own:.0f} ms against {other:.0f} ms"
        yield Result(f"{name} ÷ importing pandas", median(a / b for a, b in pairs), most, detail)
