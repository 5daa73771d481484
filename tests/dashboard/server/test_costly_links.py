from contextlib import contextmanager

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
