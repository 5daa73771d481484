import gzip
import json
from dataclasses import replace

from dashboard.history.privacy import storable
from dashboard.history.upload_format import pack, unpack
from dashboard.locales import Translator
from dashboard.reading.own.choices import Choices, Log
from dashboard.ui.upload_preview import preview
from models.core.notes import info
from tests.dashboard.reading.own.tables import INPUTS, read

DATASET = read((INPUTS / "clean.csv").read_bytes())


def test_a_filter_is_stored_under_a_key_of_its_own():
    found = Log(columns={"date": "date"}, sample=[["2025-11-03", "all"]])
    content = pack(*storable(DATASET, Choices(where={"age": "all"}), found))
    assert unpack(content)[1].where == {"age": "all"}
    assert list(json.loads(gzip.decompress(content))["choices"]) == ["columns", "options", "sheet"]


def test_but_not_for_rows_about_patients_so_a_replacement_asks_again():
    quoting = replace(DATASET, repairs=(info("query.number", value="name=Jansen"),))
    found = Log(columns={"admitted": "in"})
    content = pack(*storable(quoting, Choices(where={"name": "Jansen"}), found))
    assert b"Jansen" not in gzip.decompress(content)
    old, choices = unpack(content)
    first = preview(DATASET, choices, found, old, Translator())["notes"][0]
    assert "chosen by name" in first["text"]
