"""An owner's key lives in a cookie, so that the address bar never holds one that can write."""

from contextlib import suppress
from urllib.parse import urlencode

import flask
from werkzeug import Response

from dashboard.history import keys
from dashboard.history.uploads import Upload
from dashboard.services import Services
from dashboard.ui.page import OWNERS_COOKIE, held_keys
from models.core.notes import Refusal

MOST_COOKIES = 80  # servers take 8 kB of them
_LONGEST_SECONDS = 400 * 86_400  # that browsers allow; each visit or save starts it again


def install(server: flask.Flask, services: Services) -> None:
    @server.before_request
    def exchange() -> Response | None:
        request, given = flask.request, flask.request.args.getlist("upload")
        if request.method != "GET" or request.path != "/" or not given:
            return None
        with suppress(Refusal):  # the page will say why, or it is a viewer's
            viewed = hold(services.uploads.owned(given[-1], held_keys()))
            if given != [viewed]:
                others = [pair for pair in request.args.items(multi=True) if pair[0] != "upload"]
                return flask.redirect(
                    "?" + urlencode([("upload", viewed), *others], safe=":,"), 303
                )
        return None

    @server.after_request
    def set_cookies(response: Response) -> Response:
        request, path = flask.request, services.settings.base_path
        for name, key in flask.g.get("owners_keys", {}).items():
            response.set_cookie(
                name,
                key,
                max_age=_LONGEST_SECONDS if key else 0,
                path=path,
                secure=request.headers.get("X-Forwarded-Proto", request.scheme) == "https",
                httponly=True,
                samesite="Strict",
            )
        return response


def hold(upload: Upload) -> str:
    """This browser owns the upload from now on. Returns the key for its address bar."""
    held = [name for name in flask.request.cookies if name.startswith(OWNERS_COOKIE)]
    oldest = dict.fromkeys(held[:-MOST_COOKIES], "")
    flask.g.owners_keys = oldest | {_cookie(upload.view_key): upload.owners_key}
    return upload.view_key


def let_go(view_key: str) -> None:
    flask.g.owners_keys = {_cookie(view_key): ""}


def _cookie(view_key: str) -> str:
    return f"{OWNERS_COOKIE}{keys.name_start(view_key)}"
