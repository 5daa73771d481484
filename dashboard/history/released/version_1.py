"""Reads what releases 0.1 and 0.2 stored: gzip around JSON, and a live source's arrays.

They kept what a series is in the codes of its notes, and a week's events as their seventh, to
two decimals. The codes here are those of stored files, so they never change.
"""

import base64
import gzip
import hashlib
import json
import zlib
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.history.packing import Contents, contents_of, decode, plain_measure
from dashboard.panel.measures import Measure
from dashboard.panel.panel import OWN, Panel
from dashboard.panel.places import Place
from dashboard.panel.releases import CHANGE, Releases
from dashboard.panel.units import UNITS
from dashboard.topics import About
from models.core.notes import Note, Refusal, info
from models.core.observations import Array
from models.core.series import EVENTS, WEEK, known_days

_COVID_SOURCES = ("belgium", "france", "germany", "jhu")
_OUTDATED = (
    *("own.note.stays_start", "feed.read.gone", "feed.read.carried", "feed.read.first_day"),
)
_TOPICS = {
    code: topic
    for topic, codes in {
        About.TOO_LOW: "doubt.too_low_none_open doubt.too_low_few_open"
        " doubt.too_low_skipped_stays doubt.too_low_swapped_stays",
        About.DOUBT: "doubt.long_stays doubt.visits doubt.overlapping_stays doubt.estimated_beds"
        " doubt.strangers",
        About.DOUBTED_ROLE: "doubt.header doubt.title doubt.foreseen_dates",
        About.FILE_END: "own.note.stays_end stays.closed merge.stays_start merge.maybe_renamed"
        " merge.stays_may_lack",
        About.GAPS: "own.note.gaps own.note.weekends",
        About.TOTAL: "own.note.total_added own.note.total_ends own.note.total_holds own.note.joins"
        " own.note.leaves own.note.small_leaves own.note.replaced own.note.part_absent"
        " own.note.no_total_capacity",
        About.GIVEN_TOTAL: "own.note.total_found own.note.total_differs",
        About.SUBTOTALS: "own.note.nearly_total own.note.subtotals",
        About.RELEASES: "releases.read",
        About.UNUSED_COLUMNS: "own.note.unused",
        About.FILTER_NOT_KEPT: "upload.filter_not_kept",
        About.SCOPE: "repair.germany.adults",
        About.CAPACITY: "repair.germany.capacity repair.usa.capacity",
    }.items()
    for code in codes.split()
}
_REMEDIES = {
    "doubt.long_stays": {"remedy": "long_stays", "cure": "drop"},
    "doubt.visits": {"remedy": "visits", "cure": "drop"},
    "doubt.strangers": {"remedy": "total", "choice": "sum"},
    "doubt.title": {"remedy": "counts", "choice": "beds"},
}


def read_upload(content: bytes) -> tuple[list[Contents], str]:
    """Its versions, the oldest first, and the secret of its view-only keys."""
    try:
        stored = json.loads(gzip.decompress(content), object_hook=decode)
        if stored["version"] != 1:
            raise ValueError("version")
        earlier = base64.b64decode(stored.get("earlier", ""))
        secret = str(stored.get("view_secret") or hashlib.sha256(content).hexdigest())
        return [*(read_upload(earlier)[0] if earlier else ()), _contents(stored)], secret
    except (OSError, EOFError, zlib.error, ValueError, TypeError, LookupError, AttributeError):
        raise Refusal("history.damaged") from None


def read_kept_releases(path: Path, like: Panel) -> Panel | None:
    """None if the file is missing or damaged."""
    try:
        with path.open("rb") as stream, np.load(stream) as stored:
            about = json.loads(stored["about"].item())
            series = {name: stored[f"values.{name}"] for name in about["series"]}
            changes = {name: stored[f"changes.{name}"].astype(CHANGE) for name in series}
    except Exception:  # damage can surface as nearly any error of zipfile's
        return None
    if like.measure_of("admissions").is_weekly:
        for values in (series["admissions"], changes["admissions"]["before"]):
            values[...] = (WEEK * values).round(9)
    known = {place.name: place for place in like.places}
    return replace(
        like,
        first_day=date.fromordinal(about["first_day"]),
        places=tuple(known.get(name, Place(name, "place")) for name in about["places"]),
        series=series,
        releases=Releases(tuple(map(date.fromordinal, about["days"])), changes),
    )


