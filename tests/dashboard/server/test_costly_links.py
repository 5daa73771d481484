from contextlib import contextmanager
from itertools import count

import pytest

from dashboard.ui import costly
from models import MODELS, forecast, suggest_knots
from models.core.checkpoints import watched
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


@pytest.fixture
def clock(monkeypatch):
    """Each look at it costs a second, so a link may pass ten checkpoints."""
    ticks = count()
    monkeypatch.setattr(costly, "thread_time", lambda: next(ticks))
    monkeypatch.setattr(costly, "_spent", {})
    return ticks


KNOTTED = "source=demo&model=drift&start=2023-01-02&knot=2023-03-15&knot=2023-06-15"


@pytest.mark.parametrize("view", ["forecast", "workbench", "compare", "briefing"])
def test_too_costly_a_page_says_what_to_shorten_and_keeps_its_controls(client, clock, view):
    page = ask(client, f"{KNOTTED}&view={view}")
    assert "Shorten the training window" in str(page)
    assert "drop-knots" in str(page["notices"])
    assert "pickers" in page
    assert next(clock) == costly.MOST_SECONDS + 1
    assert "Shorten the training window" in str(ask(client, f"{KNOTTED}&view={view}"))
    assert next(clock) == costly.MOST_SECONDS + 3  # the second time, nothing was fitted
    assert "Shorten" not in str(ask(client, CHEAP))


def test_suggestions_and_evidence_are_bounded_apart_from_their_page(client, clock):
    link = "source=demo&model=drift&start=2023-01-02&set.allow_shifts=0"
    assert "Suggesting knots here" in str(ask(client, link, command="suggest")["notices"])
    assert client.post("/_live", json={"search": link, "mode": "evidence"}).json == {}
    assert "Shorten" not in str(ask(client, link))


def test_too_costly_an_export_is_refused_whole(client, clock):
    refused = client.get(f"/export/forecast.csv?{KNOTTED}")
    assert refused.status_code == 400
    assert "The command line has no such limit" in refused.text


def test_a_link_that_proves_costly_needs_a_turn_too(client, clock):
    with two_under_way():
        assert client.get(f"/export/forecast.csv?{KNOTTED}").status_code == 503
        assert next(clock) == costly.COSTLY_SECONDS + 1


class Stop(Exception):
    pass


@pytest.mark.parametrize("model", ["auto", "drift", "growth", "sir"])
def test_each_kind_of_fit_and_search_can_be_stopped(model):
    def stop():
        raise Stop

    beds = [100 + day + day % 3 for day in range(120)]
    options = {option.name: 1e6 for option in MODELS[model].options if option.name == "population"}
    for work in (forecast, suggest_knots):
        with watched(stop), pytest.raises(Stop):
            work(model, beds, options=options)
