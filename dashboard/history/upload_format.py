"""A stored upload: gzip around JSON. Files on disk outlive releases, so every version opens.

It holds counts by place, what each series is, the reader's notes and the user's choices, and no row
of the file. An older version is brought up to date in memory, and on disk at its next save.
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

from dashboard.history.version_1 import upgraded
from dashboard.panel.calendars import parse_calendar
from dashboard.panel.measures import Measure
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.releases import CHANGE, Changes, Releases
from dashboard.panel.units import UNITS
from dashboard.reading.own.choices import Choices
from models.core.notes import Note, Refusal
from models.core.observations import Array

VERSION = 2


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
        "source": panel.source,
        "date_order": panel.date_order,
        "unfinished_days": panel.unfinished_days,
        "measures": {name: _plain_measure(panel.measure_of(name)) for name in panel.series},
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
            stored = upgraded(stored) if stored["version"] == 1 else stored
            choices = Choices(
                **stored["choices"], where=stored["where"], without=(*stored["without"],)
            )
            secret = str(stored["view_secret"] or hashlib.sha256(content).hexdigest())
            return Stored(_panel(stored), choices, secret, base64.b64decode(stored["earlier"]))
    except (OSError, EOFError, zlib.error, ValueError, TypeError, LookupError, AttributeError):
        raise Refusal("upload.damaged") from None
    raise Refusal("upload.newer_format")


def _panel(stored: dict[str, Any]) -> Panel:
    places = tuple(Place(**p | {"aliases": tuple(p["aliases"])}) for p in stored["places"])
    series = {name: np.array(values, float) for name, values in stored["series"].items()}
    [(rows, days)] = {values.shape for values in series.values()}
    if rows != len(places):
        raise ValueError("places")
    units = {unit.code: unit for unit in UNITS}
    diseases = dict([stored["disease"]] if stored["disease"] else [])
    return Panel(
        stored["title"],
        stored["credit"],
        stored["first_day"],
        places,
        series,
        tuple(stored["repairs"]),
        archived=stored["archived"],
        step_days=stored["step_days"],
        calendar=_listed(stored["calendar"]),
        place_calendars={
            name: code for name, code in stored["place_calendars"].items() if _listed(code)
        },
        source=stored["source"],
        date_order=stored["date_order"],
        unfinished_days=tuple(stored["unfinished_days"]),
        measures={
            n: Measure(**m | {"unit": units[m["unit"]]}) for n, m in stored["measures"].items()
        },
        place_units={(name, at): units[code] for name, at, code in stored["place_units"]},
        disease=next(iter(diseases), None),
        diseases=diseases,
        releases=_releases(stored["releases"], (rows, days)) if stored["releases"] else None,
    )


def _plain_measure(measure: Measure) -> dict[str, object]:
    return asdict(measure) | {"unit": measure.unit.code}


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
        return {"$note": [value.code, dict(value.values), value.level, value.topic]}
    return {"$date": value.isoformat()} if isinstance(value, date) else value.item()


def _decode(stored: dict[str, Any]) -> object:
    if "$note" in stored:
        return Note(*stored["$note"])
    return date.fromisoformat(stored["$date"]) if "$date" in stored else stored
