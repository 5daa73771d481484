"""WSGI entry point: `gunicorn app:server`, or `python app.py`."""

import os
import sys

# Our matrices are small, so threads only slow them. This must precede numpy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if __name__ == "__main__":
    from dashboard.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))

from dashboard.server import create_app
from dashboard.settings import Settings

if "gunicorn" in sys.modules:
    from dashboard.server import reception

    reception.install()

server = create_app(Settings.from_environment()).server
