"""A refusal as plain text, in the browser's language."""

from collections.abc import Mapping

import flask

from dashboard.locales import Translator
from dashboard.ui.page import browser_language
from models.core.notes import Note


def refused(status: int, note: Note, headers: Mapping[str, str] | None = None) -> flask.Response:
    words = Translator(browser_language()).note(note)
    return flask.Response(words, status, headers, mimetype="text/plain")
