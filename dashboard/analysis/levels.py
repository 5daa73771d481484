"""Which places are compared with each other. A region is never set beside its own parts."""

from collections import Counter

from dashboard.analysis.places import listed_places
from dashboard.analysis.selection import Selection
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.sources.public.tiles import positions


def levels_of(panel: Panel) -> dict[str, list[Place]]:
    """The places of each level, smallest first. Brussels and Mayotte belong to two levels."""
    parts = listed_places(panel)
    [(smallest, _)] = Counter(place.level for place in parts).most_common(1)
    levels = {smallest: parts}
    regions = [place for place in panel.places if place.level == "region" and not place.is_part]
    if regions:
        mapped = {position.name for position in positions("region", regions)}
        levels["region"] = regions + [place for place in parts if place.name in mapped]
    return levels


def chosen_level(selection: Selection) -> tuple[str, list[Place]]:
    """That asked for, or else the chosen place's, among those where most places have the series."""
    panel, levels = selection.panel, levels_of(selection.panel)
    if (asked := selection.query.level) and asked in levels:
        return asked, levels[asked]

    def merit(level: tuple[str, list[Place]]) -> tuple[bool, bool]:
        places = level[1]
        counted = sum(selection.series in panel.series_of(place) for place in places)
        return 2 * counted > len(places), selection.place in places

    return max(levels.items(), key=merit)
