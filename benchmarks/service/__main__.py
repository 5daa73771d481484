"""python -m benchmarks.service DATA_DIR [PART ...]

DATA_DIR holds the public files. Exits with 1 if a target is missed.
"""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks.service import browser, doors, loading, memory, morning, startup, versions, viewers
from benchmarks.service.weekly_files import write_weekly_files
from tests.france_file import write_france_file

PARTS = {
    "doors": doors.doors,
    "drag": browser.drag,
    "first-load": browser.first_load,
    "france": loading.france,
    "history": loading.history,
    "memory": memory.memory,
    "morning": morning.morning,
    "startup": startup.startup,
    "versions": versions.versions,
    "viewers": viewers.viewers,
}


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    flags = parser.parse_args()
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        data = Path(
            shutil.copytree(flags.data_dir, Path(scratch, "data"), copy_function=shutil.copyfile)
        )
        data.chmod(0o700)
        write_france_file(data / loading.FRANCE_FILE)  # as the later release, it is the one read
        write_weekly_files(data)
        for part in flags.parts or PARTS:
            for result in PARTS[part](data, Path(scratch)):
                verdict = ""
                if result.most is not None:
                    missed |= result.value > result.most
                    verdict = (
                        f"{'MISSED' if result.value > result.most else 'within'} {result.most:g}"
                    )
                print(
                    f"{result.name:48}{result.value:8.2f}  {verdict:12}{result.detail}", flush=True
                )
    return int(missed)


sys.exit(main())
