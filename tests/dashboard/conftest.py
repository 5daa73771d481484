from dataclasses import replace

import pytest

from dashboard.analysis.analysis import analyse
from dashboard.analysis.link import from_link
from dashboard.analysis.selection import select
from dashboard.server import create_app
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog

MARKUP = "=<img src=x onerror=alert(1)>&"


@pytest.fixture(scope="session")
def real(real_data, tmp_path_factory):
    """Gives each source as read from the real files."""
    cache = tmp_path_factory.mktemp("cache")
    return Catalog(Settings(data_dir=real_data, offline=True, cache_dir=cache)).get


@pytest.fixture
def demo_data():
    return Catalog(Settings.from_environment()).get("demo")


@pytest.fixture
def hostile_data(demo_data):
    """The demo, with a place whose name is both markup and a spreadsheet formula."""
    total, *parts = demo_data.places
    return replace(demo_data, places=(replace(total, name=MARKUP), *parts))


@pytest.fixture
def analysed(demo_data):
    def analysis_of(link, panel=demo_data):
        query, problems = from_link(link)
        assert not problems
        return analyse(select(query, panel))

    return analysis_of


@pytest.fixture
def client():
    return create_app(Settings.from_environment()).server.test_client()
