"""The level between the wards and the whole: a site or a division, as the sum of its wards."""

from collections import Counter
from dataclasses import replace

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.totals import total_of
from dashboard.reading.log import Log

_GROUP = "group"


def with_groups(panel: Panel) -> Panel:
    """“Surgery / Urology” lies in Surgery, and answers to “Urology” if it is the only one."""
    names, places = [place.name for place in panel.places], [*panel.places]
    parts = {at: names[at].partition(" / ") for at in panel.rows_of(panel.tree.parts)}
    wards = Counter(ward for *_, ward in parts.values())
    members: dict[str, list[int]] = {}
    for at, (group, _, ward) in parts.items():
        if not ward or group in names:
            return panel
        others = (alias for alias in places[at].aliases if alias != ward)
        aliases = (*others, ward) if wards[ward] == 1 else (*others,)
        places[at] = replace(places[at], aliases=aliases)
        members.setdefault(group, []).append(at)
    if not 1 < len(members) < len(parts):  # they would repeat the total, or the wards
        return replace(panel, places=(*places,))
    for at, (group, *_) in parts.items():
        places[at] = replace(places[at], parent=group)
    tally = Tally(panel.first_day.toordinal(), names, dict(panel.series))
    series = {
        name: np.vstack([values, *(total_of(name, tally, at, Log()) for at in members.values())])
        for name, values in panel.series.items()
    }
    groups = (Place(name, _GROUP, added=True) for name in members)
    return replace(panel, places=(*places, *groups), series=series)


def has_groups(panel: Panel) -> bool:
    return any(place.level == _GROUP for place in panel.places)


def without_groups(panel: Panel) -> Panel:
    if not has_groups(panel):
        return panel
    rows = [row for row, place in enumerate(panel.places) if place.level != _GROUP]
    places = tuple(replace(panel.places[row], parent=None) for row in rows)
    return replace(panel, places=places, series={n: v[rows] for n, v in panel.series.items()})
