"""An upload with releases. Add to these samples, but never change them."""

from datetime import date, timedelta

from tests.compatibility.doors import Site, restore

UPLOAD_ID = "339627fb8f49873ce722f7215223dc24"
LINK = f"upload={UPLOAD_ID}&model=flat"


def test_a_stored_upload_opens_with_its_releases(tmp_path):
    restore("uploads-with-releases", tmp_path / "uploads")
    site = Site()
    assert site.counts(LINK) == {"2025-01-01": 10, "2025-01-02": 25, "2025-01-03": 30}
    assert "3 releases, from 2 Jan 2025 to 4 Jan 2025" in site.page(LINK).text


def test_a_past_forecast_sees_the_figure_that_was_later_revised(tmp_path):
    restore("uploads-with-releases", tmp_path / "uploads")
    # Only the track record shows an earlier release, and it needs weeks on either side.
    before = (f"2025-01-01,{date(2024, 12, 31) - timedelta(day)},10" for day in range(30))
    after = (f"2025-01-20,{date(2025, 1, 4) + timedelta(day)},30" for day in range(15))
    site = Site()
    site.add(UPLOAD_ID, "\n".join(["as_of,date,beds", *before, *after]))
    # The record replays the last release of each week, so the one after it is skipped.
    record = site.page(f"{LINK}&skip=2025-01-03&view=record", to_the_end=True)
    assert record.line("Past forecasts")["2025-01-03"] == 20
