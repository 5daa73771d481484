"""The lists of planned admissions, as a manager has set them. A ward's count in all above it."""

import numpy as np

from dashboard.analysis.parts import adding_up, of_part
from dashboard.analysis.selection import Selection
from dashboard.analysis.wholes import apportioned
from dashboard.panel.places import Place
from models.core.observations import Array
from models.core.stay import length_of_stay
from models.planning.lists import PLANNED
from models.planning.moves import LISTS_DAYS, Ward

Fixed = dict[Place, dict[int, int]]  # each list's patients, by day


def wards_of(selection: Selection, days: int) -> dict[Place, Ward]:
    """Those that keep the place's lists: its parts, if the data give each its own."""
    fixed = _fixed(selection)
    places = _keepers(selection, selection.place)
    return {place: _ward(selection, place, days, fixed.get(place, {})) for place in places}


def changed_wards(selection: Selection, days: int) -> dict[Place, Ward]:
    """Those in the place that have a list set by hand."""
    tree, here = selection.panel.tree, selection.place
    return {
        place: _ward(selection, place, days, sizes)
        for place, sizes in _fixed(selection).items()
        if here in (place, *tree.above(place))
    }


def effect_of_lists(selection: Selection, days: int) -> Array:
    """On each day's beds or admissions."""
    effect = np.zeros(days)
    for ward in changed_wards(selection, days).values() if selection.lists else ():
        effect += (
            ward.beds @ ward.added if selection.series == "beds" else ward.lists.kept * ward.added
        )
    return effect


def _keepers(selection: Selection, place: Place) -> list[Place]:
    return adding_up(selection, place, PLANNED) or [place]


def _ward(selection: Selection, place: Place, days: int, fixed: dict[int, int]) -> Ward:
    history = of_part(selection, place, "beds").counts.screening.history
    stay = length_of_stay(history, False, selection.beds.given_stay)
    return Ward.of(history, days, stay, fixed)


def _fixed(selection: Selection) -> Fixed:
    """A sum's list is shared among its wards as theirs stand, so theirs are set first."""
    panel, fixed, plain = selection.panel, Fixed(), dict[Place, Ward]()
    entries = [(panel.find_place(each.place), each) for each in selection.lists]
    for place, entry in sorted(entries, key=lambda pair: -len(panel.tree.above(pair[0]))):
        day, keepers = panel.day_of(entry.day), _keepers(selection, place)
        weights = np.ones((len(keepers), 1))
        for at, keeper in enumerate(keepers if len(keepers) > 1 else ()):
            if keeper not in plain:
                plain[keeper] = _ward(selection, keeper, LISTS_DAYS, {})
            lists, ahead = plain[keeper].lists, day - selection.end - 1
            now = fixed.get(keeper, {}).get(day, lists.listed[ahead])
            weights[at] = now + 1e-3 * lists.usual[ahead] + 1e-9
        shares = apportioned(entry.patients * weights / weights.sum(), np.array([entry.patients]))
        for keeper, share in zip(keepers, shares[:, 0], strict=True):
            fixed.setdefault(keeper, {})[day] = int(share)
    return fixed
