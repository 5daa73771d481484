"""The briefing and the forecast's files."""

import csv
import html
import io
import re

import openpyxl
import pytest

from dashboard.exports.rows import as_csv
from dashboard.exports.workbook import as_workbook
from dashboard.locales import Translator
from dashboard.report.briefing import briefing
from dashboard.server import create_app
from dashboard.settings import Settings
from tests.commands import bedcast, forecast_json
from tests.dashboard.conftest import MARKUP

PUBLIC = "https://beds.example.org/"
LINK = "?source=demo&model=sh&start=2023-10-15&end=2023-11-18&what_if=2023-11-25:0.7"
FLAGS = "demo", "--model", "sh", "--train", "2023-10-15:2023-11-18", "--what-if", "2023-11-25:0.7"


def test_files_hold_the_same_dates_and_numbers_as_the_command_line(client):
    days = [(day["date"], day["value"]) for day in forecast_json(*FLAGS)["forecast"]]
    rows = csv.DictReader(
        io.StringIO(client.get("/export/forecast.csv" + LINK).data.decode("utf-8-sig"))
    )
    assert [(row["date"], float(row["value"])) for row in rows] == days
    book = openpyxl.load_workbook(io.BytesIO(client.get("/export/forecast.xlsx" + LINK).data))
    assert [(str(row[0].date()), row[4]) for row in list(book.active.values)[1:]] == days
    hubverse = client.get("/export/hubverse.csv" + LINK)
    assert hubverse.text == bedcast("forecast", *FLAGS, "--format", "hubverse").out
    assert "simulated-what-if" in hubverse.headers["Content-Disposition"]


@pytest.mark.parametrize(
    "link", ["source=belgium", "source=demo&place=Atlantis", "source=demo&end=2001-01-01"]
)
def test_a_file_is_never_made_from_a_fallback(client, link):
    response = client.get(f"/export/forecast.csv?{link}")
    assert (response.status_code, response.mimetype) == (400, "text/plain")


def test_the_briefing_stands_alone_and_its_link_reproduces_it():
    client = create_app(Settings.from_environment(public_url=PUBLIC)).server.test_client()
    text = client.get("/export/briefing.html?source=demo&model=sh&what_if=2024-12-20:0.7").text
    assert not re.search(r"<script|<link|src=|url\(", text)
    for part in (
        "simulated",
        "chance of needing",
        "not a prediction",
        "Bed-days",
        "95% band held",
    ):
        assert part in text
    search = html.unescape(re.search(f'href="{PUBLIC}([^"]+)"', text)[1])
    assert "end=2024-12-13" in search
    assert client.get("/export/briefing.html" + search).text == text


def test_briefings_in_two_languages_have_two_names(client):
    links = (f"/export/briefing.html?source=demo&model=flat&lang={each}" for each in ("fr", "nl"))
    french, dutch = (client.get(link).headers["Content-Disposition"] for link in links)
    assert ("-fr-" in french, french.replace("-fr-", "-nl-")) == (True, dutch)


@pytest.mark.parametrize("through", [{}, {"X-Forwarded-Proto": "https"}])
def test_a_link_is_not_guessed_behind_a_proxy(through):
    client = create_app(Settings.from_environment(host="0.0.0.0")).server.test_client()
    headers = {"Host": "bedcast:8050", **through}
    response = client.get("/export/briefing.html?source=demo&model=flat", headers=headers)
    assert response.status_code == 200
    assert ("http://bedcast:8050/" in response.text) != bool(through)


def test_a_name_stays_text_everywhere(analysed, hostile_data):
    analysis = analysed("model=flat&scenario=2024-11-01~2024-12-01~~~<i>x</i>", hostile_data)
    t = Translator("en", hostile_data.first_day)
    assert not re.search("<img|<i>", briefing(analysis, t, PUBLIC))
    assert next(csv.DictReader(io.StringIO(as_csv(analysis, t))))["place"] == "'" + MARKUP
    cell = openpyxl.load_workbook(io.BytesIO(as_workbook(analysis, t, ""))).active["B2"]
    assert (cell.value, cell.data_type) == (MARKUP, "s")


def test_the_command_writes_a_briefing_and_a_failure_keeps_the_last_one(tmp_path):
    path = tmp_path / "today.html"
    assert bedcast("briefing", *FLAGS, "--public-url", PUBLIC, "--output", path).code == 0
    written = path.read_text(encoding="utf-8")
    assert f"{PUBLIC}?source=demo" in written
    assert bedcast("briefing", "demo", "--place", "Atlantis", "--output", path).code == 2
    assert path.read_text(encoding="utf-8") == written
    assert "cannot be written" in bedcast("briefing", *FLAGS, "--output", path / "x.html").err
