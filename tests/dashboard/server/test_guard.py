import logging
import re

import pytest

from dashboard.server import create_app
from dashboard.settings import Settings
from dashboard.ui import shell
from tests.commands import bedcast
from tests.servers import page_request

CALLBACK = "/_dash-update-component"


def server_with(**settings):
    return create_app(Settings.from_environment(**settings)).server


def test_the_password_guards_every_route_but_the_health_check():
    server = server_with(password="sésame")
    client, open_routes = server.test_client(), set()
    for rule in server.url_map.iter_rules():
        path = re.sub("<[^>]+>", "x", rule.rule)
        for method in rule.methods:
            for auth in (None, ("anyone", "wrong"), ("anyone", "")):
                if client.open(path, method=method, auth=auth).status_code != 401:
                    open_routes.add(rule.rule)
    assert open_routes == {"/healthz"}
    assert client.get("/", auth=("anyone", "sésame")).status_code == 200


@pytest.mark.parametrize("path", ["/", "/export/forecast.csv?source=demo", "/export/nothing"])
def test_every_answer_carries_the_policy(client, path):
    headers = client.get(path).headers
    assert re.search(
        r"default-src 'self'; script-src 'self'( 'sha256-\S+')*;",
        headers["Content-Security-Policy"],
    )
    assert headers["Referrer-Policy"] == "no-referrer"
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Cache-Control"] == "no-store"


def test_a_sub_path_is_served_whether_or_not_the_proxy_strips_it():
    client = server_with(public_url="https://intranet.example/beds").test_client()
    assert 'src="/beds/assets/' in client.get("/beds/").text
    for prefix in ("", "/beds"):
        assert client.get(f"{prefix}/healthz").text == "OK"
        briefing = client.get(f"{prefix}/export/briefing.html?source=demo&model=flat").text
        assert 'href="https://intranet.example/beds/?source=demo' in briefing


def test_a_callback_cannot_be_large(client):
    assert client.post(CALLBACK, json=page_request("x" * 100_000)).status_code == 413


@pytest.mark.parametrize("value", [None, 3, [], {"search": {"a": 1}, "mode": [], "command": {}}])
def test_a_malformed_request_gets_the_default_page(client, value):
    body = page_request("")
    body["inputs"][0]["value"] = value
    assert "chart" in client.post(CALLBACK, json=body).json["response"]


def test_a_crash_tells_the_user_and_logs_no_data(client, monkeypatch, caplog):
    def crash(page):
        raise KeyError(page.query.place)

    monkeypatch.setitem(shell.VIEWS, "forecast", crash)
    reply = client.post(CALLBACK, json=page_request("source=demo&place=Eastwold", number=7))
    assert "the fault is ours" in reply.text
    assert reply.json["response"]["reply"]["data"]["number"] == 7
    logging.getLogger("gunicorn.error").error("Error handling request %s", "/?upload=secret")
    assert "KeyError" in caplog.text
    assert "Error handling request /" in caplog.text
    assert not re.search("Eastwold|secret", caplog.text)


@pytest.mark.parametrize(
    ("variable", "value"),
    [("PORT", "eighty"), ("WORKERS", "0"), ("OFFLINE", "perhaps"), ("PUBLIC_URL", "intranet/beds")],
)
def test_a_bad_setting_is_named(monkeypatch, variable, value):
    monkeypatch.setenv(f"BEDCAST_{variable}", value)
    outcome = bedcast("data", "demo")
    assert outcome.code == 2
    assert f"BEDCAST_{variable}" in outcome.err
