import io
import json
import logging
from datetime import datetime, timedelta
from unittest.mock import patch
from urllib.parse import quote
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from dashboard.history.tables import HISTORIES
from dashboard.server import create_app, posts, upload_routes
from dashboard.settings import Settings
from tests.dashboard.reading.own.tables import (
    BEDS,
    DAYS,
    HEADER,
    ICU,
    INPUTS,
    ROWS,
    as_csv,
    by_column,
    counts,
    read,
)
from tests.servers import page_request
from tests.stores import everything_stored, histories, step, uploads

CLEAN = (INPUTS / "clean.csv").read_bytes()


class Site:
    def __init__(self, **flags):
        self.settings = Settings.from_environment(**flags)
        self.client = create_app(self.settings).server.test_client()

    def post(self, route, content=b"", **about):
        headers = {posts.HEADER: quote(json.dumps(about))}
        return self.client.post(f"/upload/{route}", data=content, headers=headers)

    def save(self, content, **about):
        return self.post("save", content, **about).json["edit"]["upload"]

    def colleague(self, upload):
        """Another worker, and a browser that has opened the owner's link."""
        other, link = Site(), self.post("own_link", upload=upload).json["link"]
        other.post("claim", upload=link.removeprefix("#owner="))
        return other

    def page(self, search):
        reply = self.client.post("/_dash-update-component", json=page_request(search))
        return json.dumps(reply.json["response"], ensure_ascii=False)


@pytest.fixture
def site():
    return Site()


def shown(preview):
    return {field["name"]: field["value"] for field in preview["fields"] if field["main"]}


def test_a_preview_shows_the_reading_and_stores_nothing(site):
    preview = site.post("preview", (INPUTS / "excel-fr.csv").read_bytes()).json
    assert shown(preview) == {
        "date": "Date",
        "beds": "Lits occupés",
        "icu": "Dont réanimation",
        "admissions": "Admissions",
        "date_order": "dmy",
        "cadence": "daily",
        "flows": "",
    }
    assert (preview["problem"], len(preview["notes"])) == (None, 4)
    assert preview["figure"]["data"][0]["y"] == BEDS
    assert not site.settings.upload_dir.exists()


def test_a_published_file_is_recognised(site, real_data):
    content = next(real_data.rglob("COVID19BE_HOSP.csv")).read_bytes()
    preview = site.post("preview", content).json
    assert "COVID-19 in Belgium, from Sciensano" in str(preview["notes"])
    assert (preview["problem"], preview["fields"]) == (None, [])


def test_a_refused_file_offers_its_remedy(site):
    content = (INPUTS / "conflicting-day.csv").read_bytes()
    preview = site.post("preview", content).json
    assert [field["name"] for field in preview["fields"] if field["remedy"]] == ["repeats"]
    assert site.post("save", content).json == {"problem": preview["problem"]}
    mended = site.post("preview", content, choices={"options": {"repeats": "last"}}).json
    assert mended["figure"]["data"][0]["y"] == BEDS


@pytest.mark.parametrize("about", [{"calendar": "BE"}, {"zone": "Europe/Brussels"}])
def test_times_in_utc_fall_on_the_days_of_the_calendar(site, about):
    content = by_column({"date": [f"{day}T23:00:00Z" for day in DAYS], "beds": BEDS})
    assert "in UTC" in site.post("preview", content).json["problem"]
    assert "Europe/Brussels" in str(site.post("preview", content, **about).json["notes"])


def test_an_uploads_own_day_goes_by_the_browsers_clock(site):
    today = datetime.now(ZoneInfo("Etc/GMT+12")).date()  # never the day that it is at UTC+14
    days = [today - timedelta(ago) for ago in range(len(BEDS))][::-1]
    content = by_column({"date": days, "beds": BEDS, "admissions": ICU})
    with patch("dashboard.reading.reader._NEARLY_OVER", timedelta()):
        saved = [site.save(content, zone=zone) for zone in ("Etc/GMT+12", "Etc/GMT-14")]
    assert [uploads().get(each).panel.unfinished_days for each in saved] == [(today,), ()]


