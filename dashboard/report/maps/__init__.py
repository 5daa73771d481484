"""Places as equal tiles: `place_map` gives the geometry and words, and `to_svg` draws them."""

from dashboard.report.maps.content import PlaceMap, place_map
from dashboard.report.maps.svg import key_svg, to_svg

__all__ = ["PlaceMap", "key_svg", "place_map", "to_svg"]
