"""A view-only link shows an upload, and can neither change it nor lead to its owner's id."""

import errno
import html
import io
import os
import re
import time
import zipfile
from urllib.parse import unquote

import pytest

from dashboard.analysis.link import VIEWS
from dashboard.history.uploads import Uploads
from dashboard.server.downloads import FILES
from dashboard.services import Services
from dashboard.ui.page import open_page
from tests.dashboard.reading.own.tables import HEADER, ROWS, as_csv
from tests.dashboard.server.test_upload_routes import CLEAN, Site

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


def stored(site):
    [path] = site.settings.upload_dir.glob("*.gz")
    return path


def test_it_follows_the_counts_until_they_are_deleted(site):
    upload = site.save(SHORTER)
    key = view_key(site, upload)
    assert (opened(site, key).panel.days, view_key(site, key)) == (70, key)
    site.save(as_csv(HEADER, *ROWS[70:77]), upload=upload, mode="add")
    assert opened(site, key).panel.days == 77
    site.save(CLEAN, upload=upload)
    assert opened(site, key).panel.days == 84
    site.post("delete", upload=upload)
    assert problems(site, key) == ["upload.view_missing"]


def test_it_expires_with_them(site):
    key = view_key(site, site.save(CLEAN))
    assert "to 25 Jan 2026" in site.page(f"?upload={key}&view=data")
    os.utime(stored(site), (time.time() - 91 * 86_400,) * 2)
    assert "no counts under this view-only link" in site.page(f"?upload={key}")


@pytest.mark.parametrize("route", ["preview", "save", "delete", "revoke", "take_back"])
def test_it_changes_nothing(site, route):
    key = view_key(site, site.save(CLEAN))
    before = stored(site).read_bytes()
    for mode in ("replace", "add", "either"):
        reply = site.post(route, SHORTER, upload=key, mode=mode, calendar="FR").json
        assert list(reply) == ["problem"]
        assert "This is a view-only link" in reply["problem"]
    for part in (key.removeprefix("view-"), key[-32:], key.upper(), f" {key}"):
        site.post(route, SHORTER, upload=part)
    assert stored(site).read_bytes() == before


def readable(content):
    if not content.startswith(b"PK"):
        return html.unescape(unquote(content.decode("latin-1")))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return " ".join(readable(archive.read(name)) for name in archive.namelist())


def test_no_file_holds_the_owners_id_even_if_the_owner_made_it(site):
    upload = site.save(CLEAN)
    key, linked = view_key(site, upload), set()
    for name in FILES:
        reply = site.client.get(f"/export/{name}?upload={upload}&model=flat")
        text = readable(reply.data) + str(reply.headers)
        assert upload not in text, name
        linked |= {name} if key in text else set()
    assert {"briefing.html", "forecast.xlsx"} <= linked
    offered = re.findall(r"export/[^\"]+", site.page(f"?upload={upload}&view=briefing&model=flat"))
    assert offered
    assert all(key in address for address in offered)


def test_a_viewers_page_has_neither_the_owners_id_nor_their_buttons(site):
    upload = site.save(CLEAN)
    key = view_key(site, upload)
    pages = " ".join(site.page(f"?upload={key}&view={view}&model=flat") for view in VIEWS)
    assert "You have a view-only link" in pages
    assert not [each for each in (upload, "upload-delete", "upload-revoke") if each in pages]
    assert ("View-only link." in pages, "bookmark this page" in pages) == (True, False)
    assert "Owner\u2019s link: bookmark this page" in site.page(f"?upload={upload}&model=flat")


def test_revoking_ends_the_old_link_in_every_worker_and_keeps_the_rest(site):
    upload, other = site.save(CLEAN, calendar="BE"), Services(site.settings)
    os.utime(stored(site), (time.time() - 30 * 86_400,) * 2)
    before, keys = Uploads(site.settings).get(upload), []
    for _ in range(3):
        keys.append(view_key(site, upload))
        assert open_page(f"upload={keys[-1]}", other).notices == ()
        assert "no longer work" in site.post("revoke", upload=upload).json["done"]
        assert open_page(f"upload={keys[-1]}", other).notices[0].code == "upload.revoked"
    after = Uploads(site.settings).get(upload)
    assert (after.revision, after.choices) == (before.revision, before.choices)
    assert (after.expires - before.expires).days <= 1
    site.save(SHORTER, upload=upload)
    assert [problems(site, key) for key in keys] == [["upload.revoked"]] * 3
    assert problems(site, after.view_key) == []
    refused = site.client.get(f"/export/forecast.csv?upload={keys[0]}")
    assert (refused.status_code, "revoked" in refused.text) == (400, True)


def test_a_revocation_that_fails_says_that_the_link_still_works(site, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    upload = site.save(CLEAN)
    key = view_key(site, upload)
    monkeypatch.setattr(os, "fsync", fail)
    assert "it still works" in site.post("revoke", upload=upload).json["problem"]
    assert problems(site, key) == problems(site, upload) == []


def test_a_key_cannot_be_made_from_a_listing_of_the_folder(site):
    key = view_key(site, site.save(CLEAN))
    name = stored(site).name
    assert problems(site, f"view-{name[:44]}") == ["upload.revoked"]
    for guess in ("view-", key[:-1], "view-" + "?" * 44, "view-*", f"view-../{name}", "view-é"):
        assert problems(site, guess) == ["upload.view_missing"]


def test_an_upload_that_cannot_be_opened_does_not_give_its_owners_link(site):
    upload = site.save(CLEAN)
    stored(site).write_bytes(b"")
    assert opened(site, upload).view_key == "view-"
