"""Runs one query, as a process of its own: a request in JSON on stdin, the answer on stdout.

Only a process can be stopped whatever its driver is waiting for, and whatever a driver prints or
logs ends with it. It is run by its path and imports nothing of ours, so that it starts quickly.

The answer is one line of JSON, with a `fault` and the driver's `message` if any, and then CSV.
"""

import csv
import io
import json
import math
import os
import re
import sys
import threading
import time
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, NoReturn

import sqlalchemy
from sqlalchemy import URL, Connection, Engine

_BATCH_ROWS = 5000
# The database stops the query by itself. This is for one that cannot, or has fallen silent.
_GRACE_SECONDS = 0.5
_SQLSTATE = re.compile("[0-9A-Z]{5}")
_CANCELLED = ("57014", "HYT00")
_DAMAGED = ("SQLITE_CORRUPT", "SQLITE_NOTADB")
_TAKES_READ_ONLY = ("postgresql", "mysql", "mariadb", "oracle")


class _Query:
    def __init__(self, request: dict[str, Any]) -> None:
        self.request, self.seconds = request, request["seconds"]
        self.is_connected = False
        self._parent = os.getppid()
        self._ending = threading.Lock()
        self._answer = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # a driver that prints must not write into the answer

    def run(self) -> NoReturn:
        engine = self._engine()
        threading.Thread(target=self._keep_watch).start()
        try:
            with engine.connect() as connection:  # leaving it rolls back
                self.is_connected = True
                self._restrain(connection)
                table = self._table(connection)
            engine.dispose()
        except Exception as error:
            self._fail(getattr(error, "orig", None) or error)
        self._end(table=table)

    def _engine(self) -> Engine:
        try:
            url = self._located(sqlalchemy.make_url(self.request["url"]))
            return sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool)
        except ModuleNotFoundError as error:
            self._end("no_driver", error.name or "?")
        except ImportError as error:  # it is installed, so pip would not help
            self._end("broken_driver", str(error))
        except sqlalchemy.exc.NoSuchModuleError:
            self._end("no_dialect")
        except Exception:
            self._end("bad_url")

    def _located(self, url: URL) -> URL:
        if "@" in (url.host or ""):  # the rest of a password, which must not be looked up
            self._end("bad_url")
        if url.get_backend_name() != "sqlite" or "uri" in url.query:
            return url
        if not Path(url.database or "").is_file():  # SQLite would make an empty one
            self._end("no_database_file")
        return url

    def _restrain(self, connection: Connection) -> None:
        """No writing, and no work on the server after we have stopped waiting."""
        kind, milliseconds = connection.dialect.name, math.ceil(self.seconds * 1000)
        driver: Any = connection.connection.driver_connection
        if kind in _TAKES_READ_ONLY:
            connection.exec_driver_sql("SET TRANSACTION READ ONLY")
        if kind == "postgresql":
            connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
            # If the network loses us, our lock must not hold up tonight's reload of the table.
            idle = f"SET LOCAL idle_in_transaction_session_timeout = {milliseconds + 1000}"
            connection.exec_driver_sql(idle)
        elif kind == "sqlite":
            connection.exec_driver_sql("PRAGMA query_only = ON")
        elif hasattr(driver, "call_timeout"):  # oracledb
            driver.call_timeout = milliseconds
        elif connection.dialect.driver == "pyodbc":
            driver.timeout = math.ceil(self.seconds)

    def _table(self, connection: Connection) -> str:
        # Sent as it was written, so that no colon or % is taken for a parameter.
        options = {"no_parameters": True, "stream_results": True}
        result = connection.exec_driver_sql(self.request["query"], execution_options=options)
        if not result.returns_rows:
            self._end("empty")
        table, rows = io.StringIO(), 0
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(result.keys())
        for batch in result.partitions(_BATCH_ROWS):
            if (rows := rows + len(batch)) > self.request["rows"]:
                self._end("too_many_rows")
            writer.writerows(map(self._cell, row) for row in batch)
            if table.tell() > self.request["bytes"]:
                self._end("too_large")
        return table.getvalue() if rows else self._end("empty")

    def _cell(self, value: object) -> str:
        if value is None or isinstance(value, bytes | memoryview):
            return ""
        if isinstance(value, datetime):
            return value.isoformat(timespec="seconds")
        if isinstance(value, date):
            return value.isoformat()
        if isinstance(value, bool | float | Decimal):
            if not math.isfinite(value):
                return ""
            # Six decimals, which cannot be taken for a group of thousands.
            return str(int(value)) if value == int(value) else f"{value:.6f}"
        return " ".join(str(value).split())

    def _fail(self, error: BaseException) -> NoReturn:
        state, message = _state_and_message(error)
        if getattr(error, "sqlite_errorname", "").startswith(_DAMAGED):
            self._end("damaged_file", message)
        if not self.is_connected:
            self._end("no_connection", message)
        if state in _CANCELLED:
            self._end("timed_out")
        if type(error).__name__ == "DataError" or state.startswith("22"):
            self._end("bad_value")  # its message would quote the value
        self._end("refused", message)

    def _keep_watch(self) -> NoReturn:
        """Until the time is up, or the server has stopped. Windows does not show the latter."""
        deadline = time.monotonic() + self.seconds + _GRACE_SECONDS
        while time.monotonic() < deadline and os.getppid() == self._parent:
            time.sleep(0.1)
        self._end("timed_out" if self.is_connected else "no_answer")

    def _end(self, fault: str = "", message: str = "", table: str = "") -> NoReturn:
        with self._ending:
            try:
                head = json.dumps({"fault": fault, "message": message})
                self._answer.write(f"{head}\n{table}".encode(errors="replace"))
                self._answer.flush()
            finally:
                os._exit(0)  # also while the driver is stuck


def _state_and_message(error: BaseException) -> tuple[str, str]:
    """Many drivers raise a code and a text, which print as a tuple: a quotation from end to end."""
    state = str(getattr(error, "sqlstate", None) or getattr(error, "pgcode", None))
    match error.args:
        # pyodbc has the state first in a driver's errors, and last in its own.
        case (str(code), str(text)) if _SQLSTATE.fullmatch(code):
            return code, text
        case (str(text), str(code)) if _SQLSTATE.fullmatch(code):
            return code, text
        case (int(), str(text)):  # MySQL's drivers
            return state, text
        case (int(), bytes(raw)) | ((int(), bytes(raw)),):  # pymssql
            return state, raw.decode(errors="replace")
    return state, str(error)


if __name__ == "__main__":
    _Query(json.load(sys.stdin)).run()
