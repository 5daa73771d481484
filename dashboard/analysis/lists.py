"""The lists as a manager has set them, and each ward's share in what is supposed above it."""

from collections import Counter, defaultdict

import numpy as np

from dashboard.analysis.parts import adding_up, of_part, remembered
from dashboard.analysis.selection import Selection
from dashboard.analysis.wholes import apportioned
from dashboard.panel.places import Place
from models.core.model import Change
from models.core.observations import Array
from models.core.result import Forecast
from models.core.stay import length_of_stay
from models.planning import shape
from models.planning.levers import Patients, Schedule
from models.planning.lists import PLANNED, TIE
from models.planning.moves import PLAN_DAYS, Ward

Added = dict[Place, Counter[int]]  # the patients put on each list, or taken off it, by day


def patients_at(
    selection: Selection, place: Place, days: int, own: Forecast | None = None
) -> Patients:
    """With the stay of its `own` forecast, or else any that was given for it or above it."""

    def from_history() -> Patients:
        history = of_part(selection, place).counts.screening.history
        return Patients.of(history, ahead, length_of_stay(history, is_wave, given))

    given = selection.stay_given_at([place, *selection.panel.tree.above(place)])
    is_wave, given = (own.is_wave, selection.given_stay) if own else (False, given)
    ahead = max(days, PLAN_DAYS)
    return remembered(selection, (place, ahead, is_wave, given), from_history)


def wards_of(selection: Selection, days: range) -> dict[Place, Ward]:
    """Those that keep the place's lists: its parts, if the data give each its own."""
    added, wards = _added(selection), {}
    for place in _keepers(selection, selection.place):
        known, on = patients_at(selection, place, len(days)), _within(selection, place, added)
        levers = Schedule.of(changes_of(selection, days, place), days)
        wards[place] = Ward.of(known, levers, np.array([on.get(day, np.nan) for day in days]))
    return wards


def effect_of_lists(selection: Selection, ahead: range) -> Array:
    """On each day's beds, and on its admissions."""
    effect = np.zeros((2, days := len(ahead)))
    for place, added in _added(selection).items():
        if selection.is_in_line(place.name):
            known = patients_at(selection, place, days)
            share = known.lists.kept * _share(selection, selection.place, place, days)
            more = share * [added[day] for day in ahead]
            effect += [known.shape.beds()[shape.PLANNED, :days, :days] @ more, more]
    return effect


def changes_of(selection: Selection, ahead: range, here: Place) -> list[Change]:
    """Those made here or above. A percentage holds for all, and patients are shared."""
    changes, day_of = [], selection.panel.day_of
    for place in (here, *selection.panel.tree.above(here)):
        for each in selection.changes_by_place.get(place, ()):
            first, last = day_of(each.start), day_of(each.end) if each.end else ahead[-1]
            if each.kind == "patients" and place != here:
                shared = each.amount * _share(selection, here, place, len(ahead))
                daily = zip(ahead, shared, strict=True)
                changes += [Change(each.kind, n, at, at) for at, n in daily if first <= at <= last]
            else:
                changes.append(Change(each.kind, each.amount, first, last if each.end else None))
    return changes


def _share(selection: Selection, part: Place, whole: Place, days: int) -> Array:
    """Of that whole's patients on each day's list, those who are in the part."""

    def weights(place: Place) -> Array:
        parts = adding_up(selection, place, selection.series) or [place]
        each = (patients_at(selection, part, days).lists.weights[:days] for part in parts)
        return np.asarray(sum(each))

    if whole not in selection.panel.tree.above(part):
        return np.ones(days)
    of_whole = remembered(selection, (whole, days, selection.stays), lambda: weights(whole))
    return np.asarray(np.minimum(weights(part) / of_whole, 1))


def _keepers(selection: Selection, place: Place) -> list[Place]:
    return adding_up(selection, place, PLANNED) or [place]


def _within(selection: Selection, whole: Place, added: Added) -> Counter[int]:
    together, tree = Counter[int](), selection.panel.tree
    for place in {whole, *tree.children(whole), *tree.parts_of(whole)} & added.keys():
        together.update(added[place])
    return together


def _added(selection: Selection) -> Added:
    return remembered(selection, (selection.lists, selection.stays), lambda: _shared_out(selection))


def _shared_out(selection: Selection) -> Added:
    """A sum's list is shared among its wards as theirs stand, so theirs are set first."""
    panel, added = selection.panel, defaultdict[Place, Counter[int]](Counter)
    entries = [(panel.find_place(each.place), each) for each in selection.lists]
    for place, entry in sorted(entries, key=lambda pair: -len(panel.tree.above(pair[0]))):
        day, keepers = panel.day_of(entry.day), _keepers(selection, place)
        now, weights = np.zeros((2, len(keepers), 1))
        for at, keeper in enumerate(keepers):
            lists, ahead = patients_at(selection, keeper, PLAN_DAYS).lists, day - selection.end - 1
            now[at] = lists.listed[ahead] + _within(selection, keeper, added)[day]
            weights[at] = now[at].clip(0) + TIE * lists.weights[ahead]
        sizes = apportioned(entry.patients * weights / weights.sum(), np.array([entry.patients]))
        for keeper, more in zip(keepers, (sizes - now)[:, 0], strict=True):
            added[keeper][day] += int(more)
    return added
