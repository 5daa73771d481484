"""Which places of a newer file are those of an older one, and what they are together."""

from dataclasses import replace

import numpy as np

from dashboard.panel.measures import FORECAST_SERIES
from dashboard.panel.panel import OWN, Panel
from dashboard.panel.places import ONLY_PLACE, OUR_TOTAL, Place, fold
from dashboard.reading.apply.rows import spelling_key
from dashboard.topics import About
from models.core.notes import Note, Refusal, warning
from models.core.observations import Array

NAMES_SHOWN = 8
_SAME_COUNTS = 0.02  # of the patients, for a place under another name
_SAME_SIZE = 0.2
_TELLING_DAYS = 3
_TELLING_PATIENTS = 20


def shared_series(older: Panel, newer: Panel) -> list[str]:
    return [name for name in FORECAST_SERIES if name in older.series and name in newer.series]


def renamings(older: Panel, newer: Panel) -> dict[str, str]:
    """The older name of each place that the newer file calls something else."""
    unnamed = [[p.name for p in each.places] == [ONLY_PLACE] for each in (older, newer)]
    if any(unnamed) and len(older.places) == len(newer.places):
        return {newer.places[0].name: older.places[0].name} if not all(unnamed) else {}
    old, new = ({p.name for p in each.places} for each in (older, newer))
    if any(unnamed) and not old & new:
        raise Refusal("merge.places_dropped" if unnamed[1] else "merge.places_gained")
    names: dict[str, str] = {}
    unlisted = [place for place in older.places if place.name not in new]
    spelt = {spelling_key(name): p.name for p in unlisted for name in (*p.aliases, p.name)}
    for place in (place for place in newer.places if place.name not in old):
        bare = (name for name in place.aliases if name in old - new)  # saved with no division
        known = spelt.get(spelling_key(place.name)) or next(bare, None)
        if known is not None and known not in names.values():
            names[place.name] = known
    gone, come = old - new - {*names.values()}, new - old - {*names}
    was, now = older.tree.whole, newer.tree.whole
    if was and now and was.name in gone and now.name in come:
        names[now.name] = was.name
    wholes = {each.name for each in (was, now) if each}
    return names | _by_counts(older, newer, gone - wholes, come - wholes)


def _by_counts(older: Panel, newer: Panel, gone: set[str], come: set[str]) -> dict[str, str]:
    """A ward that was renamed has the same counts on the shared days, and would count twice."""
    if not (gone and come and shared_series(older, newer)):
        return {}
    series = shared_series(older, newer)[0]
    rows = [row for row, place in enumerate(older.places) if place.name in gone]
    before = replace(older, series={series: older.series[series]})
    before_values = before.laid_out_as(
        replace(
            newer,
            places=tuple(older.places[row] for row in rows),
            series={series: np.empty((len(rows), newer.days))},
        )
    )[series]
    names = {}
    for place, values in zip(newer.places, newer.series[series], strict=True):
        if place.name in come:
            apart = np.abs(before_values - values)
            patients = np.where(np.isnan(apart), 0, before_values).sum(axis=1)
            days = np.isfinite(apart).sum(axis=1)
            is_same = np.nansum(apart, axis=1) <= _SAME_COUNTS * patients
            is_same &= (days >= _TELLING_DAYS) & (patients >= _TELLING_PATIENTS)
            if is_same.sum() == 1:
                names[place.name] = older.places[rows[int(is_same.argmax())]].name
    claimed = [*names.values()]
    return {new: old for new, old in names.items() if claimed.count(old) == 1}


def renamed(panel: Panel, names: dict[str, str]) -> Panel:
    """A ward keeps the name that it came with as an alias, by which the next file is known."""

    def rename(place: Place) -> Place:
        name = names.get(place.name, place.name)
        aliases = (place.name,) if place.is_part and fold(name) != fold(place.name) else ()
        return replace(place, name=name, aliases=(*place.aliases, *aliases))

    if not names:
        return panel
    return replace(
        panel,
        places=tuple(map(rename, panel.places)),
        ledger=replace(
            panel.ledger, cells={names.get(at, at): each for at, each in panel.ledger.cells.items()}
        ),
        place_calendars={names.get(at, at): code for at, code in panel.place_calendars.items()},
        place_units={(s, names.get(at, at)): unit for (s, at), unit in panel.place_units.items()},
    )


