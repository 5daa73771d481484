"""A version as bytes. Stored bytes outlive releases, so a change here needs a migration.

`about` is JSON with all but the counts, which are little-endian doubles. Any ledger follows
them, and what it lost follows the cells that a version replaced. No row of a file is kept.
"""

import base64
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from dashboard.panel.calendars import parse_calendar
from dashboard.panel.ledger import Ledger
from dashboard.panel.measures import Measure
from dashboard.panel.panel import OpenBeds, Panel
from dashboard.panel.places import Place
from dashboard.panel.releases import CHANGE, NO_CHANGES, Changes, Releases, changes_between
from dashboard.panel.units import UNITS
from dashboard.reading.recipe import Recipe
from models.core.cohorts import Morning
from models.core.notes import Note, Refusal

_AS_THEY_ARE = (
    *("title", "credit", "first_day", "step_days", "source", "simulated", "archived"),
    *("disease", "diseases", "date_order", "threshold"),
)
_UNITS = {unit.code: unit for unit in UNITS}


@dataclass(frozen=True, eq=False)
class Contents:
    """A version's counts, and how their file was read. Only a text `ends_its_line`, or not."""

    panel: Panel
    recipe: Recipe = field(default_factory=Recipe)
    ends_its_line: bool | None = None
    entry: Recipe = field(default_factory=Recipe)  # the corrections that a feed then had


def pack_about(contents: Contents) -> bytes:
    panel, measures = contents.panel, map(contents.panel.measure_of, contents.panel.series)
    about = {name: getattr(panel, name) for name in _AS_THEY_ARE} | {
        "days": panel.days,
        "calendar": panel.calendar,
        "place_calendars": panel.place_calendars,
        "unfinished_days": panel.unfinished_days,
        "measures": dict(zip(panel.series, map(plain_measure, measures), strict=True)),
        "place_units": [[*key, unit.code] for key, unit in panel.place_units.items()],
        "places": [vars(place) for place in panel.places],
        "releases": panel.releases and _plain_releases(panel.releases),
        "repairs": panel.repairs,
        "beds": panel.beds,
        "recipe": contents.recipe.plain(),
        "entry": contents.entry.plain(),
        "ends_its_line": contents.ends_its_line,
    }
    return pack_json(about | ({"morning": panel.ledger.morning} if panel.ledger.morning else {}))


def pack_counts(panel: Panel) -> bytes:
    counts = np.array([*panel.series.values()], "<f8").tobytes()
    return zlib.compress(counts + _pack_ledger(panel.ledger), 1)


def _pack_ledger(ledger: Ledger) -> bytes:
    """By column, which packs smaller."""
    if not (names := sorted(name for name, cells in ledger.cells.items() if cells.size)):
        return b""
    sizes = json.dumps({name: len(ledger.cells[name]) for name in names}).encode()
    cells = np.concatenate([ledger.cells[name] for name in names])
    return sizes + b"\n" + cells.astype("<i4").T.tobytes()


def _ledger(packed: bytes) -> Ledger:
    head, _, content = packed.partition(b"\n")
    sizes, cells = json.loads(head or "{}"), np.frombuffer(content, "<i4").reshape(4, -1).T
    return Ledger(
        dict(zip(sizes, np.split(cells, np.cumsum([*sizes.values()], dtype=int)), strict=False))
    )


def contents_of(about: Mapping[str, Any], counts: bytes | None = None) -> Contents:
    """With no `counts`, all are unknown."""
    places = tuple(Place(**each | {"aliases": tuple(each["aliases"])}) for each in about["places"])
    shape = len(about["measures"]), len(places), about["days"]
    if counts is None:
        values, ledger = np.broadcast_to(np.nan, shape), Ledger()
    else:
        content = zlib.decompress(counts)
        values = np.frombuffer(content, "<f8", math.prod(shape)).reshape(shape)
        ledger = _ledger(content[values.nbytes :])
    calendars = about["place_calendars"].items()
    panel = Panel(
        **{name: about[name] for name in _AS_THEY_ARE},
        places=places,
        series=dict(zip(about["measures"], values, strict=True)),
        repairs=tuple(about["repairs"]),
        calendar=_listed(about["calendar"]),
        place_calendars={name: code for name, code in calendars if _listed(code)},
        unfinished_days=tuple(about["unfinished_days"]),
        measures={
            n: Measure(**m | {"unit": _UNITS[m["unit"]]}) for n, m in about["measures"].items()
        },
        place_units={(name, at): _UNITS[code] for name, at, code in about["place_units"]},
        releases=about["releases"] and _releases(about["releases"]),
        beds=tuple(OpenBeds(*each) for each in about["beds"]),
        ledger=replace(ledger, morning=Morning(*about["morning"]) if "morning" in about else None),
    )
    recipe = Recipe.of_plain(about["recipe"])
    return Contents(panel, recipe, about["ends_its_line"], Recipe.of_plain(about["entry"]))


