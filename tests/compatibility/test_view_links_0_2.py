"""View-only links and the `overtaken` key, as 0.2 gave them. Add to these, but change none."""

import shutil

import pytest

from dashboard.history.uploads import Uploads
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui.page import open_page
from tests.compatibility.test_release_0_1 import HERE, RELEASE, opened
from tests.dashboard.reading.own.tables import BEDS, counts
from tests.dashboard.server.test_upload_routes import Site

OWNER = "960c0a0c62f2bb61aa40f84a6120f1b5"
VIEWER = "view-13988cbc0b268b8f5aafc893d8b111b9b6cb6a73ff50"
REVOKED = "view-13988cbc0b268ccf608ab37db2be85b5b3e8d3f143b1"
VIEWER_OF_0_1 = "view-419bafbe00442b8a914928378b09cf28b39b414eed08"


@pytest.fixture
def folder(tmp_path):
    for name in ("uploads", "uploads-with-view-link"):
        copy = {"copy_function": shutil.copyfile, "dirs_exist_ok": True}
        shutil.copytree(HERE / name, tmp_path / "uploads", **copy)
    return tmp_path / "uploads"


def test_each_key_keeps_its_powers(folder):
    assert counts(opened(f"upload={VIEWER}").panel) == BEDS
    assert opened(f"upload={OWNER}").view_key == VIEWER
    page = open_page(f"upload={REVOKED}", Services(Settings.from_environment()))
    assert page.notices[0].code == "upload.revoked"


def test_an_upload_of_0_1_is_shared_with_no_write(folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert f"upload={VIEWER_OF_0_1}" in opened(f"upload={RELEASE['upload_id']}").permalink
    assert counts(opened(f"upload={VIEWER_OF_0_1}").panel) == BEDS
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_upload_of_0_1_takes_another_day_and_its_view_link_follows(folder):
    site, upload = Site(), RELEASE["upload_id"]
    before = Uploads(site.settings).get(upload).panel
    site.save(b"date,beds\n2026-01-26,99\n", upload=upload, mode="add")
    after = opened(f"upload={VIEWER_OF_0_1}").panel
    assert counts(after) == [*BEDS, 99]
    assert all((after.series[name][:, :-1] == old).all() for name, old in before.series.items())
    site.post("revoke", upload=upload)
    assert "revoked it" in site.page(f"?upload={VIEWER_OF_0_1}")


def test_the_overtaken_key(folder):
    keys = "overtaken=2026-01-20:0.7&overtaken=stay=-5%25@2026-01-10:2026-01-12"
    notes = opened(f"upload={VIEWER}&model=flat&{keys}").analysis.notes
    assert [note.code for note in notes[:2]] == [
        "overtaken.left_out.partly",
        "overtaken.left_out.wholly",
    ]
