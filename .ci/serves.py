"""Runs an installed `bedcast` from an empty folder: it must serve the page, and download."""

import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import requests

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.dashboard.sources import samples
from tests.dashboard.sources import server as loopback
from tests.servers import ROOT, Server, ask_page


def check_page(bedcast, folder):
    with Server(folder, (bedcast, "serve"), workers=1) as server:
        page = requests.get(server.url, timeout=60).text
        for asset in (ROOT / "assets").iterdir():
            served = requests.get(f"{server.url}assets/{asset.name}", timeout=60)
            assert served.content == asset.read_bytes(), f"{asset.name} is not served"
            assert asset.name in page, f"{asset.name} is not on the page"
        traces = ask_page(server.url, "source=demo")["chart"]["figure"]["data"]
        assert "Forecast" in [trace["name"] for trace in traces]
        for name in ("briefing.html", "briefing.pdf", "briefing.pptx", "forecast.xlsx"):
            link = f"{server.url}export/{name}?source=demo&model=flat"
            requests.get(link, timeout=60).raise_for_status()


def check_download(bedcast, folder):
    with loopback.Server() as source:
        source.routes = {
            "belgium_hosp": loopback.file(samples.belgian_hospitals()),
            "belgium_mort": loopback.file(samples.belgian_deaths()),
            "belgium_cases": loopback.file(samples.belgian_cases()),
            "belgium_tests": loopback.file(samples.belgian_tests()),
        }
        threading.Thread(target=source.serve_forever, daemon=True).start()
        environment = {k: v for k, v in os.environ.items() if not k.startswith("BEDCAST_")}
        environment |= {f"BEDCAST_URL_{name.upper()}": url for name, url in source.urls.items()}
        environment |= {"BEDCAST_CACHE_DIR": str(folder / "downloads"), "no_proxy": "127.0.0.1"}
        command = [bedcast, "data", "belgium"]
        done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
        source.shutdown()
    assert f"{samples.START},Belgium," in done.stdout, done.stderr


with tempfile.TemporaryDirectory() as scratch:
    check_page(sys.argv[1], Path(scratch))
    check_download(sys.argv[1], Path(scratch))
print(f"{sys.argv[1]} serves the page, its assets and a forecast, and downloads a source")
