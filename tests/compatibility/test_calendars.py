"""An upload and a link with a calendar. Add to these samples, but never change them."""

import shutil
from datetime import date
from pathlib import Path

from dashboard import exports
from tests.compatibility.test_release_0_1 import RELEASE, opened
from tests.servers import ROOT

HERE = Path(__file__).parent
UPLOAD_ID = "c307d8eb53c18e7550e85827739f5556"


def test_a_stored_upload_opens_whole_with_its_calendar(tmp_path):
    folder = HERE / "uploads-with-calendar"
    shutil.copytree(folder, tmp_path / "uploads", copy_function=shutil.copyfile)
    page = opened(f"upload={UPLOAD_ID}")
    table = exports.to_csv(exports.panel_rows(page.panel, page.panel.places))
    clean = (ROOT / "tests" / "inputs" / "clean.csv").read_text().splitlines()
    assert table.replace(",Hospital", "").splitlines()[1:] == clean[1:]
    assert date(2026, 4, 23) in page.selection.observations.calendar.holidays
    assert "calendar=ES-CL" in page.permalink


def test_an_upload_from_before_calendars_takes_one_from_its_link(tmp_path):
    shutil.copytree(HERE / "uploads", tmp_path / "uploads", copy_function=shutil.copyfile)
    link = f"upload={RELEASE['upload_id']}"
    assert opened(link).selection.panel.lacks_calendar
    assert (
        date(2026, 7, 21) in opened(f"{link}&calendar=BE").selection.observations.calendar.holidays
    )
