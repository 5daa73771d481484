"""Drivers that are not installed here, by stand-ins that raise errors of their real shape."""

import os

import pytest

URL = "mssql+pyodbc://me:Tr0ub@127.0.0.1/census?driver=ODBC+Driver+18+for+SQL+Server"
MICROSOFT = "[Microsoft][ODBC Driver 18 for SQL Server]"
# Just enough for SQLAlchemy to connect. `fails_at` is "connect" or the feed's query.
PYODBC = """
version, paramstyle, SQL_VARCHAR, SQL_WVARCHAR = "5.2.0", "qmark", 12, -9
class Error(Exception): pass
class ProgrammingError(Error): pass
class Cursor:
    description = [("n", str, None, 9, 9, 0, True)]
    rowcount = -1
    def execute(self, statement, *_):
        if statement.strip() == fails_at:
            raise Error(*arguments)
    def fetchone(self): return ("16.0",)
    def cursor(self): return self
    def close(self, *_): pass
    rollback = add_output_converter = nextset = close
def connect(*_, **__):
    if fails_at == "connect":
        raise Error(*arguments)
    return Cursor()
"""
QUERY = "select day, ward, occupied from census"


@pytest.fixture
def told(hospital, tmp_path, monkeypatch):
    """What a feed's check says, with this source code as pyodbc."""
    (folder := tmp_path / "drivers").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)

    def check(source):
        (folder / "pyodbc.py").write_text(source, "utf-8")
        said = hospital.with_query(url=URL, query=QUERY).failure()
        for secret in ("Tr0ub", "Zelda"):
            assert secret not in said + hospital.on_disk()
        return said

    return check


def raising(fails_at, *arguments):
    return f"fails_at, arguments = {fails_at!r}, {arguments!r}\n{PYODBC}"


@pytest.mark.parametrize(
    ("state", "words", "cause"),
    [
        (
            "01000",
            "[unixODBC][Driver Manager]Can't open lib 'ODBC Driver 18 for SQL Server' : "
            "file not found (0)",
            "ODBC driver or data source",
        ),
        ("IM002", "[unixODBC][Driver Manager]Data source name not found (0)", "ODBC driver or"),
        (
            "08001",
            f"{MICROSOFT}SSL Provider: [error:0A000086:SSL routines::certificate verify failed:"
            "self-signed certificate] (-1)",
            "certificate is not trusted",
        ),
        (
            "28000",
            f"{MICROSOFT}Login failed for user 'me'. (18456); [28000] {MICROSOFT}Cannot open "
            'database "census" requested by the login. The login failed. (4060)',
            "no database of that name",
        ),
        ("28000", f"{MICROSOFT}Anmeldefehler für 'me'. (18456)", "refused the user name"),
        ("HYT00", f"{MICROSOFT}Login timeout expired (0)", "down or cannot be reached"),
    ],
)
def test_a_failed_connection_keeps_its_reason(told, state, words, cause):
    message = f"[{state}] {words} (SQLDriverConnect)"
    said = told(raising("connect", state, message))
    assert cause in said
    assert f"says: {message}" in said


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("42S22", "[42S22] Invalid column name 'ward'. (207)"), "column name 'ward'. (207)"),
        (("42000", "[42000] No 'Zelda O'Brien' for Tr0ub (1)"), "No “…” for *** (1)"),
        (("22003", "[22003] Arithmetic overflow, value = Zelda (232)"), "cannot convert"),
        (("HYT00", "[HYT00] Query timeout expired (0)"), "timed out"),
        (("ODBC SQL type -155 is not yet supported.", "HY106"), "says: ODBC SQL type -155"),
        ((1054, "Unknown column 'ward'"), "says: Unknown column 'ward'"),  # as from PyMySQL
        ((207, b"Invalid column name 'ward'."), "says: Invalid column name 'ward'."),  # pymssql
    ],
)
def test_a_failed_query_keeps_its_reason_and_no_cell(told, arguments, expected):
    assert expected in told(raising(QUERY, *arguments))


@pytest.mark.parametrize(
    ("library", "cause"), [("libodbc.so.2", "Install unixODBC"), ("libc++.so", "cannot be loaded")]
)
def test_a_missing_library_is_not_a_missing_package(told, library, cause):
    words = f"{library}: cannot open shared object file: No such file or directory"
    said = told(f"raise ImportError({words!r}, name='pyodbc')")
    assert (cause in said, words in said, "pip install" in said) == (True, True, False)