def without_doubles(older: Panel, newer: Panel) -> Panel:
    """`newer` less its new wards on the days of saved wards whose counts it no longer gives.

    They may be those wards renamed, split or merged, and the total would count their patients
    twice. A file with none of the saved wards is one of further wards, and stays whole.
    """
    listed = {place.name for place in newer.places}
    parts = {row: place.name for row, place in enumerate(older.places) if place.is_part}
    main = shared_series(older, newer)[0]
    was, now = (np.isfinite(each[main]) for each in (older.series, newer.laid_out_as(older)))
    has_stopped = _after_the_last(now)
    gone = [row for row in parts if (was[row] & has_stopped[row]).any()]
    if newer.releases or not (older.source == OWN and gone and listed & {*parts.values()}):
        return newer
    rows = {place.name: row for row, place in enumerate(older.places)}
    days = np.arange(newer.days) + older.day_of(newer.first_day)
    saved = older.series[main]
    is_present = (saved[:, days.clip(0, older.days - 1)] > 0) & (days >= 0) & (days < older.days)
    is_present &= has_stopped[:, days.clip(0, older.days - 1)]
    is_taken = is_present[gone].any(axis=0)
    is_double = np.zeros((len(newer.places), newer.days), bool)
    for at, place in enumerate(newer.places):
        if place.level != "total":
            is_known = np.isfinite(saved[rows[place.name]]) if place.name in rows else False
            is_double[at] = is_taken & (days < np.flatnonzero(is_known).min(initial=older.days))
    doubled = (is_double & np.isfinite(newer.series[main])).any(axis=1)
    if not doubled.any():
        return newer
    series = {name: np.where(is_double, np.nan, values) for name, values in newer.series.items()}
    kept = np.flatnonzero(~doubled | np.isfinite(series[main]).any(axis=1))
    note = warning(
        "merge.maybe_renamed",
        About.FILE_END,
        new=[newer.places[at].name for at in np.flatnonzero(doubled)[:NAMES_SHOWN]],
        old=[parts[row] for row in gone if is_present[row].any()][:NAMES_SHOWN],
        day=newer.date_of(int(np.flatnonzero(is_double.any(axis=0))[-1])),
    )
    return replace(
        newer,
        places=tuple(newer.places[at] for at in kept),
        series={name: values[kept] for name, values in series.items()},
        repairs=(*newer.repairs, note),
    )


def _after_the_last(is_known: np.ndarray) -> np.ndarray:
    return ~np.logical_or.accumulate(is_known[:, ::-1], axis=1)[:, ::-1]


def without_moved(older: Panel, newer: Panel) -> tuple[Panel, list[Note]]:
    """`older` less the counts that `newer` gives under another saved ward, or they would double."""
    if newer.releases or not (older.source == OWN and (shared := shared_series(older, newer))):
        return older, []
    is_part = np.array([[place.is_part] for place in older.places])
    old, new = (
        np.where(is_part, each[shared[0]], np.nan)
        for each in (older.series, newer.laid_out_as(older))
    )
    is_left = np.isfinite(old) & _after_the_last(np.isfinite(new)) & np.isfinite(new).any(axis=0)
    gone, is_moved = np.flatnonzero(is_left.any(axis=1)), np.zeros(old.shape, bool)
    for rows in (gone, *gone[:, None]) if gone.size else ():
        left = np.where(is_left[rows], old[rows], 0).sum(axis=0)
        is_moved[rows] |= is_left[rows] & _has_moved(left, old, new, rows)
    if not is_moved.any():
        return older, []
    series = {name: np.where(is_moved, np.nan, values) for name, values in older.series.items()}
    moved, days = (np.flatnonzero(is_moved.any(axis=axis)) for axis in (1, 0))
    kept = np.flatnonzero(~is_moved.any(axis=1) | np.isfinite(series[shared[0]]).any(axis=1))
    names = [older.places[row].name for row in moved[:NAMES_SHOWN]]
    note = warning("merge.moved", About.FILE_END, old=names, day=older.date_of(days[0]))
    places = tuple(older.places[row] for row in kept)
    return replace(older, places=places, series={n: v[kept] for n, v in series.items()}), [note]


def _has_moved(left: Array, old: Array, new: Array, rows: np.ndarray) -> bool:
    """Whether other wards gain, day by day, the patients `left` in these rows."""
    days = left > 0
    # A ward that was never counted beside them is one of them, under its other name.
    others = ~np.isfinite(old[:, np.isfinite(old[rows]).any(axis=0)]).any(axis=1)
    is_renamed = np.abs(np.nansum(new[others], axis=0) - left) <= _SAME_SIZE * left
    is_renamed &= np.isfinite(new[~others]).any()  # or it may be a file of another site
    # Any ward may be corrected by about the size of another, but not exactly, and for days.
    is_joined = np.abs(np.nansum(new - old, axis=0) - left) <= _SAME_COUNTS * left
    is_telling = days.sum() >= _TELLING_DAYS and left.sum() >= _TELLING_PATIENTS
    return bool(2 * (is_renamed | is_joined & is_telling)[days].sum() > days.sum())


def together(older: Panel, newer: Panel) -> tuple[Place, ...]:
    aliases: dict[str, tuple[str, ...]] = {}
    for place in (*older.places, *newer.places):
        aliases[place.name] = (*dict.fromkeys((*aliases.get(place.name, ()), *place.aliases)),)
    return tuple(replace(p, aliases=aliases.get(p.name, ())) for p in _listed(older, newer))


def _listed(older: Panel, newer: Panel) -> tuple[Place, ...]:
    """The older file says what is a part: in a few days, a ward can equal two others by chance."""
    guide, other = (older, newer) if len(older.places) > 1 else (newer, older)
    known = {place.name for place in guide.places}
    others = [place for place in other.places if place.name not in known]
    if not others or guide.source != OWN:
        return (*guide.places, *others)
    others = [place for place in others if not place.added]
    if guide.tree.whole:
        # A lone place is no part in its own file, and neither is one taken for the whole.
        return (
            *guide.places,
            *(replace(p, level="place", is_part=p.is_part or p == other.places[0]) for p in others),
        )
    if len(guide.places) == 1 and {"beds", "icu", "admissions"} & {*shared_series(older, newer)}:
        parts = (replace(place, is_part=True) for place in (*older.places, *newer.places))
        if OUR_TOTAL not in (older.places[0].name, newer.places[0].name):
            return (Place(OUR_TOTAL, "total", added=True), *parts)
    return (*guide.places, *others)
