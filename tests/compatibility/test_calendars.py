"""An upload and a link with a calendar. Add to these samples, but never change them."""

from tests.compatibility.doors import PUBLIC, Site, assert_holds_the_clean_file, restore
from tests.compatibility.test_release_0_1 import RELEASE

UPLOAD_ID = "c307d8eb53c18e7550e85827739f5556"
# A chart marks holidays only on everyday occupancy, and these weeks come before the wave.
TO_AUGUST = "model=flat&series=icu&end=2025-12-02&horizon=250"


def test_a_stored_upload_opens_whole_with_its_calendar(tmp_path, monkeypatch):
    restore("uploads-with-calendar", tmp_path / "uploads")
    monkeypatch.setenv("BEDCAST_PUBLIC_URL", PUBLIC)
    site = Site()
    assert_holds_the_clean_file(site, UPLOAD_ID)
    page = site.page(f"upload={UPLOAD_ID}&{TO_AUGUST}")
    assert page.notices == ""
    assert "2026-04-23" in page.line("Holiday")
    assert "calendar=ES-CL" in site.shared_link(f"upload={UPLOAD_ID}&model=flat")


def test_an_upload_from_before_calendars_takes_one_from_its_link(tmp_path):
    restore("uploads", tmp_path / "uploads")
    site, link = Site(), f"upload={RELEASE['upload_id']}&{TO_AUGUST}"
    assert "Public holidays are unknown" in site.page(link).notices
    page = site.page(f"{link}&calendar=BE")
    assert page.notices == ""
    assert "2026-07-21" in page.line("Holiday")
