"""The histories that people upload: who may open or change one, and how long it is kept."""

import hmac
import secrets
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from dashboard.history import keys
from dashboard.history.released import bring_uploads, remove_upload
from dashboard.history.store import UPLOAD, Histories, History, name_of
from dashboard.history.tables import HISTORIES
from dashboard.history.versions import Step
from dashboard.panel.panel import Panel
from dashboard.reading.limits import MEGABYTE
from dashboard.settings import Settings
from dashboard.topics import About
from models.core.notes import Refusal, warning

WARNING_DAYS = 30
_DAY = 86_400
_SWEEP_EVERY = 3600
_H = HISTORIES.c


@dataclass(frozen=True, eq=False)
class Upload:
    """`owners_key` is None for somebody who may only view it."""

    history: History
    panel: Panel
    expires: date | None
    owners_key: str | None

    @property
    def view_key(self) -> str:
        return keys.view_key(self.history.name, self.history.view_secret)


class Uploads:
    """`held` are the owners' keys that a visitor's browser has sent."""

    def __init__(self, settings: Settings, histories: Histories) -> None:
        self._settings, self._histories = settings, histories
        self._lifetime = (settings.upload_days or 0) * _DAY
        self._next_sweep = 0.0

    def get(self, key: str, held: Collection[str] = ()) -> Upload:
        """By either key. Its owner may use a view-only key that has been revoked."""
        head, own = self._admit(key, held)
        if not (history := self._histories.opened(head)):
            raise Refusal("upload.missing")
        return self._upload(history, own)

    def owned(self, key: str, held: Collection[str] = ()) -> Upload:
        if not (upload := self.get(key, held)).owners_key:
            raise Refusal("upload.view_only")
        return upload

    def is_owner(self, key: str, held: Collection[str]) -> bool:
        """Also of one that is damaged."""
        with suppress(Refusal):
            return bool(self._admit(key, held)[1])
        return False

    def listed(self, held: Collection[str]) -> list[tuple[str, date]]:
        """The view-only key of each that they own, and when it was saved. The newest first."""
        if not (held and self._settings.uploads):
            return []
        query = sa.select(_H.name, _H.view_secret, _H.saved).order_by(_H.saved.desc())
        query = query.where(_H.owner.in_([*map(keys.digest, held)]), ~self._has_expired)
        rows = self._histories.database.rows(query)
        return [
            (keys.view_key(name, secret), date.fromtimestamp(saved)) for name, secret, saved in rows
        ]

    def start(self, step: Step, token: str | None = None) -> Upload:
        """A repeat with the same random `token` finds the upload that the first try made."""
        key = keys.digest(token)[:32] if token else secrets.token_hex(16)
        owner = keys.digest(key)
        self._histories.save(name_of(UPLOAD, owner), None, [step], self._quota, owner=owner)
        return self.get(key)

    def save(self, upload: Upload, step: Step, seen: str | None = None) -> Upload:
        saved = self._histories.save(upload.history.name, upload.history, [step], self._quota, seen)
        return self._upload(saved, upload.owners_key)

    def revoke(self, upload: Upload) -> Upload:
        """Ends every view-only link given so far."""
        self._histories.set_keys(upload.history, view_secret=secrets.token_hex(16))
        return self.get(upload.owners_key or "")

    def renew(self, upload: Upload) -> Upload:
        """Ends the owner's link, and every other browser's right to write."""
        self._histories.set_keys(upload.history, owner=keys.digest(key := secrets.token_hex(16)))
        return self.get(key)

    def delete(self, key: str, held: Collection[str] = ()) -> str:
        """Without opening it, since it may be damaged. Returns the view-only key that it had."""
        head, own = self._admit(key, held)
        if not own:
            raise Refusal("upload.view_only")
        remove_upload(self._settings.upload_dir, head.name.partition(":")[2])
        self._histories.delete(head.name)
        return keys.view_key(head.name, head.view_secret)

    def sweep(self) -> None:
        """Removes what has expired, at most once an hour, so it is cheap to call often."""
        if self._lifetime and time.monotonic() >= self._next_sweep:
            self._next_sweep = time.monotonic() + _SWEEP_EVERY
            with suppress(Refusal):
                bring_uploads(self._histories, self._settings.upload_dir)
                if self._histories.database.rows(sa.select(_H.name).where(self._has_expired)):
                    self._histories.delete_where(self._has_expired)

    @property
    def _quota(self) -> float:
        return self._settings.upload_quota_mb * MEGABYTE

    @property
    def _has_expired(self) -> sa.ColumnElement[bool]:
        is_old = _H.saved < time.time() - self._lifetime if self._lifetime else sa.false()
        return sa.and_(_H.kind == UPLOAD, is_old)

    def _admit(self, key: str, held: Collection[str]) -> tuple[Any, str | None]:
        """The upload's head, and its owner's key if the visitor has that."""
        if not self._settings.uploads:
            raise Refusal("upload.off")
        if not keys.is_view_key(key):
            if head := self._find(_H.owner == keys.digest(key), keys.digest(key)):
                return head, key
            raise Refusal("upload.missing")
        start = keys.name_start(key)
        named = _H.name.between(name_of(UPLOAD, start), name_of(UPLOAD, f"{start}g"))
        if not (start and (head := self._find(named, start))):
            raise Refusal("upload.view_missing")
        own = next((each for each in held if keys.digest(each) == head.owner), None)
        if not (own or hmac.compare_digest(keys.view_key(head.name, head.view_secret), key)):
            raise Refusal("upload.revoked")
        return head, own

    def _find(self, which: sa.ColumnElement[bool], name_start: str) -> Any:
        which = sa.and_(which, ~self._has_expired)
        if head := self._histories.head(which):
            return head
        if causes := bring_uploads(self._histories, self._settings.upload_dir, name_start):
            raise Refusal.of(causes[0])
        return self._histories.head(which)

    def _upload(self, history: History, owners_key: str | None) -> Upload:
        panel, end = history.panel, history.saved + self._lifetime
        expires = date.fromtimestamp(end) if self._lifetime else None
        if expires and end - time.time() < min(WARNING_DAYS * _DAY, self._lifetime / 2):
            panel = _warned(panel, expires)
        return Upload(history, panel, expires, owners_key)


@lru_cache(maxsize=8)  # what is known of a panel is kept by its identity
def _warned(panel: Panel, day: date) -> Panel:
    note = warning("upload.expires", About.EXPIRY, day=day)
    return replace(panel, repairs=(note, *panel.repairs))
