"""gunicorn reads this by itself, so that `gunicorn app:server` serves as `bedcast serve` does."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as in app.py, before numpy is imported

from dashboard.server.production import GUNICORN

globals().update(GUNICORN)
