import os

import pytest

from models.core.notes import Refusal
from tests.dashboard.sources.samples import belgian_hospitals, belgian_tests, repairs, say, values


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data/deep/deeper").mkdir(parents=True)
    return tmp_path / "data"


def put(path, text):
    path.write_text(text, encoding="utf-8")


def test_files_are_found_by_header_and_the_later_data_win(new_catalog, folder, server):
    put(folder / "deep/deeper/a.txt", belgian_hospitals(days=8, beds=200))
    os.utime(folder / "deep/deeper/a.txt", (0, 0))
    put(folder / "z_newest.csv", belgian_hospitals(days=7))
    put(folder / "COVID19BE_HOSP.csv", belgian_tests())
    (folder / "photo.jpg").write_bytes(bytes(range(256)))
    (folder / "deep/loop").symlink_to(folder)
    catalog = new_catalog(data_dir=folder)
    panel = catalog.get("belgium")
    assert (panel.days, values(panel, "Namur", "beds")[0]) == (8, 200)
    assert values(panel, "Namur", "tests")[0] == 50
    assert "data folder" in say(catalog.status("belgium").note)
    assert server.requests == []


def test_the_counts_stay_the_same_until_their_file_changes(new_catalog, folder):
    put(folder / "a.csv", belgian_hospitals())
    catalog = new_catalog(data_dir=folder, offline=True)
    first = catalog.get("belgium")
    catalog.refresh("belgium")
    assert catalog.get("belgium") is first
    put(folder / "a.csv", belgian_hospitals(days=9))
    assert catalog.get("belgium").days == 9


def test_a_refresh_shows_new_files_to_every_process(new_catalog, folder):
    put(folder / "a.csv", belgian_hospitals())
    one, other = (new_catalog(data_dir=folder, offline=True) for _ in range(2))
    assert other.get("belgium").days == 6
    put(folder / "b.csv", belgian_hospitals(days=9))
    one.refresh("belgium")
    assert other.get("belgium").days == 9


def test_an_unusable_file_is_named(new_catalog, folder):
    put(folder / "deep/bad.csv", belgian_hospitals(days=9).replace("103", "lots"))
    with pytest.raises(Refusal) as refusal:
        new_catalog(data_dir=folder).get("belgium")
    assert "“deep/bad.csv”" in say(refusal.value.note)
    assert "row 35" in say(refusal.value.note)
    put(folder / "good.csv", belgian_hospitals())
    panel = new_catalog(data_dir=folder).get("belgium")
    assert panel.days == 6
    assert "“deep/bad.csv”" in repairs(panel)["folder.unusable"]


def test_a_source_that_the_folder_lacks_is_downloaded(new_catalog, folder):
    assert new_catalog(data_dir=folder).fetch("belgium").days == 6
