"""An upload's two keys.

The owner's is random, and only its digest is stored. The digest of the first one names the upload.
A view-only key is the start of that name, with a proof made from a stored secret: a new secret
revokes every key made with the old one.
"""

import hashlib
import hmac
import re

PREFIX = "view-"  # an owner's key is hexadecimal, so never starts like this
OWNERS = re.compile("[0-9a-f]{32}")
_START_LENGTH = 12
_PROOF_LENGTH = 32
_VIEWERS = re.compile(rf"{PREFIX}([0-9a-f]{{{_START_LENGTH}}})[0-9a-f]{{{_PROOF_LENGTH}}}")


def digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def is_view_key(key: str) -> bool:
    return key.startswith(PREFIX)


def view_key(history: str, secret: str) -> str:
    name = history.partition(":")[2]
    # Keys that are out were made from the name of a file.
    proof = hmac.new(secret.encode(), f"{name}.json.gz".encode(), "sha256").hexdigest()
    return PREFIX + name[:_START_LENGTH] + proof[:_PROOF_LENGTH]


def name_start(key: str) -> str | None:
    """None if the view-only key was cut or mistyped."""
    found = _VIEWERS.fullmatch(key)
    return found[1] if found else None
