"""The lists as a manager has set them, and each ward's share in what is supposed above it."""

from dataclasses import replace

import numpy as np

from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.parts import adding_up, of_part
from dashboard.analysis.selection import Selection
from dashboard.analysis.wholes import apportioned
from dashboard.panel.places import Place
from models.core.model import Change
from models.core.observations import Array, Observations
from models.core.stay import EVERYDAY_STAY_DAYS, length_of_stay
from models.planning import levers
from models.planning.lists import PLANNED, TIE, Lists
from models.planning.moves import PLAN_DAYS, Ward

Fixed = dict[Place, dict[int, int]]  # each list's patients, by day

_lists: Steps[Lists] = Steps(most=1000)


def wards_of(selection: Selection, days: int) -> dict[Place, Ward]:
    """Those that keep the place's lists: its parts, if the data give each its own."""
    fixed = _fixed(selection)
    places = _keepers(selection, selection.place)
    return {place: _ward(selection, place, days, fixed.get(place, {})) for place in places}


def effect_of_lists(selection: Selection, days: int, series: str) -> Array:
    """On each day's beds or admissions."""
    effect = np.zeros(days)
    for place, sizes in _fixed(selection).items():
        if selection.is_in_line(place.name):
            ward = _ward(selection, place, days, sizes)
            added = ward.added * _share(selection, place, days)
            effect += ward.beds @ added if series == "beds" else ward.lists.kept * added
    return effect


def changes_of(selection: Selection, ahead: range, history: Observations) -> list[Change]:
    """Its own and those made above it. A percentage holds for all, and patients are shared."""
    own = [Change(each.kind, each.amount, each.start, each.end) for each in selection.query.changes]
    changes, day_of = [*levers.checked(own, history)], selection.panel.day_of
    for place in selection.panel.tree.above(selection.place):
        for each in selection.changes_around.get(place, ()):
            first, last = day_of(each.start), day_of(each.end) if each.end else ahead[-1]
            if each.kind == "patients":
                daily = zip(ahead, each.amount * _share(selection, place, len(ahead)), strict=True)
                changes += [Change(each.kind, n, at, at) for at, n in daily if first <= at <= last]
            else:
                changes.append(Change(each.kind, each.amount, first, last))
    return changes


def _share(selection: Selection, place: Place, days: int) -> Array:
    """Of that place's patients on each day's list, those who are here."""

    def patients(whole: Place) -> Array:
        parts = adding_up(selection, whole, selection.series) or [whole]
        weights = (_lists_at(selection, each, days).weights[:days] for each in parts)
        return np.asarray(sum(weights, np.zeros(days)))

    if selection.holds(place.name):
        return np.ones(days)
    return np.asarray(np.minimum(patients(selection.place) / patients(place), 1))


def _lists_at(selection: Selection, place: Place, days: int) -> Lists:
    def as_they_stand() -> Lists:
        history = of_part(selection, place).counts.screening.history
        if history.target not in ("beds", "admissions"):  # the lists are of other patients
            history = replace(history, series={history.target: history.values})
        return Lists.of(history, ahead, EVERYDAY_STAY_DAYS)

    ahead, subject = max(days, PLAN_DAYS), (place.name, selection.series, selection.query.skipped)
    key = selection.panel.fingerprint, subject, selection.end, ahead
    return _lists.run([(key, as_they_stand)], Slice())[0]


def _keepers(selection: Selection, place: Place) -> list[Place]:
    return adding_up(selection, place, PLANNED) or [place]


def _ward(selection: Selection, place: Place, days: int, fixed: dict[int, int]) -> Ward:
    history = of_part(selection, place, "beds").counts.screening.history
    given = selection.stay_given_at([place, *selection.panel.tree.above(place)])
    return Ward.of(history, days, length_of_stay(history, False, given), fixed)


def _fixed(selection: Selection) -> Fixed:
    """A sum's list is shared among its wards as theirs stand, so theirs are set first."""
    panel, fixed = selection.panel, Fixed()
    entries = [(panel.find_place(each.place), each) for each in selection.lists]
    for place, entry in sorted(entries, key=lambda pair: -len(panel.tree.above(pair[0]))):
        day, keepers = panel.day_of(entry.day), _keepers(selection, place)
        weights = np.ones((len(keepers), 1))
        for at, keeper in enumerate(keepers if len(keepers) > 1 else ()):
            lists, ahead = _lists_at(selection, keeper, PLAN_DAYS), day - selection.end - 1
            now = fixed.get(keeper, {}).get(day, lists.listed[ahead])
            weights[at] = now + TIE * lists.weights[ahead]
        shares = apportioned(entry.patients * weights / weights.sum(), np.array([entry.patients]))
        for keeper, share in zip(keepers, shares[:, 0], strict=True):
            fixed.setdefault(keeper, {})[day] = int(share)
    return fixed
