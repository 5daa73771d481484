import subprocess
import sys
from pathlib import Path

import models

BASELINE_FORECAST = """
import sys
import models
from models.evaluation.whiteness import whiteness

assert whiteness(models.forecast("flat", [day * day % 11 for day in range(40)]).fit.residuals)
assert "scipy" not in sys.modules
"""


def test_the_library_and_the_baseline_do_not_wait_for_scipy():
    root = Path(models.__file__).parents[1]
    subprocess.run([sys.executable, "-c", BASELINE_FORECAST], cwd=root, check=True)
