"""`/export/forecast.json` beside the command."""

import pytest

from dashboard.server import json_forecast
from dashboard.ui import costly
from tests.commands import bedcast

ROUTE = "/export/forecast.json?source=demo&"


@pytest.mark.parametrize(
    ("link", "flags"),
    [
        (
            "model=sh&start=2023-10-15&end=2023-11-18&what_if=2023-11-25:0.7&capacity.beds=900",
            "--model sh --train 2023-10-15:2023-11-18 --what-if 2023-11-25:0.7 --capacity 900",
        ),
        ("model=flat&series=admissions&by=week", "--model flat --series admissions --by week"),
        (
            "model=flat&place=all&horizon=7&stay=6&change=stay=-5%25@2024-12-15",
            "--model flat --place all --horizon 7 --stay 6 --change stay=-5%@2024-12-15",
        ),
    ],
)
def test_the_link_gives_what_the_command_prints_whatever_the_browser_speaks(client, link, flags):
    response = client.get(ROUTE + link, headers={"Accept-Language": "fr"})
    assert (response.status_code, response.mimetype) == (200, "application/json")
    assert response.text == bedcast("forecast", "demo", *flags.split(), "--format", "json").out


def test_the_link_can_ask_for_a_language(client):
    assert "Ces données sont simulées" in client.get(ROUTE + "model=flat&lang=fr").json["notes"][0]


@pytest.mark.parametrize(
    ("link", "code", "key"),
    [
        ("place=Atlantis", "dataset.no_place", "place"),
        ("horizon=soon", "query.number", "horizon"),
        ("hoizon=7", "query.unknown_key", "hoizon"),
        ("end=2001-01-01", "input.window_outside", None),
        ("place=all&capacity.beds=9", "every_place.one_place", None),
    ],
)
def test_an_error_is_json_too(client, link, code, key):
    response = client.get(ROUTE + link)
    error = response.json["error"]
    assert (response.status_code, error["code"], error["key"]) == (400, code, key)
    assert error["message"].endswith((".", "?"))


def test_too_many_places_and_a_busy_server_are_told_in_json(client, monkeypatch):
    monkeypatch.setattr(json_forecast, "MOST_PLACES", 2)
    assert "--place all" in client.get(ROUTE + "place=all").json["error"]["message"]
    monkeypatch.setattr(costly, "COSTLY_WORK", 0)
    with costly.TURNS, costly.TURNS:
        busy = client.get(ROUTE + "model=flat")
    assert (busy.status_code, busy.json["error"]["code"]) == (503, "server.busy")
    assert busy.headers["Retry-After"]
