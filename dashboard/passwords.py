"""Finds the passwords in a database's URL, however they are written, and keeps them out of text."""

import re
from urllib.parse import quote, quote_plus, unquote, unquote_plus

HIDDEN = "***"
# To the last @, since people forget to encode one that is part of the password.
_BEFORE_THE_HOST = re.compile(r"://[^:/]*:(.+)@", re.S)
_KEY = r"(?:pwd|pass|secret|token|key)\w*"
_IN_A_QUERY = re.compile(rf"[?&]\w*?{_KEY}=([^&]+)", re.I)
_IN_AN_ODBC_STRING = re.compile(rf"{_KEY}\s*=\s*(\{{(?:[^}}]|\}}\}})*\}}|[^;]+)", re.I)


def without_passwords(url: str) -> str:
    return hidden(unquote_plus(hidden(url, url)), url)


def hidden(text: str, url: str) -> str:
    """The text without any password of this URL."""
    for password in sorted(_spellings(url), key=len, reverse=True):
        text = text.replace(password, HIDDEN)
    return text


def _spellings(url: str) -> set[str]:
    written = {*_BEFORE_THE_HOST.findall(url), *_IN_A_QUERY.findall(url)}
    written |= {part for each in _BEFORE_THE_HOST.findall(url) for part in each.split("@")}
    for setting in (*url.partition("?")[2].split("&"), url):
        for decoded in (unquote(setting), unquote_plus(setting)):
            written |= {*_IN_AN_ODBC_STRING.findall(decoded)}
    written |= {each[1:-1].replace("}}", "}") for each in written if each.startswith("{")}
    plain = {decode(each) for each in written for decode in (str, unquote, unquote_plus)}
    ways = (str, quote, quote_plus, lambda each: repr(each)[1:-1])
    return {write(each) for each in plain for write in ways} - {""}
