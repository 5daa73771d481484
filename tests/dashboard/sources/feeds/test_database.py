"""Queries, on SQLite and on a real PostgreSQL."""

import os
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from urllib.parse import quote

import pytest
import sqlalchemy

from tests.commands import bedcast
from tests.feeds import census, fill_database
from tests.servers import BEDCAST, free_port

POSTGRES = os.environ.get("BEDCAST_TEST_POSTGRES")
ENDLESS = "with recursive n(i) as (select 1 union all select i + 1 from n) select max(i) from n"
SECRET = "Tr0ub/4d@r"


@pytest.fixture
def sqlite(hospital):
    fill_database(hospital.database, census())
    return hospital


def test_the_last_good_counts_outlast_a_database_that_fails(sqlite, keeper):
    query = "select day, ward, occupied from census where ward like '%' and ward <> ':ward';"
    assert sqlite.with_query(query=query).rows() == census()
    fill_database(sqlite.database, [])
    assert "result is empty" in sqlite.failure()
    with closing(sqlite3.connect(sqlite.database)) as connection:
        connection.execute("alter table census rename occupied to n")
    assert "The driver says: no such column: occupied" in sqlite.failure()
    sqlite.database.unlink()
    kept = keeper().current()
    assert not sqlite.database.exists()
    assert kept.repairs[0].values["cause"].code == "feed.database.no_database_file"
    assert kept.series["beds"][-1, -1] == census()[-1][2]


def test_too_many_rows_are_refused_not_cut(sqlite):
    assert "limit of 179" in sqlite.with_query("max_rows = 179").failure()
    assert sqlite.with_query("max_rows = 180").rows() == census()


def test_an_endless_query_is_stopped(sqlite):
    assert "timed out" in sqlite.with_query("timeout_seconds = 0.1", query=ENDLESS).failure()


def test_sqlite_is_never_written(sqlite):
    before = sqlite.database.read_bytes()
    assert "readonly" in sqlite.with_query(query="drop table census").failure()
    assert sqlite.database.read_bytes() == before


def test_a_value_that_the_driver_quotes_is_left_out(sqlite):
    fill_database(sqlite.database, [("2026-01-01", "Zelda O'Brien", 1)])
    told = sqlite.with_query(
        query="select cast(ward || x'ff' as text) as ward from census"
    ).failure()
    assert "column 'ward' with text “…”" in told
    assert "Brien" not in told


@pytest.mark.parametrize("kept", [0, 4096])
def test_a_damaged_sqlite_file_is_named(sqlite, kept):
    sound = sqlite.database.read_bytes()
    sqlite.database.write_bytes(sound[:kept].ljust(len(sound), b"?"))
    assert "SQLite file is damaged" in sqlite.with_query().failure()


def test_an_address_may_come_from_the_environment(sqlite, monkeypatch):
    sqlite.define('database_env = "CENSUS_URL"', 'query = "select * from census"')
    assert "CENSUS_URL is not set" in sqlite.failure()
    monkeypatch.setenv("CENSUS_URL", f"sqlite:///{sqlite.database}")
    assert sqlite.rows() == census()


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql+psycopg://me:{quoted}@127.0.0.1:{port}/db", "down or cannot be reached"),
        ("postgresql+psycopg://me:{secret}@127.0.0.1:{port}/db", "write @ as %40"),
        ("postgresql+psycopg://me:Tr0ub@127.0.0.1:{port}/db?sslmode=Tr0ub", "sslmode value"),
        ("me:{secret} at 127.0.0.1", "not a SQLAlchemy URL"),
        ("mssql+pyodbc:///?odbc_connect=PWD%3D{quoted}", "pip install 'pyodbc'"),
        ("postgres://me:{quoted}@127.0.0.1:{port}/db", "does not know this kind"),
    ],
)
def test_a_password_is_never_said_or_kept(hospital, capfd, url, cause):
    url = url.format(secret=SECRET, quoted=quote(SECRET, safe=""), port=free_port())
    told = hospital.with_query(url=url).failure()
    assert cause in told
    assert "Tr0ub" not in "".join([told, hospital.on_disk(), *capfd.readouterr()])


def test_a_server_that_never_answers_is_given_up(hospital):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"postgresql+psycopg://me@127.0.0.1:{silent.getsockname()[1]}/db"
        assert "did not answer" in hospital.with_query("timeout_seconds = 0.1", url=url).failure()


