"""Runs a command from an empty folder, and checks that it serves the page and all its assets."""

import sys
import tempfile
from pathlib import Path

import requests

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.servers import ROOT, Server, ask_page

with tempfile.TemporaryDirectory() as folder, Server(Path(folder), sys.argv[1:]) as server:
    page = requests.get(server.url, timeout=60).text
    for asset in (ROOT / "assets").iterdir():
        served = requests.get(f"{server.url}assets/{asset.name}", timeout=60)
        assert served.content == asset.read_bytes(), f"{asset.name} is not served"
        assert asset.name in page, f"{asset.name} is not on the page"
    traces = ask_page(server.url, "source=demo")["chart"]["figure"]["data"]
    assert "Forecast" in [trace["name"] for trace in traces]
print(f"{sys.argv[1]} serves the page, its assets and a forecast")
