"""A query's result as the bytes of a CSV file. They are never written to disk."""

import json
import re
import subprocess
import sys
from pathlib import Path

from dashboard.passwords import hidden, without_passwords
from dashboard.reading.limits import MEGABYTE
from dashboard.sources.feeds.definition import Feed
from dashboard.topics import About
from models.core.notes import Refusal

START_SECONDS = 30  # for the process to import its libraries on a busy machine
_COMMAND = (sys.executable, "-P", str(Path(__file__).with_name("query_process.py")))
# What a fault turns out to be, by the driver's words. The first that fits wins: SQL Server also
# says "login failed" of a database that it cannot open.
_CAUSES = {
    "broken_driver": {"no_odbc": "libodbc"},
    "no_connection": {
        "no_odbc_driver": r"\[IM00[23]\]|can't open lib",
        "no_database": r'\(4060\)|database "[^"]*" does not exist|unknown database|ORA-12514',
        "untrusted": "certificate (verify failed|chain)|root certificate|not match host name",
        "no_sign_in": r"\[28000\]|password|authenticat|login failed|(logon|access) denied|role ",
    },
}
_QUOTED = re.compile(r"""(?<![a-z])'[^']*(?:'|$)|"[^"]*(?:"|$)|«[^»]*(?:»|$)""")
_LONGEST_MESSAGE = 300
_PACKAGES = {"psycopg": "psycopg[binary]", "psycopg2": "psycopg2-binary", "MySQLdb": "mysqlclient"}


class DatabaseRefusal(Refusal):
    """`said` is in the driver's words, for whoever checks the feed. It is never stored."""

    said = ""


def run_query(feed: Feed, megabytes: float) -> bytes:
    if not feed.url:
        raise Refusal("feed.no_variable", variable=feed.database_env)
    request = {
        "url": feed.url,
        "query": feed.query,
        "seconds": feed.timeout_seconds,
        "rows": feed.max_rows,
        "bytes": megabytes * MEGABYTE,
    }
    try:
        done = subprocess.run(
            _COMMAND,
            input=json.dumps(request).encode(),  # arguments would show in a list of processes
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=feed.folder,
            timeout=feed.timeout_seconds + START_SECONDS,
        )
        head, _, table = done.stdout.partition(b"\n")
        answer = json.loads(head)
    except subprocess.TimeoutExpired:
        raise Refusal("feed.database.timed_out", seconds=feed.timeout_seconds) from None
    except (OSError, ValueError):
        raise Refusal("feed.database.stopped") from None
    if done.returncode:  # it was killed, perhaps with half of the table written
        raise Refusal("feed.database.stopped")
    if answer["fault"]:
        raise _refusal(answer["fault"], answer["message"], feed, megabytes)
    return table


def sqlite_files(feed: Feed) -> list[Path]:
    """Those that change when a SQLite database does. Any other database has none."""
    found = re.match(r"sqlite[+\w]*:///([^?]+)", feed.url)
    return [feed.folder / f"{found[1]}{end}" for end in ("", "-wal")] if found else []


def _refusal(fault: str, message: str, feed: Feed, megabytes: float) -> Refusal:
    if fault == "no_driver":
        return Refusal("feed.database.no_driver", package=_PACKAGES.get(message, message))
    causes = _CAUSES.get(fault, {})
    fault = next((name for name in causes if re.search(causes[name], message, re.I)), fault)
    limits = {"seconds": feed.timeout_seconds, "rows": feed.max_rows, "megabytes": megabytes}
    topic = About.SIGN_IN if fault == "no_sign_in" else None
    refusal = DatabaseRefusal(f"feed.database.{fault}", topic, **limits)
    refusal.said = _safe_part(message, feed)
    return refusal


def _safe_part(message: str, feed: Feed) -> str:
    """The first line, quoting nothing but the feed's own entry: a quotation may be of a row."""
    own = f"{feed.query} {without_passwords(feed.url)}".casefold()
    line = hidden(message, feed.url).strip().partition("\n")[0]
    for found in _QUOTED.finditer(line):
        if found[0][1:-1].strip().casefold() not in own:
            end = max(found.end(), *(line.rfind(mark) + 1 for mark in "'\"»"))  # past an O'Brien
            line = f"{line[: found.start()]}“…”{line[end:]}"
            break
    return line[:_LONGEST_MESSAGE]
