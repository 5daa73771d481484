"""Headers that cross places with measures, as “north.icu” and “south.icu.in” do."""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import takewhile
from statistics import mode

from dashboard.panel.places import OUR_TOTAL
from dashboard.reading import words
from dashboard.reading.guess.field import Field

_FEWEST_PLACES = 3


def crossed_places(roles: Mapping[Field, str]) -> dict[Field, str]:
    """The place of each column that has the plainest measure of its role.

    Empty unless one measure is plainly the patients, and most are no counts of their own.
    """
    measures = _by_measure([*roles])
    by_role = defaultdict[str, list[str]](list)
    for measure in sorted(measures, key=lambda each: (-words.meaning_of(each).plainly, len(each))):
        by_role[mode(roles[field] for field in measures[measure])].append(measure)
    patients, *details = by_role.get("beds") or [""]
    if words.patient_merit(patients) < 3 or not all(d.startswith(patients) for d in details):
        return {}
    places = {*measures[patients].values()}
    chosen = (measures[rivals[0]] for role, rivals in by_role.items() if role)
    named = {field: place for each in chosen for field, place in each.items() if place in places}
    covered = sum(place in places for each in measures.values() for place in each.values())
    return named if covered > max(len(named), 0.8 * len(roles)) else {}


def _by_measure(fields: list[Field]) -> dict[str, dict[Field, str]]:
    """A measure is the longest ending that several places have. With no name, it is the total."""
    parts = {field: re.findall(r"[^\s_.:/|()]+", field.header) for field in fields}
    shared = takewhile(lambda each: len({*each}) == 1, zip(*parts.values(), strict=False))
    start = len([*shared])
    endings = defaultdict[str, dict[Field, str]](dict)
    for field, own in parts.items():
        for at in range(start, len(own)):
            endings[" ".join(own[at:])][field] = " ".join(own[:at]) if at > start else OUR_TOTAL
    measures, taken = {}, set[Field]()
    for ending in sorted(endings, key=len, reverse=True):
        left = {field: place for field, place in endings[ending].items() if field not in taken}
        if len(left) >= _FEWEST_PLACES:
            measures[ending] = left
            taken |= {*left}
    return measures
