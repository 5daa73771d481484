"""WSGI entry point: `gunicorn app:server`, or `python app.py`."""

import os
import sys

# Our matrices are small, so threads only slow them. This must precede numpy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if __name__ == "__main__":
    from dashboard.cli import main

    sys.exit(main(["serve", *sys.argv[1:]]))

from dashboard.locales import Translator
from dashboard.server import create_app
from dashboard.settings import Settings
from models.core.notes import Refusal

try:
    server = create_app(Settings.from_environment()).server
except Refusal as refusal:  # an exit would have gunicorn start the worker again and again
    raise RuntimeError(Translator().note(refusal.note)) from None
