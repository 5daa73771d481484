"""The password, and the wait after wrong ones. No thread sleeps: a try that is early gets 429."""

import hmac
import math
import re
from datetime import timedelta
from pathlib import Path

import flask

from dashboard.locales import Translator
from dashboard.server.guesses import Guesses
from dashboard.ui.page import browser_language

COOKIE = "bedcast_known"
COOKIE_LIFE = timedelta(days=365)


class Password:
    """Many may share an address, so a cookie spares browsers that have been let in before."""

    def __init__(self, password: str, folder: Path) -> None:
        self._guesses = Guesses(folder)
        self._right = self._digest(password, "password")
        self._token = self._digest(password, "cookie")

    def refusal(self) -> flask.Response | None:
        """Any user name will do."""
        request = flask.request
        if not (given := request.authorization and request.authorization.password):
            return _challenge()
        tried = self._digest(given, "password")
        is_right = hmac.compare_digest(tried, self._right)
        cookie = request.cookies.get(COOKIE, "")
        if is_right and hmac.compare_digest(cookie.encode(), self._token.encode()):
            return None
        # The right password waits too, or guessing could carry on at full speed.
        wrong = None if is_right else tried[:4]
        if wait := self._guesses.wait_before(request.remote_addr or "", _forwarded(), wrong):
            return _too_early(math.ceil(wait))
        if not is_right:
            return _challenge()
        flask.after_this_request(self._remember)
        return None

    def _digest(self, password: str, purpose: str) -> str:
        return hmac.digest(self._guesses.key, f"{purpose} {password}".encode(), "sha256").hex()

    def _remember(self, response: flask.Response) -> flask.Response:
        response.set_cookie(COOKIE, self._token, COOKIE_LIFE, httponly=True, samesite="Lax")
        return response


def _forwarded() -> str:
    """The client that the nearest proxy saw. IIS adds its port, which changes all the time."""
    last = flask.request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()[:64]
    return re.sub(r"^([\d.]+|\[.*\]):\d+$", r"\1", last)


def _challenge() -> flask.Response:
    challenge = {"WWW-Authenticate": 'Basic realm="Bedcast", charset="UTF-8"'}
    words = Translator(browser_language())("server.password")
    return flask.Response(words, 401, challenge, mimetype="text/plain")


def _too_early(seconds: int) -> flask.Response:
    words = Translator(browser_language())("server.wait", seconds=seconds)
    return flask.Response(words, 429, {"Retry-After": str(seconds)}, mimetype="text/plain")
