"""The password, and the wait after wrong ones. No thread sleeps: a try that is early gets 429."""

import hmac
import math
import secrets
import threading
from dataclasses import dataclass
from time import monotonic

import flask
from cachetools import TTLCache

from dashboard.locales import Translator
from dashboard.ui.page import browser_language

FREE_TRIES = 5
LONGEST_WAIT_SECONDS = 60
FORGET_SECONDS = 900
MOST_CLIENTS = 10_000
COOKIE = "bedcast_known"


@dataclass(frozen=True)
class _Failures:
    count: int = 0
    wait_until: float = 0
    last: bytes = b""  # a digest of the password that was tried


class Password:
    """Behind a proxy all share one address, so a cookie spares those who were already let in."""

    def __init__(self, password: str) -> None:
        self._key = secrets.token_bytes()
        self._right = self._digest(password)
        self._token = secrets.token_urlsafe()
        self._failures: TTLCache[str, _Failures] = TTLCache(MOST_CLIENTS, FORGET_SECONDS)
        self._lock = threading.Lock()

    def refusal(self) -> flask.Response | None:
        """Any user name will do."""
        request = flask.request
        if not (given := request.authorization and request.authorization.password):
            return _challenge()
        tried, client = self._digest(given), request.remote_addr or ""
        is_right = hmac.compare_digest(tried, self._right)
        cookie = request.cookies.get(COOKIE, "")
        if is_right and hmac.compare_digest(cookie.encode(), self._token.encode()):
            return None
        with self._lock:
            failures = self._failures.get(client, _Failures())
            # The right password waits too, or guessing could carry on at full speed.
            if (wait := failures.wait_until - monotonic()) > 0:
                return _too_early(math.ceil(wait))
            if is_right:
                flask.after_this_request(self._remember)
                return None
            if tried != failures.last:  # an open page that repeats an old password is no guesser
                count = failures.count + 1
                self._failures[client] = _Failures(count, monotonic() + _wait_after(count), tried)
        return _challenge()

    def _digest(self, password: str) -> bytes:
        return hmac.digest(self._key, password.encode(), "sha256")

    def _remember(self, response: flask.Response) -> flask.Response:
        response.set_cookie(COOKIE, self._token, httponly=True, samesite="Lax")
        return response


def _wait_after(failures: int) -> int:
    return 0 if failures < FREE_TRIES else min(1 << (failures - FREE_TRIES), LONGEST_WAIT_SECONDS)


def _challenge() -> flask.Response:
    challenge = {"WWW-Authenticate": 'Basic realm="Bedcast", charset="UTF-8"'}
    words = Translator(browser_language())("server.password")
    return flask.Response(words, 401, challenge, mimetype="text/plain")


def _too_early(seconds: int) -> flask.Response:
    words = Translator(browser_language())("server.wait", seconds=seconds)
    return flask.Response(words, 429, {"Retry-After": str(seconds)}, mimetype="text/plain")
