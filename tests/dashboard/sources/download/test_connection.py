"""Downloads over TLS and through a proxy, all on loopback."""

import logging
import os
import select
import shutil
import socket
import ssl
import subprocess
import threading
from base64 import b64encode

import pytest

from dashboard.sources.download.fetching import Limits
from models.core.notes import Refusal
from tests.dashboard.sources.samples import belgian_hospitals, say
from tests.dashboard.sources.server import Handler, Server, file, status

PASSWORD = "s3cret"


class Proxy(Handler):
    """Answers with its server's `verdict`, and tunnels to its `target` alone."""

    def do_CONNECT(self):
        self.server.requests.append(self.headers["Proxy-Authorization"])
        self.start(self.server.verdict)
        if self.server.verdict == 200:
            with socket.create_connection(self.server.target) as far:
                other = {far: self.connection, self.connection: far}
                while ready := select.select(list(other), [], [], 5)[0]:
                    if not (data := ready[0].recv(1 << 16)):
                        break
                    other[ready[0]].sendall(data)


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """`ours.pem` is the server's, and `other.pem` has nothing to do with it."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl on PATH")
    folder = tmp_path_factory.mktemp("certificates")
    for name in ("ours", "other"):
        command = (
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "
            f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1 "
            f"-keyout {name}.key -out {name}.pem"
        )
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    (folder / "junk.pem").write_text("no certificate")
    return folder


@pytest.fixture
def serve(server, monkeypatch):
    """Starts further servers, with none of the machine's proxies or bundles set."""
    for name in list(os.environ):
        if name.upper().endswith(("_PROXY", "_CA_BUNDLE")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("no_proxy", "none.invalid")  # or macOS and Windows give the system's
    started = []

    def start(another):
        started.append(another)
        threading.Thread(target=another.serve_forever, args=(0.01,), daemon=True).start()
        return another

    yield start
    for another in started:
        another.shutdown()
        another.server_close()


@pytest.fixture
def secure(serve, certificates):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates / "ours.pem", certificates / "ours.key")
    secure = Server()
    secure.socket = context.wrap_socket(secure.socket, server_side=True)
    secure.routes["belgium_hosp"] = file(belgian_hospitals())
    return serve(secure)


@pytest.fixture
def proxy(serve, secure, monkeypatch):
    proxy = Server()
    proxy.RequestHandlerClass, proxy.verdict, proxy.target = Proxy, 200, secure.server_address
    monkeypatch.setenv("HTTPS_PROXY", f"http://ward:{PASSWORD}@127.0.0.1:{proxy.server_port}")
    return serve(proxy)


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def fetch(new_catalog, secure):
    def fetch(scheme="https", port=secure.server_port):
        urls = {name: f"{scheme}://127.0.0.1:{port}/{name}" for name in secure.urls}
        return new_catalog(Limits(first_pause=0), urls=urls).fetch("belgium")

    return fetch


@pytest.fixture
def failure(fetch, caplog, tmp_path):
    """The message, once it is known that the password was neither shown, logged nor saved."""

    def failure(**address):
        with caplog.at_level(logging.DEBUG), pytest.raises(Refusal) as refusal:
            fetch(**address)
        message = say(refusal.value.note)
        saved = (tmp_path / "cache/sources/belgium/status.json").read_text()
        assert PASSWORD not in message + caplog.text + saved
        return message

    return failure


# SSL_CERT_FILE is where OpenSSL finds the system's store.
@pytest.mark.parametrize("setting", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_a_hospitals_own_authority_is_trusted(fetch, proxy, certificates, monkeypatch, setting):
    monkeypatch.setenv(setting, str(certificates / "ours.pem"))
    assert fetch().days == 6
    assert set(proxy.requests) == {"Basic " + b64encode(f"ward:{PASSWORD}".encode()).decode()}
    assert ssl.SSLContext.__module__ == "ssl"


def test_an_unknown_authority_is_refused(failure, proxy, secure):
    assert "system’s trust store" in failure()
    assert secure.requests == []


@pytest.mark.parametrize(
    ("bundle", "words"),
    [("missing", "cannot be read"), ("junk", "cannot be read"), ("other", "does not vouch")],
)
def test_a_bundle_alone_decides(failure, certificates, monkeypatch, bundle, words):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificates / "ours.pem"))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificates / f"{bundle}.pem"))
    message = failure()
    assert words in message
    assert "REQUESTS_CA_BUNDLE" in message
    assert "Try again later" not in message


@pytest.mark.parametrize(
    ("verdict", "words", "requests"),
    [(407, "user name and password", 1), (403, "allow that server", 1), (502, "through the", 3)],
)
def test_a_proxys_answer_is_explained(failure, proxy, verdict, words, requests):
    proxy.verdict = verdict
    message = failure()
    assert words in message
    assert ("Try again later" in message) == (verdict == 502)
    assert len(proxy.requests) == requests  # a wrong password, repeated, locks an account


def test_a_proxy_may_ask_for_a_password_over_plain_http(failure, server, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", f"http://ward:{PASSWORD}@127.0.0.1:{server.server_port}")
    server.routes = {server.url("belgium_hosp"): status(407)}
    assert "password in HTTP_PROXY" in failure(scheme="http", port=server.server_port)


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("http://ward:{password}@127.0.0.1:{port}", "proxy could not be reached"),
        ("ward:{password}@127.0.0.1:{port}", "proxy could not be reached"),
        ("http://127.0.0.1:{port}#{password}@127.0.0.1:{port}", "not valid"),
        ("http://ward:{password}/@127.0.0.1:{port}", "not valid"),
        ("http://ward:{password}€@127.0.0.1:{port}", "not valid"),
        ("ftp://ward:{password}@127.0.0.1:{port}", "not valid"),
    ],
)
def test_a_wrong_proxy_address_is_named(failure, closed_port, monkeypatch, address, words):
    monkeypatch.setenv("HTTPS_PROXY", address.format(password=PASSWORD, port=closed_port))
    message = failure()
    assert words in message
    assert "HTTPS_PROXY" in message


def test_a_plain_proxy_written_as_https_is_named(failure, proxy, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", os.environ["HTTPS_PROXY"].replace("http:", "https:"))
    proxy.RequestHandlerClass = lambda client, *_: (
        client.recv(9999) and client.send(b"HTTP/1.0 400")
    )
    assert "Check its address" in failure()


def test_an_unreachable_server_suggests_a_proxy(failure, closed_port):
    message = failure(port=closed_port)
    assert f"127.0.0.1:{closed_port} could not be reached" in message
    assert "HTTPS_PROXY" in message
