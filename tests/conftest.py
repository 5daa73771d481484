import os
from pathlib import Path

import pytest

# Small matrices gain nothing from threads, and parallel test workers fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real public files, which the repository does not hold."""
    folder = os.environ.get("BEDCAST_TEST_DATA")
    if not folder:
        pytest.skip("set BEDCAST_TEST_DATA to the folder of real public files")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def isolated_settings(monkeypatch, tmp_path):
    """No test reads the developer's settings or touches their cache and uploads."""
    for name in list(os.environ):
        if name.startswith("BEDCAST_") and name != "BEDCAST_TEST_DATA":
            monkeypatch.delenv(name)
    monkeypatch.setenv("BEDCAST_OFFLINE", "1")
    monkeypatch.setenv("BEDCAST_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("BEDCAST_UPLOAD_DIR", str(tmp_path / "uploads"))


def pytest_sessionfinish(session):
    """Under CI a skip is a failure: it would hide a missing file or browser."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("BEDCAST_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
