import zlib
from dataclasses import replace

from dashboard.history.packing import pack_about
from dashboard.history.privacy import storable
from dashboard.locales import Translator
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.ui.upload_preview import preview
from models.core.notes import info
from tests.dashboard.reading.own.tables import INPUTS, read
from tests.stores import round_trip

DATASET = read((INPUTS / "clean.csv").read_bytes())


def test_a_filter_is_stored():
    found = Log(columns={"date": "date"}, sample=[["2025-11-03", "all"]])
    stored = round_trip(*storable(DATASET, Recipe(where={"age": "all"}), found))
    assert stored.recipe.where == {"age": "all"}


def test_but_not_for_rows_about_patients_so_a_replacement_asks_again():
    quoting = replace(DATASET, repairs=(info("query.number", value="name=Jansen"),))
    found = Log(columns={"admitted": "in"})
    stored = round_trip(*storable(quoting, Recipe(where={"name": "Jansen"}), found))
    assert b"Jansen" not in zlib.decompress(pack_about(stored))
    old, choices = stored.panel, stored.recipe
    first = preview(DATASET, choices, found, old, Translator())["notes"][0]
    assert "chosen by name" in first["text"]
