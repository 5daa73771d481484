from contextlib import contextmanager
from itertools import count

import pytest

from dashboard.analysis import budget
from dashboard.ui import costly
from tests.servers import page_request

CHEAP = "source=demo&model=flat"
KNOTS = ",".join(f"2023-0{month}-15" for month in range(1, 9))
COSTLY = CHEAP + "".join(f"&scenario=2021-01-01~2023-11-18~{KNOTS}~~{name}" for name in "abcd")


@contextmanager
def two_under_way():
    with costly.TURNS, costly.TURNS:
        yield


def ask(client, link, **more):
    return client.post("/_dash-update-component", json=page_request(link, **more)).json["response"]


def test_a_third_costly_page_is_asked_for_again_while_cheap_ones_are_drawn(client):
    with two_under_way():
        assert "chart" in ask(client, CHEAP)
        put_off = ask(client, COSTLY)
        assert "busy" in str(ask(client, COSTLY, command="refresh")["notices"])
    assert "chart" not in put_off
    assert put_off["reply"]["data"]["again"]["mode"] == "page"
    assert all("chart" in ask(client, COSTLY) for _ in range(3))  # each gives its turn back


def test_a_third_costly_export_is_told_when_to_come_back(client):
    with two_under_way():
        assert client.get(f"/export/forecast.csv?{CHEAP}").status_code == 200
        put_off = client.get(f"/export/forecast.csv?{COSTLY}")
    assert (put_off.status_code, put_off.headers["Retry-After"]) == (503, "2")
    assert client.get(f"/export/forecast.csv?{COSTLY}").status_code == 200


@pytest.fixture(autouse=True)
def _nothing_spent(monkeypatch):
    monkeypatch.setattr(costly, "_spent", {})


@pytest.fixture
def slow_fits(monkeypatch):
    """The limit then allows two years with no knots, and not with two."""
    monkeypatch.setattr(budget, "WORK_A_SECOND", 100)


@pytest.fixture
def clock(monkeypatch):
    """Each look at it costs two seconds."""
    ticks = count(step=2)
    monkeypatch.setattr(costly, "thread_time", lambda: next(ticks))


KNOTTED = "source=demo&model=drift&start=2023-01-02&knot=2023-03-15&knot=2023-06-15"


@pytest.mark.parametrize("view", ["forecast", "workbench", "compare", "briefing"])
def test_too_costly_a_page_says_what_to_shorten_and_keeps_its_controls(client, slow_fits, view):
    page = ask(client, f"{KNOTTED}&view={view}")
    assert "Shorten the training window" in str(page)
    assert "drop-knots" in str(page["notices"])
    assert "pickers" in page
    assert "Shorten" not in str(ask(client, CHEAP))


def test_suggestions_and_evidence_are_bounded_apart_from_their_page(client, slow_fits):
    link = "source=demo&model=drift&start=2023-01-02&set.allow_shifts=0"
    assert "Suggesting knots here" in str(ask(client, link, command="suggest")["notices"])
    assert client.post("/_live", json={"search": link, "mode": "evidence"}).json == {}
    assert "Shorten" not in str(ask(client, link))


def test_too_costly_an_export_is_refused_whole(client, slow_fits):
    refused = client.get(f"/export/forecast.csv?{KNOTTED}")
    assert refused.status_code == 400
    assert "The command line has no such limit" in refused.text


def test_a_link_that_proves_costly_is_stopped_between_its_fits(client, clock):
    refused = client.get("/export/forecast.json?source=demo-hospital&model=flat&place=all")
    assert refused.json["error"]["code"] == "server.too_costly"


def test_a_link_that_proves_costly_needs_a_turn_too(client, clock):
    with two_under_way():
        assert client.get(f"/export/briefing.html?{KNOTTED}").status_code == 503
