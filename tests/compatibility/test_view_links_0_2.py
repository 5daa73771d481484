"""View-only links and the `overtaken` key, as 0.2 gave them. Add to these, but change none."""

import pytest

from tests.compatibility.doors import CLEAN, PUBLIC, Site, column, restore, rows_of
from tests.compatibility.test_release_0_1 import RELEASE

OWNER = "960c0a0c62f2bb61aa40f84a6120f1b5"
VIEWER = "view-13988cbc0b268b8f5aafc893d8b111b9b6cb6a73ff50"
REVOKED = "view-13988cbc0b268ccf608ab37db2be85b5b3e8d3f143b1"
VIEWER_OF_0_1 = "view-419bafbe00442b8a914928378b09cf28b39b414eed08"
BEDS = column(rows_of(CLEAN), "beds")


@pytest.fixture
def site(tmp_path, monkeypatch):
    for name in ("uploads", "uploads-with-view-link"):
        restore(name, tmp_path / "uploads")
    monkeypatch.setenv("BEDCAST_PUBLIC_URL", PUBLIC)
    return Site()


def test_each_key_keeps_its_powers(site):
    assert site.counts(f"upload={VIEWER}") == BEDS
    assert f"upload={VIEWER}" in site.shared_link(f"upload={OWNER}&model=flat")
    assert "revoked it" in site.page(f"upload={REVOKED}").notices
    assert "revoked it" in site.refusal(f"upload={REVOKED}")["message"]


def test_an_upload_of_0_1_keeps_the_view_link_that_0_2_gave_it(site):
    assert site.counts(f"upload={VIEWER_OF_0_1}") == BEDS
    shared = site.shared_link(f"upload={RELEASE['upload_id']}&model=flat")
    assert f"upload={VIEWER_OF_0_1}" in shared


def test_an_upload_of_0_1_takes_another_day_and_its_view_link_follows(site):
    upload, viewed = RELEASE["upload_id"], f"upload={VIEWER_OF_0_1}"
    site.add(upload, "date,beds\n2026-01-26,99\n")
    assert site.counts(viewed) == BEDS | {"2026-01-26": 99}
    for series in ("icu", "admissions"):
        assert site.counts(f"{viewed}&series={series}") == column(rows_of(CLEAN), series)
    site.press(upload, "Revoke")
    assert "revoked it" in Site().page(viewed).notices


def test_the_overtaken_key(site):
    link = f"upload={VIEWER}&model=flat"
    link += "&overtaken=2026-01-20:0.7&overtaken=stay=-5%25@2026-01-10:2026-01-12"
    _, partly, wholly = site.page(link).notices.split("Left out of this forecast")
    assert all(words in partly for words in ("falls by 30% from 20 Jan 2026", "it has begun"))
    assert all(words in wholly for words in ("5% shorter from 10 Jan 2026", "its days are over"))
    report = site.forecast(link)
    assert report["what_ifs"] == report["changes"] == []
