import logging
import mimetypes
import re
import time

import pytest

from dashboard.server import create_app
from dashboard.server.posts import HEADER
from dashboard.settings import Settings
from dashboard.ui import shell
from tests.commands import bedcast
from tests.servers import ROOT, page_request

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


def test_scripts_and_styles_keep_their_types_whatever_the_system_says():
    for extension in (".js", ".css"):
        mimetypes.add_type("text/plain", extension)
    client = server_with().test_client()
    paths = re.findall(r'(?:src|href)="([^"]+\.(js|css))[?"]', client.get("/").text)
    served = {(kind, client.get(path, buffered=True).mimetype) for path, kind in paths}
    assert served == {("js", "text/javascript"), ("css", "text/css")}


OURS = ["localhost:8050", "127.0.0.1", "[::1]:8050", "192.0.2.7:80", "bedcast", "a.localhost"]


@pytest.mark.parametrize(
    ("settings", "also_ours"),
    [
        ({}, []),
        ({"host": "0.0.0.0"}, []),
        ({"host": "0.0.0.0", "public_url": "https://Beds.example/x"}, ["BEDS.example.:443"]),
        ({"host": "0.0.0.0", "allowed_hosts": "a.example, é.be"}, ["a.example", "xn--9ca.be"]),
    ],
)
def test_only_expected_names_can_store_an_upload(settings, also_ours, tmp_path):
    client = server_with(**settings).test_client()
    for name in OURS + also_ours:
        assert client.get("/", headers={"Host": name}).status_code == 200, name
    table = (ROOT / "tests" / "inputs" / "clean.csv").read_bytes()
    for name in ("x.example", "localhost.x.example", "127.0.0.1.x.example", "beds.example.x.be"):
        reply = client.post("/upload/save", data=table, headers={"Host": name, HEADER: "{}"})
        assert reply.status_code == 400
        assert re.search(f"{name}.*BEDCAST_ALLOWED_HOSTS", reply.text)
        assert client.get("/healthz", headers={"Host": name}).status_code == 200
    assert not list(tmp_path.glob("uploads/*"))


@pytest.mark.parametrize(("host", "code"), [("0.0.0.0", 200), ("127.0.0.1", 400)])
def test_a_proxy_on_the_network_may_use_a_private_name(host, code):
    client = server_with(host=host).test_client()
    for name in ("bedcast.beds.svc.cluster.local", "host.docker.internal:8050"):
        assert client.get("/", headers={"Host": name}).status_code == code


def test_a_server_can_be_told_to_answer_to_any_name():
    client = server_with(allowed_hosts="*").test_client()
    assert client.get("/", headers={"Host": "beds.example"}).status_code == 200


def test_wrong_passwords_earn_a_wait_that_spares_others(monkeypatch):
    now = time.time() // 1
    monkeypatch.setattr(time, "time", lambda: now)
    server, right = server_with(password="sésame"), ("", "sésame")
    colleague, guesser = server.test_client(), server.test_client()
    assert colleague.get("/", auth=right).status_code == 200
    for minute, wait in enumerate([60] * 5 + [3600 - 5 * 61]):
        for guess in "abcde":
            assert guesser.get("/", auth=("", f"{guess}{minute}")).status_code == 401
        early = guesser.get("/", auth=right)
        assert (early.status_code, early.headers["Retry-After"]) == (429, str(wait))
        assert colleague.get("/", auth=right).status_code == 200
        elsewhere = {"REMOTE_ADDR": "192.0.2.7"}
        assert server.test_client().get("/", auth=right, environ_base=elsewhere).status_code == 200
        now += wait + 1
    assert guesser.get("/", auth=right).status_code == 200
    assert colleague.get("/").status_code == 401  # the cookie is no password


def status(server, password, forwarded=""):
    headers = {"X-Forwarded-For": forwarded}
    return server.test_client().get("/", auth=("", password), headers=headers).status_code


def test_workers_honour_each_other_s_cookie(tmp_path):
    one, two = server_with(password="sésame"), server_with(password="sésame")
    cookie = one.test_client().get("/", auth=("", "sésame")).headers["Set-Cookie"]
    assert "Max-Age" in cookie  # it must outlive the browser's memory of the password
    tries = [status(two, guess) for guess in "abcdef"]
    assert tries == [401] * 5 + [429]
    known = two.test_client(use_cookies=False)
    assert known.get("/", auth=("", "sésame"), headers={"Cookie": cookie}).status_code == 200
    assert (tmp_path / "cache" / "guesses").stat().st_mode & 0o077 == 0


def test_a_newcomer_behind_a_proxy_does_not_wait_for_another_s_guesses():
    server = server_with(password="sésame")
    tries = [status(server, f"guess {n}", f"10.0.0.{n}, 192.0.2.7:{5000 + n}") for n in range(6)]
    assert tries == [401] * 5 + [429]
    assert status(server, "sésame", "192.0.2.8:5000") == 200


def test_made_up_addresses_buy_only_so_many_guesses():
    server = server_with(password="sésame")
    tries = [status(server, f"guess {n}", f"192.0.2.{n}") for n in range(40)]
    assert tries.count(401) == 10


def test_guesses_are_slowed_though_the_cache_cannot_be_written(tmp_path):
    (tmp_path / "cache").write_text("a file")
    server = server_with(password="sésame")
    assert status(server, "sésame") == 200
    assert [status(server, guess) for guess in "abcdef"] == [401] * 5 + [429]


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
    [
        ("PORT", "eighty"),
        ("WORKERS", "0"),
        ("OFFLINE", "perhaps"),
        ("PUBLIC_URL", "intranet/beds"),
        ("PUBLIC_URL", "me:hunter2@intranet/beds"),
        ("ALLOWED_HOSTS", "https://beds.example"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, variable, value):
    monkeypatch.setenv(f"BEDCAST_{variable}", value)
    outcome = bedcast("data", "demo")
    assert outcome.code == 2
    assert f"BEDCAST_{variable}" in outcome.err
    assert "hunter2" not in outcome.err
