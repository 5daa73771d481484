"""Runs a real Bedcast server on loopback, for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import requests

from dashboard.server.posts import HEADER
from dashboard.ui.shell import OUTPUTS

ROOT = Path(__file__).parent.parent
BEDCAST = str(Path(sys.executable).with_name("bedcast"))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def page_request(search, mode="page", **more):
    """The body that the browser posts to have a link drawn."""
    outputs = [output.to_dict() for output in OUTPUTS.values()]
    return {
        "output": "..{}..".format("...".join(f"{o['id']}.{o['property']}" for o in outputs)),
        "outputs": outputs,
        "inputs": [
            {"id": "request", "property": "data", "value": {"search": search, "mode": mode} | more}
        ],
        "changedPropIds": ["request.data"],
    }


def ask_page(url, search, mode="page", session=requests, **more):
    body = page_request(search, mode, **more)
    response = session.post(url + "_dash-update-component", json=body, timeout=120)
    response.raise_for_status()
    return response.json()["response"]


def upload(url, path, session=requests):
    """Stores a file as the browser does, and returns its id."""
    headers = {HEADER: '{"calendar": "BE"}'}
    reply = session.post(url + "upload/save", data=path.read_bytes(), headers=headers, timeout=60)
    return reply.json()["edit"]["upload"]


class Server:
    """Offline unless `settings` say otherwise, with its cache, uploads and log in `folder`."""

    def __init__(self, folder, command=None, cwd=None, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/"
        self.log = Path(folder) / f"server-{self.port}.log"
        self._command = [part.format(port=self.port) for part in command or (BEDCAST, "serve")]
        self._cwd = cwd or folder
        defaults = {"offline": 1, "cache_dir": folder / "cache", "upload_dir": folder / "uploads"}
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("BEDCAST_")}
        self._environment = inherited | {
            f"BEDCAST_{name.upper()}": str(value)
            for name, value in (defaults | {"port": self.port} | settings).items()
        }

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                self._command, env=self._environment, cwd=self._cwd, stdout=log, stderr=log
            )
        deadline = time.monotonic() + 90
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                requests.get(self.url + "healthz", timeout=30)
                return self
            except requests.ConnectionError:
                time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"the server did not start:\n{self.log.read_text()}")

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)

    __enter__ = start

    def __exit__(self, *_):
        self.stop()
