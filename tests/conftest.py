import os
import uuid
from datetime import UTC, datetime
from pathlib import Path

import pytest
import sqlalchemy as sa

# Small matrices gain nothing from threads, and parallel test workers fight over them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
POSTGRES = os.environ.get("BEDCAST_TEST_POSTGRES")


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
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("BEDCAST_OFFLINE", "1")
    monkeypatch.setenv("BEDCAST_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setenv("BEDCAST_UPLOAD_DIR", str(tmp_path / "uploads"))


@pytest.fixture
def in_winter(time_machine):
    """The simulated hospital ends today, and is only short of beds in some seasons."""
    time_machine.move_to(datetime(2027, 1, 2, 12, tzinfo=UTC))


@pytest.fixture(params=["sqlite", "postgresql"])
def each_database(request, monkeypatch):
    """PostgreSQL gives each test a schema of its own."""
    if request.param == "sqlite":
        return
    if not POSTGRES:
        pytest.skip("run the tests under .ci/with-postgres, or set BEDCAST_TEST_POSTGRES")
    schema = f"s{uuid.uuid4().hex}"
    engine = sa.create_engine(POSTGRES, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        connection.exec_driver_sql(f"create schema {schema}")
    monkeypatch.setenv("BEDCAST_DATABASE", f"{POSTGRES}?options=-csearch_path%3D{schema}")


def pytest_sessionfinish(session):
    """Under CI a skip is a failure: it would hide a missing file or browser."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("BEDCAST_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
