"""Two instances behind nginx, and a restart under an open page."""

import re
import shutil
import subprocess
import sys

import pytest
import requests

from tests.commands import forecast_values
from tests.servers import ROOT, Server, free_port

GUNICORN = (
    sys.executable,
    "-m",
    "gunicorn",
    "--no-control-socket",
    "--bind=127.0.0.1:{port}",
    "app:server",
)
NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log access.log; add_header X-Upstream $upstream_addr;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path unused; uwsgi_temp_path unused; scgi_temp_path unused;
    upstream bedcast { server 127.0.0.1:FIRST; server 127.0.0.1:SECOND; }
    server { listen 127.0.0.1:FRONT; LOCATION }
}
"""


def documented_location():
    """The block that the manual tells people to copy is the one under test."""
    manual = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
    return re.search(r"^location .*?^}", manual, re.DOTALL | re.MULTILINE)[0]


@pytest.fixture
def proxied(tmp_path):
    if not (nginx := shutil.which("nginx")):
        pytest.skip("this test needs nginx on PATH")
    port = free_port()
    url = f"http://127.0.0.1:{port}/bedcast/"
    settings = {"public_url": url, "password": "open sesame"}
    with Server(tmp_path, GUNICORN, ROOT, **settings) as one, Server(tmp_path, **settings) as two:
        parts = {
            "FIRST": one.port,
            "SECOND": two.port,
            "FRONT": port,
            "LOCATION": documented_location(),
        }
        (tmp_path / "nginx.conf").write_text(
            re.sub("|".join(parts), lambda m: str(parts[m[0]]), NGINX)
        )
        proxy = subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"])
        try:
            patient = requests.Session()
            retry = requests.adapters.Retry(total=8, backoff_factor=0.1)
            patient.mount(url, requests.adapters.HTTPAdapter(max_retries=retry))
            assert patient.get(url + "healthz", timeout=60).ok
            yield url
        finally:
            proxy.terminate()
            proxy.wait(30)


def test_two_instances_take_turns_behind_nginx_under_a_sub_path(visit, proxied, tmp_path):
    assert requests.get(proxied, timeout=60).status_code == 401
    credentials = {"username": "ward", "password": "open sesame"}
    driver = visit(proxied, http_credentials=credentials).open("source=demo&view=data")
    served = []
    driver.page.on("response", lambda response: served.append(response))
    path = ROOT / "tests" / "inputs" / "excel-fr.csv"
    driver.page.set_input_files("#upload-file", path)
    driver.page.click("#upload-save:enabled")
    driver.until("() => location.search.includes('upload=')")
    assert driver.settle().click("#view-forecast").traces()["Forecast"]["y"] == forecast_values(
        path
    )
    for day in ("2026-01-24", "2026-01-23"):
        driver.press("#handle-end", "ArrowLeft")
        assert driver.traces()["Forecast"]["y"] == forecast_values(
            path, "--train", f"2025-12-29:{day}"
        )
    driver.click("#view-briefing")
    footer = driver.page.frame_locator("#preview").locator("footer")
    assert "your own file" in footer.inner_text()
    assert not footer.locator("a").count()  # this proxy is on loopback, where no reader is

    assert all(url.startswith(proxied) for url in driver.requested if url.startswith("http"))
    callbacks = [each for each in served if "update" in each.url and each.status == 200]
    assert len({each.headers["x-upstream"] for each in callbacks}) == 2
    viewed = requests.get(driver.page.url, auth=("ward", "open sesame"), timeout=60)
    assert viewed.ok
    assert not any(driver.link["upload"][0] in log.read_text() for log in tmp_path.glob("*.log"))


def test_an_open_page_recovers_when_the_server_comes_back(visit, tmp_path):
    with Server(tmp_path, workers=1) as server:
        driver = (
            visit(server.url).open("source=demo&model=sh&start=2023-10-15&end=2023-11-18").finish()
        )
        server.stop()
        driver.page.press("#handle-end", "ArrowRight")
        assert "not answering" in driver.text("#offline")
        server.start()
        driver.finish()
        assert not driver.page.is_visible("#offline")
    expected = forecast_values("demo", "--model", "sh", "--train", "2023-10-15:2023-11-19")
    assert driver.traces()["Forecast"]["y"] == expected
    # The browser reports each request that the stopped server missed; nothing else may go wrong.
    driver.errors[:] = [
        e for e in driver.errors if not re.search("ERR_CONN|did not respond|Failed to fetch", e)
    ]
