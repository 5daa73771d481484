"""Transactions on the histories' database, which any number of processes share."""

import logging
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from dashboard.history.tables import REVISION
from dashboard.passwords import hidden
from dashboard.settings import Settings
from dashboard.topics import About
from models.core.notes import Refusal, info

log = logging.getLogger(__name__)

FILE_NAME = "histories.sqlite"
WAIT_SECONDS = 20
REVISIONS = sa.table("bedcast_revision", sa.column("version_num"))
_WRITERS_LOCK = 0x6265_6463  # any number, as long as every instance uses it


class Database:
    """Nothing is opened or made before it is needed. Writers take turns."""

    def __init__(self, url: str) -> None:
        self._url, self._is_current = url, False

    @classmethod
    def of(cls, settings: Settings) -> "Database":
        return (
            cls(settings.database)
            if settings.database
            else cls.in_file(settings.upload_dir / FILE_NAME)
        )

    @classmethod
    def in_file(cls, path: Path) -> "Database":
        return cls(sa.URL.create("sqlite", database=str(path)).render_as_string())

    def rows(self, query: sa.Executable) -> list[Any]:
        with self._refusing("history.unreadable"):
            if self._file and not self._file.exists():
                return []
            with self._engine.connect() as connection:
                if self._is_current or _revision(connection) == REVISION:
                    self._is_current = True
                    return [*connection.execute(query)]
        with self.writing() as connection:
            return [*connection.execute(query)]

    def is_ours(self) -> bool:
        with suppress(OSError, sa.exc.SQLAlchemyError):
            if not self._file or self._file.is_file():
                with self._engine.connect() as connection:
                    return _revision(connection) is not None
        return False

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """All of it is saved, or none."""
        with self._refusing("history.unwritable"):
            if self._file and not self._file.exists():
                self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._file.touch(0o600)
            with self._engine.begin() as connection:
                if self._file:
                    # Or the bytes of what is deleted would stay in the file.
                    connection.exec_driver_sql("PRAGMA secure_delete = ON")
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:
                    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITERS_LOCK)))
                if _revision(connection) != REVISION:
                    _migrate(connection)
                yield connection

    @contextmanager
    def at_one_moment(self) -> Iterator[sa.Connection]:
        """For reading. An older database is brought up to date first."""
        self.rows(sa.select(1))
        with self._refusing("history.unreadable"), self._engine.connect() as connection:
            if self._file:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @property
    def _engine(self) -> sa.Engine:
        return _engine_of(self._url, os.getpid())  # connections do not survive a fork

    @property
    def _file(self) -> Path | None:
        url = self._engine.url
        return Path(url.database or "") if url.get_backend_name() == "sqlite" else None

    @contextmanager
    def _refusing(self, code: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Refusal(code, About.STORAGE, cause=error.strerror) from None
        except sa.exc.SQLAlchemyError as error:
            self._is_current, cause = False, getattr(error, "orig", None) or error
            if isinstance(cause, sqlite3.Error):
                raise Refusal(code, About.STORAGE, cause=str(cause)) from None
            # It names hosts and accounts, which are not for visitors.
            log.error("The database says: %s", hidden(str(cause), self._url).partition("\n")[0])
            raise Refusal(code, About.STORAGE, cause=info("history.see_log")) from None


@lru_cache(maxsize=8)
def _engine_of(url: str, _process: int) -> sa.Engine:
    try:
        parsed = sa.make_url(url)
        if parsed.get_backend_name() == "sqlite" and parsed.database:
            # With no pool, a file that was restored from a backup is seen at once.
            waits = {"timeout": WAIT_SECONDS}
            return sa.create_engine(
                url, poolclass=sa.NullPool, connect_args=waits, hide_parameters=True
            )
        if parsed.get_backend_name() == "postgresql" and "@" not in (parsed.host or ""):
            waits = {"connect_timeout": WAIT_SECONDS}
            return sa.create_engine(
                url, pool_pre_ping=True, connect_args=waits, hide_parameters=True
            )
    except ImportError:
        raise Refusal("history.no_driver", About.STORAGE) from None
    except (sa.exc.ArgumentError, ValueError):
        pass
    raise Refusal("history.bad_url", About.STORAGE)


def _revision(connection: sa.Connection) -> str | None:
    if not sa.inspect(connection).has_table(REVISIONS.name):
        return None
    return str(connection.scalar(sa.select(REVISIONS.c.version_num)))


def _migrate(connection: sa.Connection) -> None:
    from alembic import command, config, util  # only now, since it is seldom needed

    options = config.Config(attributes={"connection": connection, "version_table": REVISIONS.name})
    options.set_main_option("script_location", "dashboard.history:migrations")
    try:
        command.upgrade(options, REVISION)
    except util.CommandError:
        raise Refusal("history.newer_format", About.STORAGE) from None
