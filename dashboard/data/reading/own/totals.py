"""Puts the whole first, and marks the places that make it up, so that none is counted twice."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.data.dataset import CAPACITY_SERIES, Place
from dashboard.data.reading.cells.grid import Marks, Whole
from dashboard.data.reading.own import words
from dashboard.data.reading.own.choices import Answer, Choices, Findings
from dashboard.data.reading.own.rows import Tally, day_of
from dashboard.data.reading.own.sums import exact_sums, moves_with, tops_levels
from dashboard.data.reading.values.spelling import plain
from models.core.notes import info, warning
from models.core.observations import Array

OUR_TOTAL = "Total"
ALL_PLACES = "\0"  # holds a capacity that names no place, until the total is known
CLOSED_AFTER_DAYS = 28
_SAME_SIZE = 0.2
_VARIED = 4  # different counts; with no more, two places can be equal by chance
_FEWEST_ABSORBED = 10  # patients
_LEAP = 4  # times a place's usual change from one count to the next
_CROWDED = 1.25
_NEVER = date.max.toordinal()
_NAMES_SHOWN = 8


def with_total(
    tally: Tally, choices: Choices, findings: Findings
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    names = tally.places
    if len(names) == 1:
        return (Place(names[0], "place"),), tally.series
    if ALL_PLACES in names:
        return _with_whole_capacity(tally, names.index(ALL_PLACES), choices, findings)
    asides = [
        at for at, name in enumerate(names) if words.says(words.NO_PART, name.split(" / ")[-1])
    ]
    if 0 < len(asides) < len(names):
        return _with_asides(tally, asides, choices, findings)
    main = next(iter(tally.series.values()))
    sums = _called_sums(names, main)
    named = [at for at in sorted(sums) if words.says(words.EVERYWHERE, names[at])]
    exact = exact_sums(main)
    sums |= exact
    largest = int(np.nansum(main, axis=1).argmax())
    whole = named[0] if named else largest
    parts = [at for at in range(len(names)) if at not in sums and at != whole]
    adds_up = len(parts) > 1 and _adds_up(main[whole], main[parts])
    if not adds_up and tops_levels(main[whole], np.delete(main, whole, axis=0)):
        adds_up, parts = True, []  # which of the others are subtotals is not known
    if chosen := choices.options.get("total"):
        follows = chosen == "largest"
    else:
        follows = not (named or adds_up) and _follows(whole, parts, names, main, findings)
    findings.account.places |= {names[at]: info("own.left_out.subtotal") for at in sums}
    if named or adds_up or follows:
        findings.account.places.pop(names[whole], None)
        order = [whole, *(at for at in range(len(names)) if at != whole)]
        code = "own.note.total_found" if adds_up or len(parts) < 2 else "own.note.total_differs"
        findings.note((info if code.endswith("found") else warning)(code, place=names[whole]))
        places = [
            Place(names[at], "total" if at == whole else "place", is_part=at in parts)
            for at in order
        ]
        return tuple(places), {name: values[order] for name, values in tally.series.items()}
    twins = _twins(names, main, sums)
    findings.account.places |= {names[at]: info("own.left_out.subtotal") for at in twins}
    sums |= twins
    parts = [at for at in range(len(names)) if at not in sums]
    findings.note(info("own.note.total_added", place=OUR_TOTAL, count=len(parts)))
    if sums:
        subtotals = [names[at] for at in sorted(sums)][:_NAMES_SHOWN]
        findings.note((info if sums <= exact else warning)("own.note.subtotals", places=subtotals))
    rest = [at for at in parts if at != largest]
    doubtful = not chosen and largest in parts and len(rest) > 1
    if doubtful and _adds_up(main[largest], main[rest], within=0.1):
        findings.note(warning("own.note.nearly_total", place=names[largest]))
    _report_members(tally, parts, findings)
    places = [Place(name, "place", is_part=at not in sums) for at, name in enumerate(names)]
    series = {
        name: np.vstack([_total(name, tally, parts, findings), values])
        for name, values in tally.series.items()
    }
    return (Place(OUR_TOTAL, "total", added=True), *places), series


def _with_asides(
    tally: Tally, asides: list[int], choices: Choices, findings: Findings
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """An “Average” or an “of which” can be chosen as a place, but is in no total."""
    names = [tally.places[at] for at in asides]
    findings.note(info("own.note.asides", places=names[:_NAMES_SHOWN]))
    findings.account.places |= dict.fromkeys(names, info("own.left_out.aside"))
    others = {name: np.delete(values, asides, axis=0) for name, values in tally.series.items()}
    kept = [name for name in tally.places if name not in names]
    places, series = with_total(replace(tally, places=kept, series=others), choices, findings)
    series = {name: np.vstack([series[name], tally.series[name][asides]]) for name in series}
    return (*places, *(Place(name, "place", is_part=False) for name in names)), series


def _with_whole_capacity(
    tally: Tally, holder: int, choices: Choices, findings: Findings
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """One capacity beside several places is theirs together, if their patients fit in it."""
    rest = {name: np.delete(values, holder, axis=0) for name, values in tally.series.items()}
    rest = {name: values for name, values in rest.items() if not np.isnan(values).all()}
    kept = [name for at, name in enumerate(tally.places) if at != holder]
    places, series = with_total(replace(tally, places=kept, series=rest), choices, findings)
    for occupied, name in CAPACITY_SERIES.items():
        if occupied not in series or name not in tally.series:
            continue
        capacity, role = tally.series[name][holder], info(f"own.role.{name}")
        if (series[occupied][0] > _CROWDED * capacity).sum() > np.isfinite(capacity).sum() / 2:
            findings.note(warning("own.note.small_capacity", role=role))
        elif np.isfinite(capacity).any():
            series.setdefault(name, np.full_like(series[occupied], np.nan))[0] = capacity
            findings.note(info("own.note.whole_capacity", role=role))
    return places, series


def _follows(
    whole: int, parts: list[int], names: list[str], values: Array, findings: Findings
) -> bool:
    """Whether a place that is only close to the sum of the others is their total.

    A hospital is often as large as two others, but is then named as they are. A total is seldom
    less than its parts, so that is asked.
    """
    if len(parts) < 2 or not _adds_up(values[whole], values[parts], within=0.1):
        return False
    total = values[parts].sum(axis=0)
    if not moves_with(values[whole], total):
        return False
    if len(parts) > 2:
        return True
    endings = [plain(names[at]).split()[-1:] for at in (whole, *parts)]
    if endings[0] in endings[1:]:
        return False
    if (values[whole] < total).sum() <= 0.02 * (values[whole] >= total).sum():
        return True
    day = np.flatnonzero(~np.isnan(values[whole] + total))[-1]
    about = {"own": f"{values[whole, day]:.10g}", "sum": f"{total[day]:.10g}"}
    note = info("own.ask.total", place=names[whole], parts=[names[at] for at in parts], **about)
    raise findings.ask(note, (Answer.option("total", value) for value in ("largest", "sum")))


def _twins(names: list[str], values: Array, sums: set[int]) -> set[int]:
    """A region with one hospital repeats it. Other subtotals, or a shared name, show it is one."""
    first: dict[bytes, int] = {}
    twins = set()
    for at, row in enumerate(values):
        if at not in sums and np.unique(row[~np.isnan(row)]).size > _VARIED:
            other = first.setdefault(np.nan_to_num(row, nan=-1).tobytes(), at)
            one, two = ({*plain(names[place]).split()} for place in (at, other))
            if other != at and (sums or one < two or two < one):
                twins.add(other if one < two and other not in twins else at)
    return twins


def _called_sums(names: list[str], values: Array) -> set[int]:
    """Places named as totals, unless they are too small to be one, as a “Total Hip Unit” is."""
    sizes = np.nansum(values, axis=1) / np.maximum(np.isfinite(values).sum(axis=1), 1)
    whole = {at for at, name in enumerate(names) if words.says(words.EVERYWHERE, name)}
    called = whole | {at for at, name in enumerate(names) if _is_called_total(name, names)}
    others = np.delete(sizes, list(called))
    if not others.size:
        return set()
    return {at for at in called if sizes[at] >= 0.95 * (max if at in whole else min)(others)}


def _is_called_total(name: str, names: list[str]) -> bool:
    """“Total Care Hospital” is a name, unless other places are parts of a “Care Hospital”."""
    if not words.says(words.TOTAL, name):
        return False
    parts = plain(name).split()
    rest = " ".join(part for part in parts if not words.says(words.TOTAL, part))
    is_name = len(parts) > 2 and words.names_a_place(parts[-1])
    return not is_name or sum(rest in plain(other) for other in names) > 1


def _total(name: str, tally: Tally, parts: list[int], findings: Findings) -> Array:
    values, since = tally.series[name][parts], _since(tally, parts)
    occupancy = next((of for of, capacity in CAPACITY_SERIES.items() if capacity == name), None)
    if occupancy is None:
        if absent := [tally.places[at] for at in parts if np.isnan(tally.series[name][at]).all()]:
            role = info(f"own.role.{name}")
            findings.note(warning("own.note.part_absent", role=role, places=absent[:_NAMES_SHOWN]))
        return _sum(values, _is_open(values, since))
    held = np.take_along_axis(values, np.maximum(_last_known(values), 0), axis=1)
    # Everyone's patients against only some places' beds would look like an overflow.
    is_open = _is_open(tally.series.get(occupancy, tally.series[name])[parts], since)
    lacking = np.isnan(held) & is_open
    if lacking[:, -1].any():
        places = [tally.places[parts[at]] for at in np.flatnonzero(lacking[:, -1])[:_NAMES_SHOWN]]
        findings.note(warning("own.note.no_total_capacity", places=places))
    return np.where(lacking.any(axis=0), np.nan, _sum(held, is_open))


def _adds_up(whole: Array, parts: Array, within: float = 0.01) -> bool:
    days = (whole > 0) & ~np.isnan(parts).all(axis=0)
    complete = days & ~np.isnan(parts).any(axis=0)
    days = complete if complete.sum() >= days.sum() / 2 else days
    close = np.abs(np.nansum(parts[:, days], axis=0) - whole[days]) <= within * whole[days]
    return bool(days.any() and close.mean() >= 0.9)


def _last_known(values: Array) -> np.ndarray:
    """For each place and day, the latest day with a value; negative before the first."""
    return np.maximum.accumulate(np.where(np.isnan(values), -1, np.arange(values.shape[1])), axis=1)


def _is_open(values: Array, since: Whole) -> Marks:
    """A place counts from its first value until it is replaced, or silent for four weeks.

    One whose first counts were withheld was there `since` that day, with unknown numbers.
    """
    last, days = _last_known(values), np.arange(values.shape[1])
    is_open = (last >= 0) & (days - last <= CLOSED_AFTER_DAYS)
    is_open |= (last < 0) & (days >= since[:, None]) & (last[:, -1:] >= 0)
    for day, gone, _ in _handovers(values):
        is_open[gone, day:] &= last[gone, day:] >= day
    return np.asarray(is_open)


def _handovers(values: Array) -> Iterator[tuple[int, Whole, Whole]]:
    """Days on which places fall silent as new ones of their joint size start: a merger or split."""
    known = ~np.isnan(values)
    firsts, reported = known.argmax(axis=1), np.flatnonzero(known.any(axis=0))
    for day in np.unique(firsts[firsts > reported[:1].sum()]).tolist():
        before = reported[np.searchsorted(reported, day) - 1]
        gone, new = np.flatnonzero(known[:, before] & ~known[:, day]), np.flatnonzero(firsts == day)
        old_size, new_size = values[gone, before].sum(), values[new, day].sum()
        if gone.size and abs(new_size - old_size) <= _SAME_SIZE * old_size:
            yield day, gone, new
    yield from _takeovers(values, reported, firsts)


def _takeovers(values: Array, reported: Whole, firsts: Whole) -> Iterator[tuple[int, Whole, Whole]]:
    """Days on which a place or two fall silent, and another leaps by as many patients."""
    silent = np.isnan(values)[:, reported]
    stops = silent[:, 1:] & ~silent[:, :-1]
    for at in (np.flatnonzero(np.isin(stops.sum(axis=0), (1, 2))) + 1).tolist():
        day, gone = int(reported[at]), np.flatnonzero(stops[:, at - 1])
        size = values[gone, reported[at - 1]].sum()
        if at < 7 or size < _FEWEST_ABSORBED or (firsts == day).any():
            continue
        steps = np.diff(values[:, reported[max(at - CLOSED_AFTER_DAYS, 0) : at + 1]])
        leaps, seen = steps[:, -1], np.isfinite(steps[:, :-1]).sum(axis=1)
        usual = np.sqrt(np.nansum(steps[:, :-1] ** 2, axis=1) / np.maximum(seen, 1))
        leapt = np.flatnonzero((seen > 5) & (leaps > _LEAP * usual) & (leaps > size / 2))
        if leapt.size == 1 and (abs(leaps - size) <= _SAME_SIZE * size + 2 * usual)[leapt[0]]:
            yield day, gone, leapt


def _sum(values: Array, is_open: Marks) -> Array:
    total: Array = np.where(is_open, values, 0).sum(axis=0)
    total[~is_open.any(axis=0)] = np.nan
    return total.round(6)


def _since(tally: Tally, parts: list[int]) -> Whole:
    return np.array([tally.withheld.get(tally.places[at], _NEVER) - tally.first for at in parts])


def _report_members(tally: Tally, parts: list[int], findings: Findings) -> None:
    """Says when the total's places change, which it holds at its end, and if that comes early."""
    values = next(iter(tally.series.values()))[parts]
    # No place leaves or joins while the whole file is silent.
    latest = _last_known(np.fmax.reduce(values, axis=0, keepdims=True))[0]
    is_open = _is_open(values, _since(tally, parts))[:, np.maximum(latest, 0)]

    def named(places: Whole) -> list[str]:
        return [tally.places[parts[at]] for at in places[:_NAMES_SHOWN]]

    changes = np.diff(is_open.astype(np.int8), axis=1)
    for count, (day, gone, new) in enumerate(_handovers(values)):
        changes[gone, day - 1] = changes[new, day - 1] = 0
        if count < _NAMES_SHOWN:
            when = day_of(tally.first + day)
            findings.note(warning("own.note.replaced", old=named(gone), new=named(new), day=when))
    for code, change in (("own.note.joins", 1), ("own.note.leaves", -1)):
        days, places = np.nonzero(np.equal(changes.T, change))
        if days.size:
            when, count = day_of(tally.first + days[0] + 1), len(set(places))
            findings.note(warning(code, place=named(places)[0], day=when, count=count))
    totalled = np.flatnonzero(~np.isnan(_sum(values, is_open)))
    if not totalled.size:
        return
    end, last = totalled[-1], np.flatnonzero(~np.isnan(values).all(axis=0))[-1]
    when, held = day_of(tally.first + end), np.flatnonzero(is_open[:, end])
    if end < last:
        silent = named(np.flatnonzero(is_open[:, last] & np.isnan(values[:, last])))
        findings.note(warning("own.note.total_ends", day=when, days=int(last - end), places=silent))
    if held.size < len(parts):
        about = {"count": int(held.size), "of": len(parts), "places": named(held)}
        findings.note(warning("own.note.total_holds", day=when, **about))
    for at in np.flatnonzero(~is_open[:, end]):
        findings.account.places[tally.places[parts[at]]] = info("own.left_out.stopped")
