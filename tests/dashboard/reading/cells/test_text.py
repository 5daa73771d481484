import pytest

from dashboard.reading.cells.text import decode

TEXT = "place,beds\nLiège,12\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_is_read_with_or_without_its_mark(encoding, mark):
    assert decode((mark + TEXT).encode(encoding)) == (TEXT, "")


def test_utf32_is_not_taken_for_utf16():
    assert decode(TEXT.encode("utf-32")) == (TEXT, "")


def test_a_legacy_code_page_is_marked_as_assumed():
    assert decode(TEXT.encode("cp1252")) == (TEXT, "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_first_accent_may_be_far_down_and_before_a_dos_ending(encoding):
    text = "Namur,12\n" * 50_000 + TEXT
    assert decode(text.encode(encoding) + b"\x1a").text[-len(TEXT) :] == TEXT


@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_line_endings_become_one(ending):
    assert decode(TEXT.replace("\n", ending).encode()).text == TEXT