def replaced_by(new: Panel, old: Panel, places: Sequence[str]) -> dict[str, Changes]:
    """The old values of the cells that differ, by row of `places` and by the day's ordinal."""
    first = min(old.first_day, new.first_day)
    shape = len(places), (max(old.last_day, new.last_day) - first).days + 1
    frame = replace(
        new,
        first_day=first,
        places=tuple(Place(name, "") for name in places),
        series=dict.fromkeys((*old.series, *new.series), np.broadcast_to(np.nan, shape)),
    )
    before, after, replaced = old.laid_out_as(frame), new.laid_out_as(frame), {}
    for name in frame.series:
        if (cells := changes_between(before[name], after[name], date.min)).size:
            cells["day"] += first.toordinal()
            replaced[name] = cells
    return replaced


def pack_replaced(replaced: Mapping[str, Changes], lost: Ledger) -> bytes:
    sizes = json.dumps({name: cells.size for name, cells in replaced.items()}).encode()
    cells = (each.tobytes() for each in replaced.values())
    return zlib.compress(b"".join([sizes, b"\n", *cells, _pack_ledger(lost)]))


def _unpack_replaced(packed: bytes) -> tuple[dict[str, int], Changes, bytes]:
    head, _, content = zlib.decompress(packed).partition(b"\n")
    sizes = json.loads(head)
    cells = np.frombuffer(content, CHANGE, sum(sizes.values()))
    return sizes, cells.copy(), content[cells.nbytes :]


def ledger_before(newest: Ledger, versions: Sequence[tuple[date, bytes]]) -> Ledger:
    """As it was before these versions."""
    ledgers = [newest, *(_ledger(_unpack_replaced(packed)[2]) for _, packed in versions)]
    return Ledger.sum(ledgers)


def changes_in(
    frame: Panel, places: Sequence[str], versions: Sequence[tuple[date, bytes]]
) -> dict[str, Changes]:
    """What these versions replaced, each published on its day, by the frame's rows and days."""
    found: dict[str, list[Changes]] = {name: [NO_CHANGES] for name in frame.series}
    for published, packed in versions:
        sizes, cells, _ = _unpack_replaced(packed)
        cells["published"] = published.toordinal()
        for name, size in sizes.items():
            found.get(name, []).append(cells[:size])
            cells = cells[size:]
    rows = {place.name: row for row, place in enumerate(frame.places)}
    moved, changes = np.array([rows.get(name, -1) for name in places]), {}
    for name, parts in found.items():
        cells = np.concatenate(parts)
        cells["row"], cells["day"] = moved[cells["row"]], cells["day"] - frame.first_day.toordinal()
        changes[name] = cells[
            (cells["row"] >= 0) & (cells["day"] >= 0) & (cells["day"] < frame.days)
        ]
    return changes


def pack_json(value: object) -> bytes:
    return zlib.compress(json.dumps(value, default=encode, separators=(",", ":")).encode())


def unpack_json(packed: bytes) -> Any:
    return json.loads(zlib.decompress(packed), object_hook=decode)


def plain_measure(measure: Measure) -> dict[str, object]:
    return vars(measure) | {"unit": measure.unit.code}


def _plain_releases(releases: Releases) -> dict[str, object]:
    changes = {n: base64.b64encode(each.tobytes()).decode() for n, each in releases.changes.items()}
    shares = [[*key, share] for key, share in releases.first_shares.items()]
    return {"days": releases.days, "changes": changes, "kept": releases.is_kept, "shares": shares}


def _releases(stored: dict[str, Any]) -> Releases:
    changes = {n: np.frombuffer(base64.b64decode(t), CHANGE) for n, t in stored["changes"].items()}
    shares = {(name, place): share for name, place, share in stored["shares"]}
    return Releases(tuple(stored["days"]), changes, stored["kept"], shares)


def _listed(code: str | None) -> str | None:
    """ISO withdraws a code now and then. The counts must outlive it."""
    try:
        return parse_calendar(code) if code else None
    except Refusal:
        return None


def encode(value: Note | date | np.generic) -> object:
    if isinstance(value, Note):
        return {"$note": [value.code, dict(value.values), value.level, value.topic]}
    return {"$date": value.isoformat()} if isinstance(value, date) else value.item()


def decode(stored: dict[str, Any]) -> object:
    if note := stored.get("$note"):  # release 0.2 named the fields in a download's status
        return Note(**note) if isinstance(note, dict) else Note(*note)
    return date.fromisoformat(stored["$date"]) if "$date" in stored else stored
