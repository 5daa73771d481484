"""Headers that cross places with measures, as “north.icu” and “south.icu.in” do."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import takewhile
from statistics import mode

from dashboard.panel.places import OUR_TOTAL
from dashboard.reading import words
from dashboard.reading.guess.field import Field


def crossed_places(roles: Mapping[Field, str]) -> dict[Field, tuple[str, str]]:
    """The place and role of each column with its role's plainest measure. Others get no role.

    Empty unless one measure is plainly the patients, and the headers hold more than places' names.
    """
    measures = by_measure([*roles])
    by_role = defaultdict[str, list[str]](list)
    for measure in sorted(measures, key=lambda each: (-words.meaning_of(each).plainly, len(each))):
        by_role[mode(roles[field] for field in measures[measure])].append(measure)
    patients, *rivals = by_role["beds"] or by_role["attendances"] or by_role["admissions"] or [""]
    are_parts = any(words.role_of(m) and not m.startswith(patients) for m in rivals)
    if are_parts or words.meaning_of(patients).plainly < words.Plainly.WORDED:
        return {}
    places, chosen = {*measures[patients].values()}, {m[0]: r for r, m in by_role.items() if m}
    own = {
        field: (place, chosen.get(measure, ""))
        for measure in measures
        for field, place in measures[measure].items()
        if place in places
    }
    if OUR_TOTAL in places:  # it has every patient, so no other column is needed
        return dict.fromkeys(roles, ("", "")) | own
    return own if len({field.rest for field in own}) > len(places) else {}


def by_measure(fields: list[Field]) -> dict[str, dict[Field, str]]:
    """Each header is cut where most others begin alike and most end alike. No name is the total."""
    parts = {field: tuple(re.findall(r"[^\s_.:/|()]+", field.header)) for field in fields}
    shared = takewhile(lambda each: len({*each}) == 1, zip(*parts.values(), strict=False))
    start = len([*shared])
    cuts = {f: [(own[:at], own[at:]) for at in range(start, len(own))] for f, own in parts.items()}
    names, endings = (Counter(cut[n] for each in cuts.values() for cut in each) for n in (0, 1))
    unnamed = {own[start:] for own in parts.values()}

    def fit(cut: tuple[tuple[str, ...], ...]) -> tuple[int, int, bool, int]:
        name, ending = cut
        return min(names[name], endings[ending]), endings[ending], ending in unnamed, len(name)

    measures = defaultdict[str, dict[Field, str]](dict)
    for field in filter(cuts.__getitem__, fields):
        name, ending = max(cuts[field], key=fit)
        measures[" ".join(ending)][field] = " ".join(name) if name[start:] else OUR_TOTAL
    return {measure: places for measure, places in measures.items() if len(places) > 1}
