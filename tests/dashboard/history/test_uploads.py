import errno
import gzip
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from dashboard.history.uploads import Uploads
from dashboard.reading.own.choices import Choices
from dashboard.settings import Settings
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import BEDS, INPUTS, counts, notes, read
from tests.servers import ROOT

CLEAN, FRENCH, WEEKLY = (
    read((INPUTS / name).read_bytes()) for name in ("clean.csv", "excel-fr.csv", "weekly.csv")
)


@pytest.fixture
def settings():
    return Settings.from_environment()


@pytest.fixture
def uploads(settings):
    return Uploads(settings)


def stored_files(settings):
    return [path for path in settings.upload_dir.iterdir() if path.suffix != ".lock"]


def refused(act, *arguments):
    with pytest.raises(Refusal) as caught:
        act(*arguments)
    return caught.value.note.code


@pytest.mark.parametrize("panel", [FRENCH, WEEKLY])
def test_an_upload_survives_a_restart(settings, uploads, panel):
    choices = Choices({"beds": "Lits"}, {"repeats": "last"}, "Feuil1")
    upload = Uploads(settings).get(uploads.save(panel, choices))
    assert upload.panel.fingerprint == panel.fingerprint
    assert (upload.panel.step_days, upload.choices) == (panel.step_days, choices)
    assert notes(upload.panel) == notes(panel)
    assert (upload.expires - upload.saved).days in (89, 90, 91)  # clocks change in between


def test_a_published_file_is_stored_with_its_places_and_notes(uploads, real_data):
    panel = read(next(real_data.rglob("COVID19BE_HOSP.csv")).read_bytes())
    stored = uploads.get(uploads.save(panel, Choices())).panel
    assert (stored.fingerprint, notes(stored)) == (panel.fingerprint, notes(panel))
    assert stored.credit.code == "source.belgium.credit"


def test_another_worker_notices_replacement_and_deletion(settings, uploads):
    other, upload_id = Uploads(settings), uploads.save(CLEAN, Choices())
    assert other.get(upload_id) is other.get(upload_id)
    assert uploads.save(WEEKLY, Choices(), upload_id) == upload_id
    assert other.get(upload_id).panel.step_days == 7
    uploads.delete(upload_id)
    assert refused(other.get, upload_id) == "upload.missing"
    assert refused(other.save, CLEAN, Choices(), upload_id) == "upload.missing"
    assert stored_files(settings) == []


def test_the_folder_gives_away_no_link_and_an_id_is_no_path(settings, uploads):
    upload_id = uploads.save(CLEAN, Choices())
    [path] = stored_files(settings)
    assert len(upload_id) == 32
    assert upload_id not in path.name + gzip.decompress(path.read_bytes()).decode()
    assert path.stat().st_mode & 0o077 == 0
    for guess in (path.name, path.name.split(".")[0], str(path), f"../uploads/{path.name}", "\0"):
        assert refused(uploads.get, guess) == "upload.missing"


def test_an_expired_upload_is_refused_and_swept_away(settings, uploads):
    old = uploads.save(CLEAN, Choices())
    [path] = stored_files(settings)
    fresh = uploads.save(CLEAN, Choices())
    os.utime(path, (time.time() - 91 * 86_400,) * 2)
    assert refused(uploads.get, old) == "upload.missing"
    assert Uploads(replace(settings, upload_days=92)).get(old)
    uploads.sweep()
    assert not path.exists()
    assert uploads.get(fresh)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda content: content[:-9], "upload.damaged"),
        (lambda content: content[:99] + b"\0\0" + content[101:], "upload.damaged"),
        (lambda _: b"", "upload.damaged"),
        (lambda _: gzip.compress(b'{"version": 1}'), "upload.damaged"),
        (lambda _: gzip.compress(json.dumps({"version": 3}).encode()), "upload.newer_format"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(settings, uploads, change, code):
    upload_id = uploads.save(CLEAN, Choices())
    [path] = stored_files(settings)
    path.write_bytes(change(path.read_bytes()))
    assert refused(uploads.get, upload_id) == code


def test_a_full_quota_refuses_the_new_and_keeps_the_old(settings):
    workers = [Uploads(replace(settings, upload_quota_mb=0.013)) for _ in range(6)]

    def save(worker):
        try:
            return worker.save(CLEAN, Choices())
        except Refusal as refusal:
            return refusal.note.code

    with ThreadPoolExecutor(6) as pool:
        saved = [result for result in pool.map(save, workers) if result != "upload.quota"]
    assert [counts(workers[0].get(upload_id).panel) for upload_id in saved] == [BEDS] * 3
    assert workers[0].save(WEEKLY, Choices(), saved[0]) == saved[0]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_failing_disk_loses_nothing(settings, uploads, monkeypatch, number):
    upload_id = uploads.save(CLEAN, Choices())

    def fail(_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fail)
    assert refused(uploads.save, WEEKLY, Choices()) == "upload.unwritable"
    assert refused(uploads.save, WEEKLY, Choices(), upload_id) == "upload.unwritable"
    assert counts(Uploads(settings).get(upload_id).panel) == BEDS
    assert len(stored_files(settings)) == 1


def test_a_folder_that_cannot_be_made(settings, tmp_path):
    (tmp_path / "file").touch()
    uploads = Uploads(replace(settings, upload_dir=tmp_path / "file" / "uploads"))
    uploads.sweep()
    assert refused(uploads.save, CLEAN, Choices()) == "upload.unwritable"


KILLED_WHILE_WRITING = """
import os, signal, sys
from dashboard.reading.own.choices import Choices
from dashboard.sources.files import read_file
from dashboard.history.uploads import Uploads
from dashboard.settings import Settings

def die(descriptor):
    os.ftruncate(descriptor, 50)
    os.kill(os.getpid(), signal.SIGKILL)

os.fsync = die
panel = read_file(b"date,beds\\n2025-11-03,1\\n")
Uploads(Settings.from_environment()).save(panel, Choices(), sys.argv[1])
"""


def test_a_process_killed_while_replacing_loses_nothing(settings, uploads):
    upload_id = uploads.save(CLEAN, Choices())
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, upload_id], cwd=ROOT)
    assert (killed.returncode, len(stored_files(settings))) == (-9, 2)
    assert counts(uploads.get(upload_id).panel) == BEDS
    uploads.save(WEEKLY, Choices(), upload_id)
    assert len(stored_files(settings)) == 1
