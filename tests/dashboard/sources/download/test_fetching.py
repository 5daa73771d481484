import gzip
import time

import pytest

from dashboard.sources.download.fetching import Limits, Version, download
from models.core.notes import Refusal
from tests.dashboard.sources.samples import say
from tests.dashboard.sources.server import cut_off, endless, file, in_turn, stall, status

TEXT = "0123456789" * 100


def get(server, answer, held=None, **limits):
    server.routes["file"] = answer
    limits = Limits(first_pause=0, size=100_000, **limits)
    return download(server.url("file"), held or Version(), limits, lambda _: None)


def zipped(content, end=None):
    def answer(handler):
        handler.start(200, Content_Encoding="gzip")
        handler.wfile.write(gzip.compress(content)[:end])

    return answer


def test_a_redirect_is_followed_without_reading_its_body(server):
    server.routes["moved"] = file(TEXT)
    answer = endless(b".", pause=0.01, code=302, Location=server.url("moved"))
    assert get(server, answer).content == TEXT.encode()


def test_compression_is_undone(server):
    assert get(server, zipped(TEXT.encode() * 90)).content == TEXT.encode() * 90


def test_an_unchanged_file_is_not_sent_again(server):
    version = get(server, file(TEXT)).version
    assert get(server, file(TEXT), version) is None
    assert get(server, file("new"), version).content == b"new"


def test_a_date_serves_where_there_is_no_etag(server):
    when = "Wed, 10 Mar 2021 08:00:00 GMT"

    def answer(handler):
        code = 304 if handler.headers["If-Modified-Since"] == when else 200
        status(code, Last_Modified=when)(handler)

    assert get(server, answer, get(server, answer).version) is None


def test_passing_faults_are_retried(server):
    assert get(server, in_turn(status(503), cut_off(TEXT), file(TEXT))).content == TEXT.encode()


def test_a_short_wait_is_sat_out(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    assert get(server, in_turn(status(429, Retry_After=7), file(TEXT))).content == TEXT.encode()
    assert pauses == [7]


@pytest.mark.parametrize(
    ("answer", "limits", "code", "requests"),
    [
        (status(404), {}, "download.status", 1),
        (status(304), {}, "download.status", 1),
        (status(503), {}, "download.status", 3),
        (status(429), {}, "download.busy", 3),
        (status(429, Retry_After="soon"), {}, "download.busy", 3),
        (status(429, Retry_After="9" * 400), {}, "download.wait", 1),
        (status(429, Retry_After=5), {"total_time": 2}, "download.wait", 1),
        (cut_off(TEXT), {}, "download.cut_off", 3),
        (zipped(TEXT.encode(), end=25), {}, "download.cut_off", 3),
        (zipped(TEXT.encode(), end=-4), {}, "download.cut_off", 3),
        (stall(TEXT), {"silence_time": 0.2}, "download.stalled", 3),
        (lambda handler: None, {}, "download.no_route", 3),
        (status(302, Location="/file"), {}, "download.redirects", 6),
        (endless(b"x" * 9999), {}, "download.too_large", 1),
        (zipped(b"x" * 10_000_000), {}, "download.too_large", 1),
        (endless(b"x", pause=0.01), {"total_time": 0.1}, "download.too_slow", 1),
    ],
)
def test_faults_are_bounded_and_named(server, answer, limits, code, requests):
    with pytest.raises(Refusal) as refusal:
        get(server, answer, **limits)
    assert refusal.value.note.code == code
    assert "127.0.0.1" in say(refusal.value.note)
    assert len(server.requests) == requests


def test_a_mistyped_address_is_named():
    with pytest.raises(Refusal, match="bad_address"):
        download("not an address", Version(), Limits(), lambda _: None)