@pytest.mark.skipif(sys.platform == "win32", reason="there, the time-out ends it")
def test_a_query_ends_with_the_process_that_asked_for_it(hospital):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(60)
        url = f"postgresql+psycopg://me@127.0.0.1:{silent.getsockname()[1]}/db"
        hospital.with_query("timeout_seconds = 45", url=url)
        with subprocess.Popen([BEDCAST, "data", "wards"]) as asker, silent.accept()[0] as line:
            asker.kill()
            line.settimeout(20)
            assert len(line.makefile("rb").read()) > 0  # which returns once the line is closed


@pytest.fixture
def postgres():
    """Runs a statement, and gives its rows."""
    if not POSTGRES:
        pytest.skip("run the tests under .ci/with-postgres, or set BEDCAST_TEST_POSTGRES")
    engine = sqlalchemy.create_engine(POSTGRES, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:

        def run(statement):
            result = connection.exec_driver_sql(statement)
            return result.all() if result.returns_rows else None

        yield run
    engine.dispose()


@pytest.mark.parametrize(
    ("day", "entry"),
    [
        ("'2026-03-27'::date + n", ""),
        ("'2026-03-27 23:59:59.9'::timestamp + n * interval '1 day'", ""),
        ("'2026-03-27 08:00+01'::timestamptz + n * interval '1 day'", ""),
        # Midnight in Brussels is the day before in UTC, and the clocks change on the 29th.
        (
            "('2026-03-27'::date + n)::timestamp at time zone 'Europe/Brussels'",
            'timezone = "Europe/Brussels"',
        ),
    ],
)
def test_postgres_types_are_read_rightly(hospital, postgres, day, entry):
    beds = "case n when 1 then null when 2 then 12.500 else (1000 + n % 3)::numeric(9, 3) end"
    query = (
        f"select {day} as day, {beds} as beds from generate_series(0, 4) n where 'a:b' like '%b';"
    )
    assert hospital.with_query(entry, query=query, url=POSTGRES).rows() == [
        ("2026-03-27", "Hospital", 1000),
        ("2026-03-29", "Hospital", 12.5),
        ("2026-03-30", "Hospital", 1000),
        ("2026-03-31", "Hospital", 1001),
    ]


def test_postgres_itself_stops_a_slow_query(hospital, postgres):
    hospital.with_query("timeout_seconds = 1", query="select pg_sleep(61)", url=POSTGRES)
    assert "timed out" in hospital.failure()
    running = "select 1 from pg_stat_activity where wait_event = 'PgSleep'"
    for _ in range(100):
        if not postgres(running):
            break
        time.sleep(0.1)
    assert not postgres(running)


def test_postgres_lets_go_of_a_reader_that_it_has_lost(hospital, postgres):
    setting = "select setting from pg_settings where name = 'idle_in_transaction_session_timeout'"
    query = f"select current_date as day, ({setting}) as beds"
    [(*_, limit)] = hospital.with_query("timeout_seconds = 20", query=query, url=POSTGRES).rows()
    assert limit == 21_000


def test_postgres_tells_a_wrong_name_from_an_outage(hospital, postgres):
    wrong = sqlalchemy.make_url(POSTGRES).set(database="passwords").render_as_string(False)
    told = hospital.with_query(url=wrong).failure()
    assert "no database of that name" in told
    assert 'database "passwords" does not exist' in told


def test_postgres_is_never_written(hospital, postgres):
    postgres("drop table if exists kept; create table kept as select 1 as n")
    postgres(
        "create or replace function w() returns int as 'delete from kept returning n' language sql"
    )
    for query in ("select w()", "select 1; commit; delete from kept; commit"):
        assert "refused the query" in hospital.with_query(query=query, url=POSTGRES).failure()
    assert postgres("select n from kept") == [(1,)]


def test_postgres_errors_quote_no_password_and_no_row(hospital, postgres):
    wrong = sqlalchemy.make_url(POSTGRES).set(password=SECRET).render_as_string(False)
    said = [hospital.with_query(url=wrong).failure()]
    assert "refused the user name or the password" in said[0]
    for kind, cause in (("int", "cannot convert"), ("regclass", "relation “…” does not exist")):
        query = f"select name::{kind} from (select reverse('adlez') as name) as patients"
        said.append(hospital.with_query(query=query, url=POSTGRES).failure())
        assert cause in said[-1]
    everything = "".join([*said, hospital.on_disk(), bedcast("forecast", "wards").err])
    for secret in ("Tr0ub", "zelda", sqlalchemy.make_url(POSTGRES).password):
        assert secret not in everything
