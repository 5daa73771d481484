"""The briefing's formats and the JSON route, as they were first released."""

import pytest

from tests.commands import bedcast
from tests.compatibility.doors import Site

LINK = "?source=demo&model=flat&start=2023-10-15&end=2023-11-18&lang=nl"
STARTS = {".pdf": b"%PDF-", ".PDF": b"%PDF-", ".pptx": b"PK", ".html": b"<!DOCTYPE html>"}


@pytest.mark.parametrize("ending", [*STARTS, ".htm", ".txt", ""])
def test_the_ending_sets_the_format_and_any_other_is_html(tmp_path, ending):
    path = tmp_path / f"today{ending}"
    assert bedcast("briefing", "demo", "--model", "flat", "--output", path).code == 0
    assert path.read_bytes().lstrip().startswith(STARTS.get(ending, STARTS[".html"]))


def test_routes():
    client = Site().client
    for ending, kind in ((".pdf", "application/pdf"), (".pptx", "presentationml.presentation")):
        response = client.get(f"/export/briefing{ending}{LINK}")
        assert response.mimetype.endswith(kind)
        assert response.data.startswith(STARTS[ending])
        assert response.headers["Content-Disposition"].endswith(f"2023-11-18-briefing{ending}")
    first = client.get(f"/export/forecast.json{LINK}").json["forecast"][0]
    assert (first["date"], "0.9" in first["quantiles"]) == ("2023-11-19", True)
    refused = client.get(f"/export/forecast.json{LINK}&place=Atlantis")
    assert refused.status_code == 400
    assert {"code", "key", "message"} <= refused.json["error"].keys()
