import threading
import time

import pytest

from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.download.fetching import Limits
from tests.dashboard.sources import samples
from tests.dashboard.sources.server import Server, file


@pytest.fixture
def server(monkeypatch):
    """Starts out serving small Belgian files."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = Server()
    server.routes = {
        "belgium_hosp": file(samples.belgian_hospitals()),
        "belgium_mort": file(samples.belgian_deaths()),
        "belgium_cases": file(samples.belgian_cases()),
        "belgium_tests": file(samples.belgian_tests()),
    }
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.released.set()
    server.shutdown()
    server.server_close()


@pytest.fixture
def new_catalog(server, tmp_path):
    """Each catalog stands for another process on the same cache."""

    def make(limits=None, **settings):
        settings = {
            "cache_dir": tmp_path / "cache",
            "upload_dir": tmp_path / "uploads",
            "urls": server.urls,
        } | settings
        return Catalog(Settings(**settings), limits or Limits(first_pause=0))

    return make


@pytest.fixture
def skip_time(monkeypatch):
    def skip(seconds):
        clock = time.time
        monkeypatch.setattr(time, "time", lambda: clock() + seconds)

    return skip
