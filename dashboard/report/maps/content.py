"""A map's tiles, each with its shade and its words."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.analysis.places import Summary
from dashboard.analysis.selection import Selection
from dashboard.locales import UNKNOWN, Translator
from dashboard.panel.places import Place
from dashboard.report.answer.phrases import place_name
from dashboard.report.maps.scales import SCALES, Reading, Scale, Shade
from dashboard.sources.public.tiles import Position, positions
from models.core.notes import Note

WHITE, FAINT_EDGE, DARK_EDGE = "#ffffff", "#c5cdd5", "#1b2733"


@dataclass(frozen=True)
class Tile:
    """`place` is None where the data lack it, so that there is nothing to open."""

    position: Position
    place: Place | None
    label: str
    figure: str
    description: str
    shade: Shade


@dataclass(frozen=True)
class PlaceMap:
    """The tiles are shaded by `colour`, one of `colours`. `elsewhere` have no position."""

    title: str
    colour: str
    colours: list[str]
    tiles: list[Tile]
    legend: list[Shade]
    elsewhere: list[Place]


def place_map(
    selection: Selection,
    level: str,
    places: Sequence[Place],
    done: Sequence[tuple[Place, Summary | Note]],
    t: Translator,
) -> PlaceMap | None:
    """None for places with no known positions. Those not yet `done` are left blank."""
    if not (layout := positions(level, places)):
        return None
    results = dict(done)
    sound = [(p, found) for p, found in done if isinstance(found, Summary) and not found.doubt]
    has_risk = any(summary.chance is not None for _, summary in sound)
    colours = [name for name in SCALES if name != "risk" or has_risk]
    colour = selection.query.colour or ""
    if colour not in colours:  # as the list is ranked
        colour = "risk" if any(summary.concern[0] for _, summary in sound) else "change"
    scale = SCALES[colour](selection, sound, t)
    doubtful = Shade(t("map.doubtful"), WHITE, DARK_EDGE, is_dashed=True)
    blank = Shade(t("map.none"), WHITE, FAINT_EDGE)
    by_name, tiles = {place.name: place for place in places}, []
    for position in layout:
        place = by_name.get(position.name)
        reading = _read(place, results.get(place) if place else None, scale, doubtful, blank, t)
        name = t.value(place_name(place or Place(position.name, level)))
        about = t("map.about", place=name, what=reading.sentence)
        label = position.code or name
        tiles.append(Tile(position, place, label, reading.figure, about, reading.shade))
    used, mapped = {tile.shade for tile in tiles}, {position.name for position in layout}
    legend = [*scale.shades, *(shade for shade in (doubtful, blank) if shade in used)]
    elsewhere = [place for place in places if place.name not in mapped]
    return PlaceMap(scale.title, colour, colours, tiles, legend, elsewhere)


def _read(
    place: Place | None,
    result: Summary | Note | None,
    scale: Scale,
    doubtful: Shade,
    blank: Shade,
    t: Translator,
) -> Reading:
    if place is None:
        return Reading(blank, UNKNOWN, t("map.no_data"))
    if result is None:
        return Reading(blank, "…", t("map.waiting"))
    if isinstance(result, Note):
        return Reading(blank, UNKNOWN, t.note(result))
    if result.doubt:
        return Reading(doubtful, "?", t.note(result.doubt.reason))
    return scale.read(place, result) or Reading(blank, UNKNOWN, t("map.no_measure"))
