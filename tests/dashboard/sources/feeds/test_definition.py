import pytest

from dashboard.passwords import hidden, without_passwords
from dashboard.reading.recipe import Recipe
from dashboard.sources.feeds.definition import read_feeds
from tests.commands import bedcast
from tests.feeds import census, drop

SECRET = "hunter2"
URL = f"postgresql://me:{SECRET}@127.0.0.1/db"


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('path = "a"\ntitel = "x"', "“titel”. Did you mean “title”?"),
        (f'path = "a"\npassword = "{SECRET}"', "unknown key “password”"),
        (f'path = "a"\ndatabase = "{URL}"', "path and database. Keep only one"),
        (f'database = "{URL}"\ndatabase_env = "A"', "database and database_env"),
        (f'database = "{URL}"', "no query"),
        (f'database_env = "{URL}"\nquery = "q"', "name of an environment variable"),
        (f'path = "{URL}"', "goes in “database”"),
        (f'database = ["{URL}"]\nquery = "q"', "“database” must be text"),
        ('title = "x"', "needs a path, or a query"),
        ('path = "a"\nquery = "q"', "“query” goes with a database"),
        ('path = ""', "not empty"),
        ('path = "a"\ncalendar = "XX"', "XX"),
        ('path = "a"\ncolumns = { bedz = "x" }', "role “bedz”"),
        ('path = "a"\ncolumns = "beds"', "columns = { name"),
        ('path = "a"\nwithout = [1]', "list of headers"),
        ('path = "a"\ndate_order = "dym"', '"dmy", "mdy" or "ymd"'),
        ('path = "a"\nrefresh_minutes = 0', "from 0.01 to"),
        ('path = "a"\nrefresh_minutes = nan', "from 0.01 to"),
        ('database = "a"\nquery = "q"\nmax_rows = true', "from 1 to"),
        ('database = "a"\nquery = "q"\ntimezone = "Brussels"', "Europe/Brussels"),
    ],
)
def test_a_bad_entry_is_refused_by_name_with_its_cause(hospital, lines, cause):
    hospital.define(lines)
    told = hospital.failure()
    assert "The feed “wards”" in told
    assert cause in told
    assert SECRET not in told


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[demo]\npath = "a"', "A source already has that name"),
        ('["../up"]\npath = "a"', "letters, digits"),
        (f'database = "{URL}"', "square brackets"),
        (f'[a]\n"{URL}" = 1', "unknown key"),
        (f"[a]\ndatabase = {URL}", "not valid TOML, at line 2"),
        (f'["{SECRET}"]\n["{SECRET}"]', "not valid TOML, at line 2"),
        (f'[a]\ndatabase = "{URL}', "not valid TOML, at its end"),
        ("# nothing", "names no feed"),
        (None, "No such file"),
    ],
)
def test_a_bad_file_stops_every_command_and_quotes_no_password(hospital, text, cause):
    if text:
        hospital.toml.write_text(text)
    outcome = bedcast("data", "demo")
    assert outcome.code == 2
    assert cause in outcome.err
    assert SECRET not in outcome.err


def test_every_correction_of_the_reader_is_taken_from_a_file_that_notepad_saved(hospital):
    text = """[wards]
        title = "Hôpital"
        path = "a"
        columns = { beds = "n", capacity = 400 }
        where = { site = 7 }
        without = "Notes"
        sheet = "Census"
        date_order = "mdy"
    """
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        hospital.toml.write_text(text, encoding=encoding, newline="\r\n")
        feed = read_feeds(hospital.toml)["wards"]
        assert feed.title == "Hôpital"
        assert feed.recipe == Recipe(
            {"beds": "n", "capacity": "400"},
            {"date_order": "mdy"},
            "Census",
            {"site": "7"},
            ("Notes",),
        )


def test_a_path_starts_from_the_feeds_file_whatever_its_folder_is_called(
    hospital, tmp_path, monkeypatch
):
    folder = tmp_path / "feeds [new]"
    drop(folder / "in" / "census-1.csv", census())
    (folder / "f.toml").write_text('[wards]\npath = "in/census*.csv"')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BEDCAST_FEEDS", "feeds [new]/f.toml")
    assert hospital.rows() == census()


def test_only_what_is_read_makes_it_another_feed(hospital):
    def identity(*lines, **origin):
        return read_feeds(hospital.with_query(*lines, **{"url": URL} | origin).toml)[
            "wards"
        ].identity

    same = [identity(), identity('title = "New"'), identity(url=URL.replace(SECRET, "other"))]
    assert len({*same}) == 1
    others = [identity(query="select 1"), identity(url=URL + "2"), identity('repeats = "sum"')]
    assert len({*same, *others}) == 4


@pytest.mark.parametrize(
    ("url", "password"),
    [
        ("postgresql://me:s3c%2Fr%40t@host/db", "s3c/r@t"),
        ("postgresql://me:s3c@r3t@host/db", "s3c@r3t"),
        ("postgresql://host/db?user=me&password=s3c%26r3t&a=1", "s3c&r3t"),
        ("mssql+pyodbc:///?odbc_connect=UID%3Dme%3BPWD%3Ds3c+r3t%3BA%3D1", "s3c r3t"),
        ("mssql+pyodbc:///?odbc_connect=UID=me;PWD={s3c;r3t};A=1", "s3c;r3t"),
    ],
)
def test_a_password_is_found_however_the_url_holds_it(url, password):
    assert hidden(f"login {password} failed", url) == "login *** failed"
    for text in (hidden(f"bad url {url}", url), without_passwords(url)):
        assert "s3c" not in text
        assert "me" in text
