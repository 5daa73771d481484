"""A download that fails must take its "Downloading" notice off an open page."""

import pytest

from dashboard.server import create_app
from dashboard.settings import Settings
from dashboard.ui import shell
from tests.dashboard.sources.server import status, wait_for
from tests.servers import page_request


@pytest.mark.parametrize("fails_in", ["the drawing", "the track record"])
def test_the_cause_replaces_the_progress(server, new_catalog, tmp_path, monkeypatch, fails_in):
    def refuse(handler):
        server.released.wait(60)
        status(403)(handler)

    def fail_now():
        server.released.set()
        wait_for(lambda: "403" in str(new_catalog().status("belgium").note))
        wait_for(lambda: not downloading())

    def ask(mode, **more):
        body = page_request(link, mode, **more)
        return client.post("/_dash-update-component", json=body).json["response"]

    def downloading():
        return "Downloading" in str(ask("page")["notices"])

    def draw_after_failing(*arguments):
        monkeypatch.setattr(shell, "_draw", draw)
        fail_now()
        return draw(*arguments)

    server.routes["belgium_hosp"], draw, link = refuse, shell._draw, "source=belgium&view=data"
    settings = Settings(cache_dir=tmp_path / "cache", upload_dir=tmp_path, urls=server.urls)
    client = create_app(settings).server.test_client()
    if fails_in == "the drawing":
        monkeypatch.setattr(shell, "_draw", draw_after_failing)
    first = ask("page")
    assert "Downloading" in str(first["notices"])
    reply = first["reply"]["data"]
    if fails_in == "the drawing":
        then = ask(reply["again"]["mode"])
    else:
        fail_now()
        then = ask("work", data=reply["data"])
    assert "error 403" in str(then["notices"])
    assert "again" not in then["reply"]["data"]
