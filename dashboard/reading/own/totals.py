"""Puts the whole first, and marks the places that make it up, so that none is counted twice."""

from dataclasses import replace

import numpy as np

from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.panel.places import Place
from dashboard.reading.own import words
from dashboard.reading.own.choices import Answer, Choices, Log
from dashboard.reading.own.members import last_known, open_days, report_members, sum_open
from dashboard.reading.own.rows import Tally
from dashboard.reading.own.sums import exact_sums, moves_with, tops_levels
from dashboard.reading.values.spelling import plain
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

OUR_TOTAL = "Total"
ALL_PLACES = "\0"  # holds a capacity that names no place, until the total is known
_VARIED = 4  # different counts; with no more, two places can be equal by chance
_CROWDED = 1.25
_NAMES_SHOWN = 8


def with_total(
    tally: Tally, choices: Choices, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    names = tally.places
    if len(names) == 1:
        return (Place(names[0], "place"),), tally.series
    if ALL_PLACES in names:
        return _with_whole_capacity(tally, names.index(ALL_PLACES), choices, log)
    asides = [
        at for at, name in enumerate(names) if words.says(words.NO_PART, name.split(" / ")[-1])
    ]
    if 0 < len(asides) < len(names):
        return _with_asides(tally, asides, choices, log)
    main = next(iter(tally.series.values()))
    sums = _called_sums(names, main)
    named = [at for at in sorted(sums) if words.says(words.EVERYWHERE, names[at])]
    exact = exact_sums(main)
    sums |= exact
    largest = int(np.nansum(main, axis=1).argmax())
    whole = named[0] if named else largest
    parts = [at for at in range(len(names)) if at not in sums and at != whole]
    is_sum = len(parts) > 1 and adds_up(main[whole], main[parts])
    if not is_sum and tops_levels(main[whole], np.delete(main, whole, axis=0)):
        is_sum, parts = True, []  # which of the others are subtotals is not known
    if chosen := choices.options.get("total"):
        follows = chosen == "largest"
    else:
        follows = not (named or is_sum) and _follows(whole, parts, names, main, log)
    log.account.places |= {names[at]: info("own.left_out.subtotal") for at in sums}
    if named or is_sum or follows:
        log.account.places.pop(names[whole], None)
        order = [whole, *(at for at in range(len(names)) if at != whole)]
        code = "own.note.total_found" if is_sum or len(parts) < 2 else "own.note.total_differs"
        log.note(
            (info if code.endswith("found") else warning)(
                code, About.GIVEN_TOTAL, place=names[whole]
            )
        )
        places = [
            Place(names[at], "total" if at == whole else "place", is_part=at in parts)
            for at in order
        ]
        return tuple(places), {name: values[order] for name, values in tally.series.items()}
    twins = _twins(names, main, sums)
    log.account.places |= {names[at]: info("own.left_out.subtotal") for at in twins}
    sums |= twins
    parts = [at for at in range(len(names)) if at not in sums]
    log.note(info("own.note.total_added", About.TOTAL, place=OUR_TOTAL, count=len(parts)))
    if sums:
        subtotals = [names[at] for at in sorted(sums)][:_NAMES_SHOWN]
        log.note(
            (info if sums <= exact else warning)(
                "own.note.subtotals", About.SUBTOTALS, places=subtotals
            )
        )
    rest = [at for at in parts if at != largest]
    doubtful = not chosen and largest in parts and len(rest) > 1
    if doubtful and adds_up(main[largest], main[rest], within=0.1):
        log.note(warning("own.note.nearly_total", About.SUBTOTALS, place=names[largest]))
    report_members(tally, parts, log)
    places = [Place(name, "place", is_part=at not in sums) for at, name in enumerate(names)]
    series = {
        name: np.vstack([total_of(name, tally, parts, log), values])
        for name, values in tally.series.items()
    }
    return (Place(OUR_TOTAL, "total", added=True), *places), series


def _with_asides(
    tally: Tally, asides: list[int], choices: Choices, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """An “Average” or an “of which” can be chosen as a place, but is in no total."""
    names = [tally.places[at] for at in asides]
    log.note(info("own.note.asides", places=names[:_NAMES_SHOWN]))
    log.account.places |= dict.fromkeys(names, info("own.left_out.aside"))
    others = {name: np.delete(values, asides, axis=0) for name, values in tally.series.items()}
    kept = [name for name in tally.places if name not in names]
    places, series = with_total(replace(tally, places=kept, series=others), choices, log)
    series = {name: np.vstack([series[name], tally.series[name][asides]]) for name in series}
    return (*places, *(Place(name, "place", is_part=False) for name in names)), series


def _with_whole_capacity(
    tally: Tally, holder: int, choices: Choices, log: Log
) -> tuple[tuple[Place, ...], dict[str, Array]]:
    """One capacity beside several places is theirs together, if their patients fit in it."""
    rest = {name: np.delete(values, holder, axis=0) for name, values in tally.series.items()}
    rest = {name: values for name, values in rest.items() if not np.isnan(values).all()}
    kept = [name for at, name in enumerate(tally.places) if at != holder]
    places, series = with_total(replace(tally, places=kept, series=rest), choices, log)
    for occupied, name in CAPACITY_SERIES.items():
        if occupied not in series or name not in tally.series:
            continue
        capacity, role = tally.series[name][holder], info(f"own.role.{name}")
        if (series[occupied][0] > _CROWDED * capacity).sum() > np.isfinite(capacity).sum() / 2:
            log.note(warning("own.note.small_capacity", role=role))
        elif np.isfinite(capacity).any():
            series.setdefault(name, np.full_like(series[occupied], np.nan))[0] = capacity
            log.note(info("own.note.whole_capacity", role=role))
    return places, series


def _follows(whole: int, parts: list[int], names: list[str], values: Array, log: Log) -> bool:
    """Whether a place that is only close to the sum of the others is their total.

    A hospital is often as large as two others, but is then named as they are. A total is seldom
    less than its parts, so that is asked.
    """
    if len(parts) < 2 or not adds_up(values[whole], values[parts], within=0.1):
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
    raise log.ask(note, (Answer.option("total", value) for value in ("largest", "sum")))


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


def total_of(name: str, tally: Tally, parts: list[int], log: Log) -> Array:
    values = tally.series[name][parts]
    occupancy = next((of for of, capacity in CAPACITY_SERIES.items() if capacity == name), None)
    if occupancy is None:
        if absent := [tally.places[at] for at in parts if np.isnan(tally.series[name][at]).all()]:
            role = info(f"own.role.{name}")
            log.note(
                warning(
                    "own.note.part_absent", About.TOTAL, role=role, places=absent[:_NAMES_SHOWN]
                )
            )
        return sum_open(values, open_days(tally, name, parts))
    held = np.take_along_axis(values, np.maximum(last_known(values), 0), axis=1)
    # Everyone's patients against only some places' beds would look like an overflow.
    is_open = open_days(tally, occupancy if occupancy in tally.series else name, parts)
    lacking = np.isnan(held) & is_open
    if lacking[:, -1].any():
        places = [tally.places[parts[at]] for at in np.flatnonzero(lacking[:, -1])[:_NAMES_SHOWN]]
        log.note(warning("own.note.no_total_capacity", About.TOTAL, places=places))
    return np.where(lacking.any(axis=0), np.nan, sum_open(held, is_open))


def adds_up(whole: Array, parts: Array, within: float = 0.01) -> bool:
    days = (whole > 0) & ~np.isnan(parts).all(axis=0)
    complete = days & ~np.isnan(parts).any(axis=0)
    days = complete if complete.sum() >= days.sum() / 2 else days
    close = np.abs(np.nansum(parts[:, days], axis=0) - whole[days]) <= within * whole[days]
    return bool(days.any() and close.mean() >= 0.9)
