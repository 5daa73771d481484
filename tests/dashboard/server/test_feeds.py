"""A feed on the page and in exports, and who may reach it."""

import json
import subprocess
import sys
import time

import pytest
import requests

from dashboard.server import create_app
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui.page import open_page
from models.core.notes import Refusal
from tests.commands import bedcast
from tests.feeds import Hospital, census, day, drop
from tests.servers import ROOT, Server, page_request
from tests.stores import histories

TITLE = "<b>St Anne’s</b> {oops}"
CSV = "/export/forecast.csv?model=flat"


@pytest.fixture
def hospital(tmp_path, monkeypatch):
    other = '[other]\npath = "none.csv"'
    return Hospital(tmp_path / "hospital", monkeypatch).with_file(None, f'title = "{TITLE}"', other)


def client(**settings):
    return create_app(Settings.from_environment(**settings)).server.test_client()


def drawn(search):
    reply = client().post("/_dash-update-component", json=page_request(search)).json["response"]
    return {name: json.dumps(part, ensure_ascii=False) for name, part in reply.items()}


def test_a_link_that_names_no_data_opens_the_first_feed(hospital):
    services = Services(Settings.from_environment())
    for link in ("", "?present=1", "?horizon=14", "?source=wards&place=Surgery"):
        page = open_page(link, services)
        assert (page.query.source, page.notices, page.panel.last_day) == ("wards", (), day(1))
    assert "source=wards" in page.permalink
    assert open_page("?source=demo", services).panel.simulated
    bare = client().get("/export/hubverse.csv")
    assert bare.text.splitlines()[1].startswith(str(day(1)))
    assert "stale" not in bare.headers["Content-Disposition"]


def test_the_menu_has_each_feed_under_its_title(hospital):
    page = drawn("model=flat")
    assert page["pickers"].index(TITLE) < page["pickers"].index('"other"')
    assert "Last checked" in page["provenance"]
    assert "message warning" not in page["notices"]


def test_old_counts_say_so_on_the_page_and_in_files(hospital):
    hospital.rows()
    drop(hospital.file, census(last=30))
    assert "(under a minute ago). The new counts end on" in drawn("model=flat&present=1")["notices"]
    assert "The new counts end on" in drawn("view=data")["view"]
    browser = client()
    assert "could not be updated" in browser.get(CSV).text.splitlines()[-1]
    assert "stale" in browser.get("/export/hubverse.csv?model=flat").headers["Content-Disposition"]


def test_simulated_beds_never_stand_in_for_a_feed(hospital):
    page = drawn("source=other")
    assert "view-data" in page["app"]
    assert "“other” has no counts yet. No file matches" in page["notices"]
    assert "feed-version" in page["provenance"]
    assert TITLE in page["view"]
    assert client().get(CSV + "&source=other").status_code == 400


@pytest.mark.parametrize(
    "setting",
    [
        {"host": "0.0.0.0"},
        {"host": "::"},
        {"public_url": "https://intranet.example/bedcast/"},
        {"allowed_hosts": "localhost,beds.example"},
        {"allowed_hosts": "*"},
    ],
)
def test_feeds_are_not_served_to_others_unless_they_sign_in(hospital, monkeypatch, setting):
    with pytest.raises(Refusal, match=r"feeds\.unprotected"):
        client(**setting)
    assert client(**setting, password="p").get("/").status_code == 401
    assert client(**setting, proxy_signs_in=True).get("/").status_code == 200
    monkeypatch.delenv("BEDCAST_FEEDS")
    assert client(**setting).get("/").status_code == 200


def test_serve_and_gunicorn_name_the_remedy(hospital, monkeypatch):
    monkeypatch.setenv("BEDCAST_PUBLIC_URL", "https://intranet.example/")
    monkeypatch.setattr("dashboard.server.production.check_address", lambda _: None)
    monkeypatch.setattr("dashboard.server.production.serve", None)
    outcome = bedcast("serve")
    assert (outcome.code, outcome.out) == (2, "")
    assert "BEDCAST_PROXY_SIGNS_IN=1" in outcome.err
    loaded = subprocess.run([sys.executable, "-c", "import app"], cwd=ROOT, capture_output=True)
    assert b"BEDCAST_PROXY_SIGNS_IN=1" in loaded.stderr.splitlines()[-1]


def test_a_server_that_was_started_or_proxied_by_hand_refuses_each_request(hospital):
    browser = client(public_url="http://localhost:8050/", allowed_hosts="localhost")
    for sign in (
        {"gunicorn.socket": None, "SERVER_NAME": "0.0.0.0"},
        {"gunicorn.socket": None, "SERVER_NAME": "127.0.0.1", "REMOTE_ADDR": ""},  # a Unix socket
        {"REMOTE_ADDR": "192.0.2.7"},
        {"HTTP_X_FORWARDED_FOR": "192.0.2.7"},
        {"HTTP_HOST": "bedcast"},
        {"SERVER_PROTOCOL": "HTTP/1.0"},  # nginx, with nothing but `proxy_pass`
    ):
        refused = browser.get(CSV, environ_overrides=sign)
        assert (refused.status_code, "BEDCAST_PASSWORD" in refused.text) == (403, True)
        assert browser.get("/healthz", environ_overrides=sign).status_code == 200
    assert browser.get(CSV, environ_overrides={"HTTP_HOST": "[::1]:8050"}).status_code == 200


def test_a_server_follows_a_file_with_no_visitor(hospital, tmp_path):
    with Server(tmp_path, feeds=hospital.toml) as server:
        wait_for(lambda: histories().open("feed:wards"))
        drop(hospital.file, census(last=0))
        wait_for(lambda: histories().open("feed:wards").newest == 2)
        table = requests.get(server.url + CSV[1:], timeout=60).text
    assert table.splitlines()[1].startswith(str(day(-1)))


def wait_for(found):
    for _ in range(600):
        if result := found():
            return result
        time.sleep(0.1)
    raise AssertionError("it never happened")
