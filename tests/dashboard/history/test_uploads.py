import gzip
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import numpy as np
import pytest

from dashboard.history import keys, released
from dashboard.history.tables import HISTORIES
from dashboard.panel.releases import CHANGE
from models.core.notes import Refusal
from tests.compatibility.doors import restore
from tests.compatibility.test_stored_0_2 import IDS, SAMPLES
from tests.dashboard.history.test_store import only_sqlite, refused
from tests.dashboard.reading.own.tables import BEDS, INPUTS, counts, notes, read
from tests.stores import age, everything_stored, histories, step, uploads

pytestmark = pytest.mark.usefixtures("each_database")
CLEAN, WEEKLY = (read((INPUTS / name).read_bytes()) for name in ("clean.csv", "weekly.csv"))
ADDED_TO = IDS["weekly-added-to"]


@pytest.fixture
def old_file(tmp_path):
    restore(SAMPLES / "uploads", tmp_path / "uploads")
    return tmp_path / "uploads" / f"{keys.digest(ADDED_TO)}.json.gz"


def test_a_published_file_is_stored_with_its_places_and_notes(real_data):
    panel = read(next(real_data.rglob("COVID19BE_HOSP.csv")).read_bytes())
    stored = uploads().start(step(panel)).panel
    assert (stored.fingerprint, notes(stored)) == (panel.fingerprint, notes(panel))
    assert stored.credit.code == "source.belgium.credit"


def test_another_worker_notices_a_save_and_a_deletion():
    other, upload = uploads(), uploads().start(step(CLEAN))
    assert other.get(upload.view_key).panel is other.get(upload.view_key).panel
    uploads().save(upload, step(WEEKLY))
    assert other.get(upload.view_key).panel.step_days == 7
    uploads().delete(upload.owners_key)
    assert refused(other.get, upload.owners_key) == "upload.missing"
    assert everything_stored() == b""


def test_the_database_holds_no_key_that_can_write():
    upload = uploads().start(step(CLEAN))
    assert upload.owners_key.encode() not in everything_stored()
    for guess in (upload.history.owner, upload.history.name, "%", "\0"):
        assert refused(uploads().get, guess) == "upload.missing"


def test_a_first_save_that_is_repeated_is_one_upload_until_its_key_is_renewed():
    first, again = (uploads().start(step(CLEAN), "a" * 32) for _ in range(2))
    assert (again.owners_key, again.history.newest) == (first.owners_key, 1)
    uploads().renew(first)
    assert refused(uploads().start, step(CLEAN), "a" * 32) == "upload.missing"


def test_nothing_expires_unless_that_is_set_and_then_with_a_warning():
    key = uploads().start(step(CLEAN)).owners_key
    histories().save("feed:wards", None, [step(CLEAN)])
    age(70)
    uploads().sweep()
    assert (uploads().get(key).expires, notes(uploads().get(key).panel)) == (None, notes(CLEAN))
    assert "deleted" not in notes(uploads(upload_days=120).get(key).panel)
    assert f"deleted on {date.today() + timedelta(20)}" in notes(
        uploads(upload_days=90).get(key).panel
    )
    assert refused(uploads(upload_days=60).get, key) == "upload.missing"
    uploads(upload_days=60).sweep()
    assert [row.name for row in histories().database.rows(HISTORIES.select())] == ["feed:wards"]


def test_a_full_quota_refuses_the_new_and_keeps_the_old():
    uploads().start(step(CLEAN))
    room = 4.5 * histories().database.rows(HISTORIES.select())[0].size / 1e6

    def save(_):
        try:
            return uploads(upload_quota_mb=room).start(step(CLEAN)).owners_key
        except Refusal as refusal:
            return refusal.note.code

    with ThreadPoolExecutor(6) as pool:
        saved = [result for result in pool.map(save, range(6)) if result != "upload.quota"]
    assert [counts(uploads().get(key).panel) for key in saved] == [BEDS] * 3


@only_sqlite
def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    assert (
        refused(uploads(upload_dir=tmp_path / "file" / "x").start, step(CLEAN))
        == "history.unwritable"
    )


def test_an_old_file_moves_in_with_its_undo_and_cannot_outlive_a_deletion(old_file):
    upload = uploads().get(ADDED_TO)
    assert (upload.history.newest, old_file.exists()) == (2, False)
    shutil.copy(SAMPLES / "uploads" / old_file.name, old_file)
    uploads().delete(upload.owners_key)
    assert refused(uploads().get, ADDED_TO) == "upload.missing"


def test_an_old_file_stays_until_its_copy_is_found_the_same(old_file, monkeypatch, tmp_path):
    first_day = released.read_upload(old_file.read_bytes())[0][0].panel.first_day
    wrong = np.array([(0, 0, first_day.toordinal(), -1)], CHANGE)
    with monkeypatch.context() as faulty:
        faulty.setattr("dashboard.history.packing.replaced_by", lambda *_: {"beds": wrong})
        uploads().get(ADDED_TO)
    assert old_file.exists()
    assert released.bring_uploads(histories(), old_file.parent) == []
    assert [*old_file.parent.glob("*.gz")] == [old_file]


@pytest.mark.parametrize(
    "change", [lambda old: old[:-9], lambda _: b"", lambda _: gzip.compress(b'{"version": 1}')]
)
def test_a_damaged_old_file_is_told_and_kept(old_file, change):
    old_file.write_bytes(change(old_file.read_bytes()))
    assert refused(uploads().get, ADDED_TO) == "history.damaged"
    assert old_file.exists()
