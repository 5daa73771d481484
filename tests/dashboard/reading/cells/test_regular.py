"""The quick way to split must give the cells of the plain way, or decline."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.reading.cells import regular
from dashboard.reading.cells.regular import split_regular
from dashboard.reading.cells.splitting import split

TIDY = ["", "1", "01", "2.000", "NA", " a ", "é" * 8, "x" * 15, "x" * 16, "x" * 17, '"b"', '"a""b"']
UNTIDY = ['"a;b"', '"', "a\nb", "a;b", "a\0b"]


def rows_of(grid):
    return [(grid.numbers[at], grid.widths[at], grid.row(at)) for at in range(len(grid))]


def texts(cells):
    row = st.lists(st.sampled_from(cells), min_size=3, max_size=3).map(";".join)
    ends = st.sampled_from(["", "\n", "\n\n"])
    return st.builds(
        lambda rows, end: "\n".join(["a;b;c", *rows]) + end, st.lists(row, min_size=1), ends
    )


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(texts(TIDY), st.sampled_from([1, 40, 10_000]))
def test_a_regular_table_gives_the_same_cells_in_blocks_of_any_size(text, letters):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regular, "_BLOCK_LETTERS", letters)
        assert rows_of(split_regular(text, ";", ())) == rows_of(split(text, ";"))


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(texts(TIDY + UNTIDY))
def test_any_other_text_gives_the_same_cells_or_none(text):
    quick = split_regular(text, ";", ())
    assert quick is None or rows_of(quick) == rows_of(split(text, ";"))