def test_a_file_too_short_to_forecast_is_not_saved(site):
    problem = site.post("save", (INPUTS / "five-rows.csv").read_bytes()).json["problem"]
    assert "days, and this file has 5" in problem


def test_next_weeks_file_keeps_the_link_and_the_columns(site):
    def week(days):
        return by_column({"when": DAYS[:days], "x": ICU, "y": BEDS})

    upload = site.save(week(77), choices={"columns": {"beds": "y"}})
    preview = site.post("preview", week(84), upload=upload).json
    assert shown(preview)["beds"] == "y"
    edit = site.post("save", week(84), upload=upload, window=21).json["edit"]
    assert edit == {
        "upload": upload,
        "view": None,
        "start": "2026-01-05",
        "end": None,
        "zoom": None,
    }
    assert "to 25 Jan 2026" in site.page(f"?upload={upload}&view=data")

    preview = site.post("preview", as_csv(HEADER, *ROWS[40:]), upload=upload, mode="replace").json
    assert "worked out again" in str(preview["notes"])
    assert "loses counts on 40 days" in preview["changes"]["alarm"]


def test_a_deleted_upload_says_so(site):
    upload = site.save(CLEAN)
    edit = {"*": None, "source": "demo-hospital"}
    assert site.post("delete", upload=upload).json == {"edit": edit}
    assert "no counts under this view-only link" in site.page(f"?upload={upload}&view=data")


def test_its_owner_alone_can_delete_a_damaged_upload(site):
    upload, stranger = site.save(CLEAN), Site()
    with histories().database.writing() as connection:
        connection.execute(HISTORIES.update().values(counts=b"x", digest="changed"))
    assert "damaged" in site.page(f"?upload={upload}")
    offers = ("upload-delete" in each.page(f"?upload={upload}") for each in (site, stranger))
    assert [*offers] == [True, False]
    assert "problem" in stranger.post("delete", upload=upload).json
    assert "edit" in site.post("delete", upload=upload).json
    assert everything_stored() == b""


def test_nothing_about_a_patient_is_stored_or_logged(site, caplog, monkeypatch):
    caplog.set_level(logging.DEBUG)
    stays = [line.split(",") for line in (INPUTS / "stays.csv").read_text().split()[1:]]
    rows = ([f"SECRET{n}", f"{start} 13:57", end] for n, (start, end) in enumerate(stays))
    content = as_csv(["SECRET title"], ["Name", "Admitted", "Discharged"], *rows)
    upload = site.save(content, name="SECRET.csv")
    stored = everything_stored()
    assert counts(uploads().get(upload).panel) == BEDS
    assert b"SECRET" not in stored
    assert b"13:57" not in stored

    def fail(content, *_, **__):
        raise KeyError(content)

    assert "SECRET" in site.post("preview", b"date,beds\n2025-11-03,1\nSECRET,2").json["problem"]
    monkeypatch.setattr(upload_routes, "read_file", fail)
    assert "the fault is ours" in site.post("preview", content, upload=upload).json["problem"]
    assert "KeyError" in caplog.text
    assert "SECRET" not in caplog.text
    assert upload not in caplog.text


def test_a_post_needs_our_header(site):
    upload = site.save(CLEAN)
    for route in ("preview", "save", "delete"):
        assert site.client.post(f"/upload/{route}", data={"upload": upload}).status_code == 403
    preflight = site.client.options("/upload/save", headers={"Origin": "http://other.invalid"})
    assert "Access-Control-Allow-Origin" not in preflight.headers
    for choices in ([], {"columns": 1}, {"options": {"repeats": "x"}}):
        assert site.post("save", CLEAN, choices=choices).status_code == 400


