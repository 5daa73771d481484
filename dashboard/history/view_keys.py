"""The key of a view-only link: where an upload's file is, and proof that its owner gave the link.

A file's name is a digest of the owner's id, so the start of that name tells nothing about the id.
The proof is made with a secret inside the file: a listing of the folder gives no link, and a new
secret revokes every link made with the old one.
"""

import hmac
import re
import secrets

PREFIX = "view-"  # an owner's id is hexadecimal, so never starts like this
_PLACE_LENGTH = 12
_PROOF_LENGTH = 32
_KEY = re.compile(rf"{PREFIX}([0-9a-f]{{{_PLACE_LENGTH}}})[0-9a-f]{{{_PROOF_LENGTH}}}")


def is_view_key(key: str) -> bool:
    return key.startswith(PREFIX)


def new_secret() -> str:
    return secrets.token_hex(16)


def view_key(file_name: str, secret: str) -> str:
    proof = hmac.new(secret.encode(), file_name.encode(), "sha256").hexdigest()
    return PREFIX + file_name[:_PLACE_LENGTH] + proof[:_PROOF_LENGTH]


def file_start(key: str) -> str | None:
    """How the name of its file starts; None if the key was cut or mistyped."""
    found = _KEY.fullmatch(key)
    return found[1] if found else None
