"""A chart or a map as a part of a briefing."""

from collections.abc import Iterable

from dashboard.locales import Translator
from dashboard.report.briefing.content import Key, Picture
from dashboard.report.figures.as_svg import as_svg, legend
from dashboard.report.figures.chart import Chart
from dashboard.report.maps import PlaceMap, key_svg, to_svg
from dashboard.report.maps.scales import Shade


def chart_picture(chart: Chart, description: str, size: tuple[int, int], t: Translator) -> Picture:
    keys = [Key(name, sample) for name, sample in legend(chart, t)]
    return Picture(chart, as_svg(chart, t, *size), description, keys)


def map_picture(drawn: PlaceMap) -> Picture:
    description = " ".join(tile.description for tile in drawn.tiles)
    return Picture(drawn, to_svg(drawn), description, shade_keys(drawn.legend))


def shade_keys(shades: Iterable[Shade]) -> list[Key]:
    return [Key(shade.label, key_svg(shade), shade) for shade in shades]
