import pytest

from dashboard.reading.cells.text import decode

TEXT = "place,beds\nLiège,12\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_is_read_with_or_without_its_mark(encoding, mark):
    assert decode((mark + TEXT).encode(encoding)) == (TEXT, False)


def test_utf32_is_not_taken_for_utf16():
    assert decode(TEXT.encode("utf-32")) == (TEXT, False)


def test_a_legacy_code_page_is_marked_as_assumed():
    assert decode(TEXT.encode("cp1252")) == (TEXT, True)


def test_a_stray_legacy_byte_spoils_no_other_accent():
    assert decode("Liège ".encode() + "Rhône".encode("cp1252")).text == "Liège Rhône"


@pytest.mark.parametrize("ending", ["\r\n", "\r", "\r\r\n"])
def test_line_endings_become_one(ending):
    assert decode(TEXT.replace("\n", ending).encode()).text == TEXT
