"""An upload with releases. Add to these samples, but never change them."""

import shutil
from datetime import date
from pathlib import Path

from tests.compatibility.test_release_0_1 import opened

UPLOAD_ID = "339627fb8f49873ce722f7215223dc24"


def test_a_stored_upload_opens_with_its_releases(tmp_path):
    folder = Path(__file__).parent / "uploads-with-releases"
    shutil.copytree(folder, tmp_path / "uploads", copy_function=shutil.copyfile)
    panel = opened(f"upload={UPLOAD_ID}").panel
    known = [panel.known_on(date(2025, 1, day)).series["beds"][0].tolist() for day in (2, 3, 4)]
    assert known == [[10], [10, 20], [10, 25, 30]]
