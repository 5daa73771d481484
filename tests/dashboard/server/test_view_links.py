"""A view-only link shows an upload, and can neither change it nor lead to its owner's id."""

import html
import io
import re
import zipfile
from urllib.parse import unquote

import pytest

from dashboard.analysis.link import VIEWS
from dashboard.server.downloads import FILES
from dashboard.services import Services
from dashboard.ui.page import open_page
from tests.dashboard.reading.own.tables import HEADER, ROWS, as_csv
from tests.dashboard.server.test_upload_routes import CLEAN, Site
from tests.stores import age, everything_stored, uploads

SHORTER = as_csv(HEADER, *ROWS[:70])


@pytest.fixture
def site():
    return Site(public_url="https://beds.example/")


def opened(site, key):
    """As another worker would, or this one after a restart."""
    return open_page(f"upload={key}", Services(site.settings))


def view_key(site, upload):
    return re.search(r"upload=([\w-]+)", opened(site, upload).permalink)[1]


def problems(site, key):
    return [note.code for note in opened(site, key).notices]


def owners_key(site, upload):
    return site.post("own_link", upload=upload).json["link"].removeprefix("#owner=")


def test_it_follows_the_counts_until_they_are_deleted(site):
    key = site.save(SHORTER)
    assert (opened(site, key).panel.days, view_key(site, key)) == (70, key)
    site.save(as_csv(HEADER, *ROWS[70:77]), upload=key)
    assert opened(site, key).panel.days == 77
    site.save(SHORTER, upload=key, mode="replace")
    assert opened(site, key).panel.days == 70
    site.post("delete", upload=key)
    assert problems(site, key) == ["upload.view_missing"]


def test_page_and_briefing_warn_before_it_expires_and_the_owner_can_keep_it():
    site = Site(upload_days=90)
    link = f"?upload={(key := site.save(CLEAN))}&model=flat"
    age(80)
    assert "will be deleted on" in site.page(link)
    assert "will be deleted on" in site.client.get(f"/export/briefing.html{link}").text
    site.post("keep", upload=key)
    assert "will be deleted on" not in site.page(link)
    age(91)
    assert "no counts under this view-only link" in site.page(link)


ROUTES = "preview save delete revoke renew restore keep own_link claim beds forget_beds"


def test_it_changes_nothing(site):
    key, viewer = site.save(SHORTER), Site()
    site.save(CLEAN, upload=key)
    viewer.save(CLEAN)  # they own another
    before = everything_stored()
    for route in ROUTES.split():
        content = "threshold=80" if route == "beds" else SHORTER
        reply = viewer.post(route, content, upload=key, mode="replace", version=1).json
        assert list(reply) == ["problem"]
        assert "This is a view-only link" in reply["problem"]
        for part in (key.removeprefix("view-"), key[-32:], key.upper(), f" {key}"):
            viewer.post(route, content, upload=part)
    assert everything_stored() == before


def readable(content):
    if not content.startswith(b"PK"):
        return html.unescape(unquote(content.decode("latin-1")))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return " ".join(readable(archive.read(name)) for name in archive.namelist())


def test_no_file_or_page_holds_the_owners_key_even_if_it_was_asked_for_with_it(site):
    key, linked = site.save(CLEAN), set()
    own = owners_key(site, key)
    for name in FILES:
        reply = site.client.get(f"/export/{name}?upload={own}&model=flat")
        text = readable(reply.data) + str(reply.headers)
        assert own not in text, name
        linked |= {name} if key in text else set()
    assert {"briefing.html", "forecast.xlsx"} <= linked
    assert not any(own in site.page(f"?upload={own}&view={view}&model=flat") for view in VIEWS)


def test_a_viewers_page_has_none_of_the_owners_buttons(site):
    key = site.save(CLEAN)
    link = f"?upload={key}&model=flat&capacity.beds=140"
    for words in ("upload-delete", "upload-revoke", "Save these beds", "This browser owns"):
        own, viewed = (each.page(link) + each.page(f"{link}&view=data") for each in (site, Site()))
        assert (words in own, words in viewed) == (True, False)
    assert "You have a view-only link" in viewed


def test_an_owners_link_becomes_a_cookie_and_works_until_it_is_renewed(site):
    key = site.save(CLEAN)
    own, colleague = owners_key(site, key), Site()
    reply = colleague.client.get(
        f"/?model=flat&upload={own}", headers={"X-Forwarded-Proto": "https"}
    )
    assert (reply.status_code, reply.location) == (303, f"?upload={key}&model=flat")
    assert all(
        each in reply.headers["Set-Cookie"] for each in ("HttpOnly", "SameSite=Strict", "Secure")
    )
    assert key in colleague.page("?source=demo&model=flat")  # in the Data menu
    assert "problem" not in colleague.post("keep", upload=key).json

    renewed = site.post("renew", upload=key).json["link"].removeprefix("#owner=")
    assert "view-only link" in colleague.post("keep", upload=key).json["problem"]
    assert "was renewed" in colleague.post("claim", upload=own).json["problem"]
    assert key not in colleague.page("?source=demo&model=flat")
    assert (owners_key(site, key), problems(site, key)) == (renewed, [])
    assert colleague.post("claim", upload=renewed).json == {"edit": {"upload": key}}


def test_revoking_ends_the_old_link_in_every_worker_but_not_the_owners_bookmark(site):
    first, other = site.save(CLEAN, calendar="BE"), Services(site.settings)
    before, keys = uploads().get(first).history, [first]
    for _ in range(3):
        assert open_page(f"upload={keys[-1]}", other).notices == ()
        keys.append(site.post("revoke", upload=first).json["edit"]["upload"])
        assert open_page(f"upload={keys[-2]}", other).notices[0].code == "upload.revoked"
    after = uploads().get(keys[-1]).history
    assert (after.digest, after.saved) == (before.digest, before.saved)
    assert site.client.get(f"/?upload={first}").location == f"?upload={keys[-1]}"
    refused = Site().client.get(f"/export/forecast.csv?upload={first}")
    assert (refused.status_code, "revoked" in refused.text) == (400, True)


def test_a_key_cannot_be_made_from_an_uploads_name(site):
    key = site.save(CLEAN)
    name = uploads().get(key).history.name.removeprefix("upload:")
    assert problems(site, f"view-{name[:44]}") == ["upload.revoked"]
    for guess in ("view-", key[:-1], "view-" + "?" * 44, "view-%", f"view-../{name}", "view-é"):
        assert problems(site, guess) == ["upload.view_missing"]


def test_saved_beds_are_everyones_outlive_a_new_file_and_yield_to_a_link(site):
    key = site.save(SHORTER)
    typed = "capacity.beds=140&capacity.beds=2026-02-01:90&threshold=85"
    assert site.post("beds", typed, upload=key).json == {
        "edit": {"capacity.*": None, "threshold": None}
    }
    site.save(CLEAN, upload=key, mode="replace")
    pressure = opened(site, f"{key}&model=flat").analysis.pressure
    assert (pressure.capacity[[0, -1]].tolist(), pressure.threshold) == ([140, 90], 85)
    assert set(opened(site, f"{key}&model=flat&capacity.beds=70").analysis.pressure.capacity) == {
        70
    }
    site.post("forget_beds", upload=key)
    assert opened(site, f"{key}&model=flat").analysis.pressure.risk is None
