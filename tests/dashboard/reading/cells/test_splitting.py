import pytest

from dashboard.reading.cells import splitting
from dashboard.reading.cells.splitting import split


@pytest.mark.parametrize("letters", [1, 7, 10_000])
def test_blocks_of_any_size_give_the_same_cells(monkeypatch, letters):
    monkeypatch.setattr(splitting, "_BLOCK_LETTERS", letters)
    grid = split('a;b\n"c\nd";"e;""f"\n\ng\x0ch;i', ";")
    assert [*map(grid.row, range(3))] == [["a", "b"], ["c\nd", 'e;"f'], ["g\x0ch", "i"]]


def test_a_row_with_only_an_unused_cell_is_not_blank():
    assert len(split("a;b\n;c\n", ";", unused={1})) == 2
