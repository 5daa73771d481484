import pytest

from dashboard.settings import Settings
from dashboard.sources.feeds.definition import read_feeds
from dashboard.sources.feeds.keeper import Keeper
from tests.feeds import Hospital
from tests.stores import histories


@pytest.fixture
def hospital(tmp_path, monkeypatch):
    return Hospital(tmp_path / "hospital", monkeypatch)


@pytest.fixture
def keeper():
    """Each call stands for another worker, or for a restart."""

    def new():
        settings = Settings.from_environment()
        return Keeper(read_feeds(settings.feeds)["wards"], settings, histories(settings))

    return new
