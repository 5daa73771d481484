import pytest

from dashboard.replacing import replace_file, replacing


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    def write_half(path):
        with replacing(path) as partial:
            partial.write_bytes(b"ne")
            raise OSError("full")

    replace_file(path := tmp_path / "a.pdf", b"old")
    with pytest.raises(OSError, match="full"):
        write_half(path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == {path: b"old"}
