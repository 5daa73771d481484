"""A feed with readings that were held back. Add to these samples, but never change them.

`wards` read five exports, each day at its level plus its number modulo 5. The second was held back
and left out, the fourth was taken under a doubt, and the last is still held back.
"""

import os
import time
from datetime import date, timedelta

import pytest

from tests.commands import bedcast, forecast_json
from tests.compatibility.doors import HERE, restore


def counts(first, end, level):
    return [(str(date(2026, 3, 1) + timedelta(n)), level + n % 5) for n in range(first, end)]


@pytest.fixture
def export(tmp_path, monkeypatch):
    restore(HERE / "held-readings" / "uploads", tmp_path / "uploads")
    (tmp_path / "feeds.toml").write_text('[wards]\npath = "census.csv"\n')
    monkeypatch.setenv("BEDCAST_FEEDS", str(tmp_path / "feeds.toml"))
    return tmp_path / "census.csv"


def read(export, rows, *flags):
    export.write_text("day,occupied\n" + "".join(f"{day},{beds}\n" for day, beds in rows))
    os.utime(export, (time.time() - 60,) * 2)
    table = (line.split(",") for line in bedcast("data", "wards", *flags).out.splitlines()[1:])
    return [(day, int(beds)) for day, _, beds in table if beds]


def test_the_jump_is_still_in_doubt(export):
    assert "jumps" in str(forecast_json("wards", "--model=flat")["doubts"])


def test_the_days_that_are_held_back_come_in_when_they_are_accepted(export):
    expected = counts(0, 30, 100) + counts(32, 34, 100) + counts(34, 64, 200) + counts(64, 68, 500)
    assert read(export, counts(66, 68, 500), "--accept") == expected


def test_the_days_that_were_left_out_can_be_restored(export):
    assert "2. Held back" in bedcast("history", "wards", "--restore", "2").out
    assert read(export, counts(32, 34, 100))[:32] == counts(0, 30, 100) + counts(30, 32, 200)