def _contents(stored: dict[str, Any]) -> Contents:
    """Release 0.1 wrote none of the keys that have a default here."""
    empty: dict[str, Any] = {"where": {}, "without": [], "place_calendars": {}, "place_units": []}
    stored = {**empty, **dict.fromkeys(("calendar", "disease", "releases")), "units": {}, **stored}
    source, notes, releases = _source(stored["title"]), stored["repairs"], stored["releases"]
    measures = {name: _measure(name, source, stored) for name in stored["series"]}
    for name, measure in measures.items():
        if measure.is_flow and (measure.is_weekly or measure.averaged):
            _restore_totals(name, measure, stored)
    counts = np.array([*stored["series"].values()], "<f8")
    if releases:
        changes = releases["changes"].items()
        releases["changes"] = {name: _packed(each, counts.shape[1:]) for name, each in changes}
    if source == "europe":  # 0.2 had two of its publisher's facts wrong
        stored["place_units"] += [["admissions", "Slovakia", "icu_per_100000_people"]]
        stored["releases"] = releases and releases | {"shares": []}
    orders = (note.values["order"].code for note in notes if note.code == "own.note.order")
    restarted = [note.values["role"] for note in notes if note.code == "own.note.restarts"]
    forms = {name: "month-to-date" for name in measures if info(f"own.role.{name}") in restarted}
    diseases = dict([stored["disease"]] if stored["disease"] else [])
    about = stored | {
        "days": counts.shape[2],
        "source": source,
        "simulated": False,
        "entry": {},
        "disease": next(iter(diseases), None),
        "diseases": diseases,
        "measures": {name: plain_measure(measure) for name, measure in measures.items()},
        "repairs": [_with_topic(note) for note in notes if note.code not in _OUTDATED],
        "date_order": next(orders, "").rpartition(".")[2],
        "recipe": stored["choices"]
        | {key: stored[key] for key in ("where", "without")}
        | {"forms": forms},
        **dict.fromkeys(("unfinished_days", "beds"), ()),
        **dict.fromkeys(("threshold", "ends_its_line")),
    }
    return contents_of(about, zlib.compress(counts.tobytes(), 0))


def _packed(fields: dict[str, list[float | None]], shape: tuple[int, ...]) -> bytes:
    changes = np.empty(len(fields["row"]), CHANGE)
    for name in CHANGE.names or ():
        changes[name] = np.array(fields[name], float)
    np.ravel_multi_index((changes["row"], changes["day"]), shape)  # refuses a cell outside
    return base64.b64encode(changes.tobytes())


def _source(title: Note) -> str:
    inner = title.values.get("title")
    code = (inner if isinstance(inner, Note) else title).code
    return code.split(".")[1] if code.startswith("source.") else OWN


def _measure(name: str, source: str, stored: dict[str, Any]) -> Measure:
    codes = {note.code for note in stored["repairs"]}
    role = info(f"own.role.{name}")
    read_as = {note.code for note in stored["repairs"] if note.values.get("role") == role}
    disease = "covid" if source in _COVID_SOURCES else (stored["disease"] or [None])[0]
    measure = Measure.of(name, stored["step_days"], disease)
    if unit := stored["units"].get(name):
        measure = replace(measure, unit={each.code: each for each in UNITS}[unit])
    if "own.note.stays" in codes:
        return replace(measure, origin="stays")
    if not measure.is_flow:
        return measure
    if "own.note.from_total" in read_as:
        return replace(measure, origin="running_total")
    if "own.note.weekly" in codes and "own.note.weekly_sums" not in codes:
        return replace(measure, period="day")
    if "own.note.rolling" in read_as:
        return replace(measure, averaged="rolling")
    if "own.note.cadence_change" in read_as:
        return replace(measure, averaged="weeks")
    if source == "jhu":
        return replace(measure, origin="running_total", averaged="reports")
    return measure


def _restore_totals(name: str, measure: Measure, stored: dict[str, Any]) -> None:
    """Rounding is undone wherever a whole number of patients was divided."""
    means = np.array(stored["series"][name], float)
    spans = np.full(means.shape, float(WEEK))
    for row in range(len(means)) if measure.averaged == "reports" else ():
        days = known_days(means[row])
        spans[row, days] = np.diff(days, prepend=days[:1] - 1)
    totals = _totals(means, spans, measure)
    if stored["places"][0].get("added"):  # it has gathered the rounding of all its parts
        parts = [place["is_part"] for place in stored["places"]]
        undone = np.nansum((totals - spans * means)[parts], axis=0)
        totals[0] = (spans[0] * means[0] + undone).round(2)
    stored["series"][name] = totals if measure.is_weekly else totals / spans
    if measure.is_weekly and (changes := (stored["releases"] or {}).get("changes", {}).get(name)):
        before, rows = np.array(changes["before"], float), np.array(changes["row"])
        before = _totals(before, np.full(before.size, float(WEEK)), measure)
        if stored["places"][0].get("added") and not (totals[0] % 1 > 0).any():
            before[rows == 0] = before[rows == 0].round()
        changes["before"] = before


def _totals(means: Array, spans: Array, measure: Measure) -> Array:
    totals = (means * spans).round(9)
    is_whole = np.abs(totals - totals.round()) <= spans * 0.005 + 1e-6
    return np.where(is_whole & measure.unit.is_count, totals.round(), totals)


def _with_topic(note: Note) -> Note:
    if note.code == "own.note.weekly":
        return info("weeks.file")
    roles = [info(f"own.role.{name}") for name in EVENTS]
    if note.code == "own.note.weekly_sums" and note.values["role"] in roles:
        return replace(note, code="weeks.file_sums")
    topic = _TOPICS.get(note.code, About.FEED if note.code.startswith("feed.") else None)
    return replace(note, values={**note.values, **_REMEDIES.get(note.code, {})}, topic=topic)