def test_a_file_over_the_limit_or_cut_off_is_not_saved():
    site = Site(max_file_mb=0.001)
    assert "limit of 0.001 MB" in site.post("save", CLEAN).json["problem"]
    cut_off = site.client.post(
        "/upload/save",
        input_stream=io.BytesIO(CLEAN[:500]),
        headers={posts.HEADER: "{}"},
        environ_overrides={"CONTENT_LENGTH": "900", "wsgi.input_terminated": True},
    )
    assert cut_off.status_code == 400
    assert not site.settings.upload_dir.exists()


def test_uploads_can_be_switched_off(site, monkeypatch):
    upload = site.save(CLEAN)
    monkeypatch.setenv("BEDCAST_UPLOADS", "0")
    closed = Site()
    assert closed.post("save", CLEAN).status_code == 405
    assert "switched off" in closed.page("?source=demo&view=data")
    page = closed.page(f"?upload={upload}")
    assert "Uploads are switched off" in page
    assert '"className": "view-data"' in page  # and no forecast of other data in its place


def test_the_templates_read_once_filled_in(site):
    book = openpyxl.load_workbook(io.BytesIO(site.client.get("/upload/template.xlsx").data))
    for row in range(2, 22):
        book.active.cell(row, 2, row)
    book.save(filled := io.BytesIO())
    assert counts(read(filled.getvalue())) == list(range(2, 22))
    assert [note for note in read(filled.getvalue()).repairs if note.level != "info"] == []
    blank = site.client.get("/upload/template.csv").data
    assert "holds no counts" in site.post("preview", blank).json["problem"]
    panel = read(blank.replace(b",,,,,,", b",9,2,1,1,0,20"))
    assert list(panel.series) == blank.decode().split()[0].split(",")[1:]


BRUSSELS = {"locales": ["en-US"], "zone": "Europe/Brussels"}


def stored_calendar(site, upload):
    return uploads().get(upload).panel.calendar


def test_the_calendar_is_guessed_and_can_be_changed(site):
    guessed = site.post("preview", CLEAN, **BRUSSELS).json["calendar"]
    assert (guessed["value"], "Guessed" in guessed["hint"]) == ("BE", True)
    chosen = site.post("preview", CLEAN, calendar="es", **BRUSSELS).json["calendar"]
    assert (chosen["value"], "Guessed" in chosen["hint"]) == ("ES", False)
    assert ["ES-CL", "Castilla y León (Spain)"] in chosen["choices"]
    assert site.post("save", CLEAN, calendar="Belgium").status_code == 400


@pytest.mark.parametrize("calendar", ["ES-CL", "none"])
def test_replacing_keeps_the_calendar_unless_another_is_chosen(site, calendar):
    upload = site.save(CLEAN, calendar=calendar)
    site.save(CLEAN, upload=upload, **BRUSSELS)
    assert stored_calendar(site, upload) == calendar
    assert "holidays are unknown" not in site.page(f"?upload={upload}")
    assert site.post("save", CLEAN, upload=upload, calendar="FR").json["edit"]["calendar"] is None
    assert stored_calendar(site, upload) == "FR"


def test_the_page_says_when_holidays_are_unknown(site):
    upload = site.save(CLEAN)
    assert "holidays are unknown" in site.page(f"?upload={upload}")
    assert "holidays are unknown" not in site.page(f"?upload={upload}&calendar=BE")


def test_a_published_file_keeps_its_own_calendars(site, real_data):
    content = next((real_data / "germany").glob("*Bundeslaender*")).read_bytes()
    panel = uploads().get(site.save(content, **BRUSSELS)).panel
    assert (panel.calendar, panel.place_calendars["Bayern"]) == ("DE", "DE-BY")


def test_a_stored_code_that_is_withdrawn_does_not_lose_the_counts(site):
    upload = uploads().start(step(read(CLEAN).with_calendar("YU"))).view_key
    assert stored_calendar(site, upload) is None


def test_counts_that_are_too_low_have_no_bed_board(site):
    upload = site.save((INPUTS / "traps" / "open-stays-omitted.csv").read_bytes())
    assert '"id": "too-low"' in site.page(f"?upload={upload}&view=places&capacity.beds=50")
