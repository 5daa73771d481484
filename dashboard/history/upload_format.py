"""A stored upload: gzip around JSON. Files on disk outlive releases, so `VERSION` 1 never changes.

It holds daily counts by place, the reader's notes and the user's choices, and no row of the file.
The calendar's keys, `where`, the units, `releases`, `view_secret` and `earlier` are optional, so
older files open, and older versions of Bedcast open these.
"""

import base64
import gzip
import hashlib
import json
import math
import zlib
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np

from dashboard.panel.calendars import parse_calendar
from dashboard.panel.panel import Panel, Place
from dashboard.panel.releases import CHANGE, Changes, Releases
from dashboard.panel.units import UNITS
from dashboard.reading.own.choices import Choices
from models.core.notes import Note, Refusal
from models.core.observations import Array

VERSION = 1


@dataclass(frozen=True, eq=False)
class Stored:
    """`earlier` is the packed upload as it was before a file was last added, or else empty."""

    panel: Panel
    choices: Choices
    view_secret: str
    earlier: bytes


def pack(
    panel: Panel, choices: Choices, view_secret: str | None = None, earlier: bytes = b""
) -> bytes:
    stored = {
        "version": VERSION,
        "title": panel.title,
        "credit": panel.credit,
        "first_day": panel.first_day,
        "step_days": panel.step_days,
        "archived": panel.archived,
        "calendar": panel.calendar,
        "place_calendars": dict(panel.place_calendars),
        "units": {name: unit.code for name, unit in panel.units.items()},
        "place_units": [[*key, unit.code] for key, unit in panel.place_units.items()],
        "disease": panel.disease and [panel.disease, panel.diseases[panel.disease]],
        "places": [asdict(place) for place in panel.places],
        "series": {name: [*map(_plain, values)] for name, values in panel.series.items()},
        "releases": panel.releases and _plain_releases(panel.releases),
        "repairs": panel.repairs,
        "choices": {name: getattr(choices, name) for name in ("columns", "options", "sheet")},
        "where": choices.where,
        "without": choices.without,
        "view_secret": view_secret,
        "earlier": base64.b64encode(earlier).decode(),
    }
    text = json.dumps(stored, default=_encode, separators=(",", ":"))
    return gzip.compress(text.encode(), compresslevel=3, mtime=0)


def unpack(content: bytes) -> tuple[Panel, Choices]:
    stored = unpack_all(content)
    return stored.panel, stored.choices


def unpack_all(content: bytes) -> Stored:
    """A file from before view-only links has its own digest for a secret, so needs no write."""
    try:
        stored = json.loads(gzip.decompress(content), object_hook=_decode)
        if stored["version"] <= VERSION:
            later = {"where": stored.get("where", {}), "without": (*stored.get("without", ()),)}
            secret = str(stored.get("view_secret") or hashlib.sha256(content).hexdigest())
            earlier = base64.b64decode(stored.get("earlier", ""))
            return Stored(_panel(stored), Choices(**later | stored["choices"]), secret, earlier)
    except (OSError, EOFError, zlib.error, ValueError, TypeError, KeyError, AttributeError):
        raise Refusal("upload.damaged") from None
    raise Refusal("upload.newer_format")


def _panel(stored: dict[str, Any]) -> Panel:
    places = tuple(Place(**p | {"aliases": tuple(p["aliases"])}) for p in stored["places"])
    series = {name: np.array(values, float) for name, values in stored["series"].items()}
    [(rows, days)] = {values.shape for values in series.values()}
    if rows != len(places):
        raise ValueError("places")
    units = {unit.code: unit for unit in UNITS}
    diseases = dict([stored["disease"]] if stored.get("disease") else [])
    return Panel(
        stored["title"],
        stored["credit"],
        stored["first_day"],
        places,
        series,
        tuple(stored["repairs"]),
        archived=stored["archived"],
        step_days=stored["step_days"],
        calendar=_listed(stored.get("calendar")),
        place_calendars={
            name: code for name, code in stored.get("place_calendars", {}).items() if _listed(code)
        },
        units={name: units[code] for name, code in stored.get("units", {}).items()},
        place_units={(name, at): units[code] for name, at, code in stored.get("place_units", ())},
        disease=next(iter(diseases), None),
        diseases=diseases,
        releases=_releases(stored["releases"], (rows, days)) if stored.get("releases") else None,
    )


def _plain_releases(releases: Releases) -> dict[str, object]:
    changes = {
        name: {field: _plain(each[field].astype(float)) for field in CHANGE.names or ()}
        for name, each in releases.changes.items()
    }
    shares = [[*key, share] for key, share in releases.first_shares.items()]
    return {"days": releases.days, "changes": changes, "kept": releases.is_kept, "shares": shares}


def _releases(stored: dict[str, Any], shape: tuple[int, int]) -> Releases:
    changes = {name: _changes(fields, shape) for name, fields in stored["changes"].items()}
    shares = {(name, place): share for name, place, share in stored["shares"]}
    return Releases(tuple(stored["days"]), changes, stored["kept"], shares)


def _changes(fields: dict[str, list[float | None]], shape: tuple[int, int]) -> Changes:
    changes = np.empty(len(fields["row"]), CHANGE)
    for name in CHANGE.names or ():
        changes[name] = np.array(fields[name], float)
    np.ravel_multi_index((changes["row"], changes["day"]), shape)  # refuses a cell outside
    return changes


def _listed(code: str | None) -> str | None:
    """ISO withdraws a code now and then. The counts must outlive it."""
    try:
        return parse_calendar(code) if code else None
    except Refusal:
        return None


def _plain(values: Array) -> list[float | None]:
    return [None if math.isnan(v) else int(v) if v.is_integer() else v for v in values.tolist()]


def _encode(value: Note | date | np.generic) -> object:
    if isinstance(value, Note):
        return {"$note": [value.code, dict(value.values), value.level]}
    return {"$date": value.isoformat()} if isinstance(value, date) else value.item()


def _decode(stored: dict[str, Any]) -> object:
    if "$note" in stored:
        return Note(*stored["$note"])
    return date.fromisoformat(stored["$date"]) if "$date" in stored else stored
