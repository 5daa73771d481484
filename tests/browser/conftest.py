import sys
import time

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import DESKTOP, FLAGS, USE_WIDE_FONT, Driver, find_chromium
from tests.servers import Server

# A second would read every file and replay every track record again. The proxy test has two.
WORKERS = 1


@pytest.fixture(scope="session")
def browser():
    if not (chromium := find_chromium()):
        pytest.skip("browser tests need Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="session")
def demo_server(browser, tmp_path_factory):
    """No network and no files."""
    with Server(tmp_path_factory.mktemp("demo"), workers=WORKERS) as server:
        yield server


@pytest.fixture
def winter_server(browser, in_winter, tmp_path):
    """On the test's own clock."""
    script = (
        f"import time_machine; time_machine.travel({time.time()}).start();"
        "from dashboard.cli import main; main(['serve'])"
    )
    with Server(tmp_path, (sys.executable, "-c", script), workers=WORKERS) as server:
        yield server


@pytest.fixture(scope="session")
def real_server(browser, real_data, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("real"), data_dir=real_data, workers=WORKERS) as server:
        yield server


@pytest.fixture
def visit(browser):
    """Opens a fresh browser profile on a server. Any script error fails the test."""
    drivers = []

    def open_profile(url, device=DESKTOP, **context):
        page = browser.new_context(**device, **({"locale": "en-GB"} | context)).new_page()
        page.context.add_init_script(USE_WIDE_FONT)
        drivers.append(Driver(page, url))
        return drivers[-1]

    yield open_profile
    for driver in drivers:
        driver.page.context.close()
    assert [error for driver in drivers for error in driver.errors] == []


@pytest.fixture
def demo(visit, demo_server):
    return visit(demo_server.url)


@pytest.fixture
def real(visit, real_server):
    return visit(real_server.url)
