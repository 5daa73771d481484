"""The password, and the wait after wrong ones. No thread sleeps: a try that is early gets 429."""

import hmac
import math
import re
import secrets
import threading
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import flask
import limits
from filelock import FileLock

from dashboard.server.refusals import refused
from models.core.notes import warning

COOKIE = "bedcast_known"
COOKIE_LIFE = timedelta(days=365)
# Wrong passwords, as each worker counts them. A guesser can make up forwarded addresses, so all
# the clients behind one address have a limit too.
FOR_A_CLIENT = limits.parse_many("5/minute; 30/hour")
FOR_AN_ADDRESS = limits.parse("10/minute")
_COUNTED_AGAIN = limits.parse("1/hour")  # an open page may repeat an old password
_KEY_BYTES = 32
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="Bedcast", charset="UTF-8"'}


class Password:
    """Many may share an address, so a cookie spares browsers that have been let in before."""

    def __init__(self, password: str, folder: Path) -> None:
        self._key, self._lock = _shared_key(folder), threading.Lock()
        self._wrong = limits.strategies.MovingWindowRateLimiter(limits.storage.MemoryStorage())
        self._right = self._digest(password, "password")
        self._token = self._digest(password, "cookie")

    def refusal(self) -> flask.Response | None:
        """Any user name will do."""
        request = flask.request
        if not (given := request.authorization and request.authorization.password):
            return refused(401, warning("server.password"), _CHALLENGE)
        tried = self._digest(given, "password")
        is_right = hmac.compare_digest(tried, self._right)
        cookie = request.cookies.get(COOKIE, "")
        if is_right and hmac.compare_digest(cookie.encode(), self._token.encode()):
            return None
        # The right password waits too, or guessing could carry on at full speed.
        if wait := self._wait_before(None if is_right else tried):
            return refused(429, warning("server.wait", seconds=wait), {"Retry-After": str(wait)})
        if not is_right:
            return refused(401, warning("server.password"), _CHALLENGE)
        flask.after_this_request(self._remember)
        return None

    def _wait_before(self, wrong: str | None) -> int:
        """Seconds until this client may try. If none, a `wrong` password is counted."""
        address = flask.request.remote_addr or ""
        counts = [(limit, address, _forwarded()) for limit in FOR_A_CLIENT]
        counts.append((FOR_AN_ADDRESS, address, ""))
        with self._lock:
            windows = [self._wrong.get_window_stats(*count) for count in counts]
            if full := [window.reset_time for window in windows if not window.remaining]:
                return max(math.ceil(max(full) - time.time()), 1)
            if wrong and self._wrong.hit(_COUNTED_AGAIN, address, wrong):
                for count in counts:
                    self._wrong.hit(*count)
        return 0

    def _digest(self, password: str, purpose: str) -> str:
        return hmac.digest(self._key, f"{purpose} {password}".encode(), "sha256").hex()

    def _remember(self, response: flask.Response) -> flask.Response:
        response.set_cookie(COOKIE, self._token, COOKIE_LIFE, httponly=True, samesite="Lax")
        return response


def _shared_key(folder: Path) -> bytes:
    """So that every worker knows the cookie. Where it cannot be kept, this process has its own."""
    path, new = folder / "key", secrets.token_bytes(_KEY_BYTES)
    with suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        with FileLock(folder / "lock", timeout=1):
            if path.exists() and len(kept := path.read_bytes()) == _KEY_BYTES:
                return kept
            path.write_bytes(new)
    return new


def _forwarded() -> str:
    """The client that the nearest proxy saw. IIS adds its port, which changes all the time."""
    last = flask.request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()[:64]
    return re.sub(r"^([\d.]+|\[.*\]):\d+$", r"\1", last)
