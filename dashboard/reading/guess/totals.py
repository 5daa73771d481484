"""Which place is the whole, and which are sums of others."""

import numpy as np

from dashboard.reading.apply.rows import UNNAMED_PLACE, Tally
from dashboard.reading.apply.totals import Sums, adds_up, stated_sums, summable
from dashboard.reading.guess.sums import exact_sums, moves_with, tops_levels
from dashboard.reading.lexicon import says
from dashboard.reading.log import NAMES_SHOWN, Answer, Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.spelling import plain
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array
from models.core.series import WEEK

_BEYOND_CHANCE = 50  # patients; so many seldom equal a sum by chance
_VARIED = 4  # different counts; with no more, two places can be equal by chance


def guess_total(tally: Tally, recipe: Recipe, log: Log) -> None:
    """Under a complete recipe too, if the file has a sum that the recipe does not know."""
    if (counts := summable(tally)) is None or len(names := counts.places) < 2:
        return
    whole, stated = stated_sums(recipe, names) if recipe.complete else (None, set())
    if recipe.complete and (whole is not None or not _has_other_sums(counts, stated, recipe)):
        return
    whole, sums = _guess(names, counts.main, recipe.options.get("total"), log)
    log.settled["whole"] = "" if whole is None else names[whole]
    log.settled["subtotals"] = tuple(names[at] for at in sorted(sums | stated - {whole}))


def _has_other_sums(tally: Tally, stated: set[int], recipe: Recipe) -> bool:
    """A sum that is new or renamed would be added to its parts. In a few days, any can seem one."""
    names, main = tally.places, tally.main
    if _called_sums(names, main) - stated:
        return True
    parts = np.delete(main, [*stated], axis=0)
    if recipe.whole and len(parts) > 2:
        largest = np.nansum(parts, axis=1).argmax()
        if adds_up(parts[largest], np.delete(parts, largest, axis=0)):
            return True
    is_telling = main.shape[1] >= WEEK or not {*recipe.subtotals} <= {*names}
    return is_telling and bool(exact_sums(main) - stated)


def _guess(names: list[str], main: Array, chosen: str | None, log: Log) -> Sums:
    called, exact = _called_sums(names, main), exact_sums(main)
    named = [at for at in sorted(called) if says(names[at], "everywhere")]
    largest, sums = int(np.nansum(main, axis=1).argmax()), called | exact
    whole = named[0] if named else largest
    parts = [at for at in range(len(names)) if at not in sums and at != whole]
    if len(parts) > 1 and adds_up(main[whole], main[parts]):
        return whole, sums - {whole}
    # A second geography may lack the few patients who have no address.
    is_near = whole in sums and tops_levels(main[whole], main[parts], within=0.1)
    if is_near or tops_levels(main[whole], np.delete(main, whole, axis=0)):
        return whole, {*range(len(names))} - {whole}  # which of them are subtotals is not known
    if named or (chosen == "largest" if chosen else _follows(whole, parts, names, main, log)):
        return whole, sums - {whole}
    if sums := sums | _twins(names, main, sums):
        subtotals = [names[at] for at in sorted(sums)][:NAMES_SHOWN]
        say = info if sums <= exact else warning
        log.note(say("own.note.subtotals", About.SUBTOTALS, places=subtotals))
    rest = [at for at in range(len(names)) if at not in sums and at != largest]
    is_open = not chosen and largest not in sums and len(rest) > 1
    if is_open and adds_up(main[largest], main[rest], within=0.1):
        log.note(warning("own.note.nearly_total", About.SUBTOTALS, place=names[largest]))
    return None, sums


def _follows(whole: int, parts: list[int], names: list[str], values: Array, log: Log) -> bool:
    """Whether a place that is only close to the sum of the others is their total.

    A hospital is often as large as two others, but is then named as they are. A total is seldom
    less than its parts, so that is asked.
    """
    known = np.nan_to_num(values[parts])  # counts under 5 may be withheld
    if len(parts) > 2 and _often_equal(values[whole], known.sum(axis=0)):
        return True
    is_close = any(adds_up(values[whole], each, within=0.1) for each in (values[parts], known))
    if len(parts) < 2 or not is_close:
        return False
    often_withheld = np.isnan(values[parts]).any(axis=0).mean() > 0.5
    total = (known if often_withheld else values[parts]).sum(axis=0)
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


def _often_equal(whole: Array, total: Array) -> bool:
    """A total stays one through a spell in which its parts are miswritten."""
    busy = whole >= _BEYOND_CHANCE
    equal = whole[busy & (whole == total)]
    return bool(np.unique(equal).size >= WEEK and equal.size > busy.sum() / 3)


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
    whole = {at for at, name in enumerate(names) if says(name, "everywhere")}
    called = whole | {at for at, name in enumerate(names) if _is_called_total(name, names)}
    called |= {at for at in range(len(names)) if _holds_its_wards(at, names, values)}
    others = np.delete(sizes, list(called))
    if not others.size:
        return set()
    return {at for at in called if sizes[at] >= 0.95 * (max if at in whole else min)(others)}


def _holds_its_wards(at: int, names: list[str], values: Array) -> bool:
    """A division's row with no ward may be its total, or patients whose ward is unknown."""
    if (division := names[at].removesuffix(UNNAMED_PLACE)) == names[at] or not division:
        return False
    wards = [row for row, name in enumerate(names) if name.startswith(division) and row != at]
    return adds_up(values[at], values[wards])


def _is_called_total(name: str, names: list[str]) -> bool:
    """“Total Care Hospital” is a name, unless other places are parts of a “Care Hospital”."""
    if not says(name, "total"):
        return False
    parts = plain(name).split()
    rest = " ".join(part for part in parts if not says(part, "total"))
    is_name = len(parts) > 2 and says(parts[-1], "a_place")
    return not is_name or sum(rest in plain(other) for other in names) > 1
