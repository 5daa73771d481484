import csv
import io
import random

import numpy as np
import pytest

from dashboard.reading.cells import splitting
from dashboard.reading.cells.grid import Grid
from dashboard.reading.cells.splitting import BrokenRow, split, split_line
from dashboard.reading.values.spelling import trim

PIECES = [*';;;\n\n"" aé\0\x0c', '""', '";"', "abcdefgh", "x" * 63]


def random_texts(count):
    chance = random.Random(0)
    return ["".join(chance.choices(PIECES, k=chance.randrange(40))) for _ in range(count)]


def csv_rows(text):
    return csv.reader(io.StringIO(text), delimiter=";", skipinitialspace=True)


def rows_of(grid):
    return [(grid.numbers[at], grid.widths[at], grid.row(at)) for at in range(len(grid))]


@pytest.mark.parametrize("letters", [1, 7, 10_000])
def test_blocks_of_any_size_give_the_rows_that_the_csv_module_finds(monkeypatch, letters):
    monkeypatch.setattr(splitting, "_BLOCK_LETTERS", letters)
    for text in random_texts(200):
        assert rows_of(split(text, ";")) == rows_of(Grid.of(csv_rows(text))), repr(text)


def test_one_line_has_the_cells_that_the_csv_module_finds():
    for text in random_texts(500):
        line = text.replace("\n", "") or "a"
        assert split_line(line, ";") == list(map(trim, next(csv_rows(line)))), repr(line)


def test_cells_with_the_same_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(splitting, "_MIXER", np.uint64(0))
    for cells in (["a", "a\0", "b", "a"], *([f"{'x' * n}{end}" for end in "aba"] for n in (8, 64))):
        assert [row for *_, [row] in rows_of(split("\n".join(cells), ";"))] == cells


@pytest.mark.parametrize("letters", [1, 50_000, 10**6])
def test_a_quote_that_is_never_closed_names_the_line_on_which_its_row_starts(monkeypatch, letters):
    monkeypatch.setattr(splitting, "_BLOCK_LETTERS", letters)
    with pytest.raises(BrokenRow) as broken:
        split('a;"b\nc"\n\n"d\ne";"f\n' + f"{'g' * 9_000};h\n" * 30, ";")
    assert broken.value.line == 4


def test_a_row_with_only_an_unused_cell_is_not_blank():
    assert len(split("a;b\n;c\n", ";", unused={1})) == 2
