"""Stays, added up to the patients and admissions of each day."""

from dataclasses import replace

import numpy as np

from dashboard.panel.ledger import Ledger
from dashboard.panel.measures import Measure
from dashboard.reading import words
from dashboard.reading.apply.account import account_for_columns
from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import STRAY_DAYS, Tally, day_of, read_places
from dashboard.reading.apply.stays import endings
from dashboard.reading.apply.stays.bookings import routes
from dashboard.reading.apply.stays.cohorts import (
    Listed,
    bookings_by_place,
    last_morning,
    stays_by_place,
)
from dashboard.reading.apply.stays.daily_lists import count_listed, is_daily_list
from dashboard.reading.apply.stays.moments import stops_early
from dashboard.reading.apply.stays.transfers import join_transfers
from dashboard.reading.apply.stays.unentered import estimate_departures
from dashboard.reading.apply.stays.usable import usable_stays
from dashboard.reading.apply.stays.visits import find_visits
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.limits import check_extent
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_FEW_STAYS = 3
_RECENT_DAYS, _YEAR = 14, 365
_EXPECTED_ADMISSIONS = 4


def read_stays(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> Tally:
    if _is_chosen_list(grid, roles, recipe):
        roles.columns["discharged"] = roles.columns.pop("date")
    grid, days, listed = usable_stays(grid, roles, recipe, log)
    places, names = read_places(grid, roles, log)
    if len(names) > max(5, len(grid) / 2):
        raise Refusal("own.places_are_patients", remedy="place")
    visits = find_visits(grid, days, recipe, log)
    first, last = _first_day(days["admitted"], log), _last_day(days, listed, recipe, log)
    check_extent(len(names), last - first + 1)
    is_told = recipe.exported or recipe.options.get("own_day") == "whole"
    has_more_to_come = listed and (listed.due[listed.coming] == last).any()
    if not is_told and (has_more_to_come or stops_early(grid, roles, days, last)):
        log.unfinished_day = day_of(last)

    def per_day(when: Whole, rows: Marks) -> Array:
        rows = rows & (when > BLANK) & (when <= last)
        cells = places[rows] * (last - first + 1) + np.maximum(when[rows] - first, 0)
        counts = np.bincount(cells, minlength=len(names) * (last - first + 1))
        return counts.reshape(len(names), -1).astype(float)

    series = {}
    if visits is not None:
        series["attendances"] = per_day(days["admitted"], visits & (days["admitted"] >= first))
        if visits.all():
            return _of_stays(first, names, series)
        grid, days = grid.take(~visits), {role: values[~visits] for role, values in days.items()}
        places = places[~visits]
    if "discharged" in days and (days["discharged"] <= BLANK).all():
        raise Refusal("own.none_ended")  # today's patients alone would look like a rising wave
    if _may_date_a_list(roles) and is_daily_list(days["admitted"], days["discharged"]):
        log.notes = [note for note in log.notes if note.topic != About.ASSUMED_ROLE]
        log.note(warning("stays.daily_list", column=roles.header("discharged")))
        roles.columns["date"] = roles.columns.pop("discharged")
        log.columns = {role: roles.headers[at] for role, at in roles.columns.items()}
        account_for_columns(grid, roles, log)
        return count_listed(days["discharged"], places, names)
    if "icu_admitted" in days and "icu_discharged" in days and "discharged" in days:
        ended = (days["icu_discharged"] == BLANK) & (days["discharged"] >= days["icu_admitted"])
        days["icu_discharged"][ended] = days["discharged"][ended]
    continuing = join_transfers(grid, roles, days, places, log)
    gone = None
    if "nights" in roles.columns:
        log.note(info("stays.nights", column=roles.header("nights")))
    unsure = none = np.zeros(len(grid), bool)
    log.note(info("own.note.stays", count=len(grid) - int(np.sum(continuing.get("admitted", 0)))))
    if "discharged" not in days:
        log.note(warning("own.note.no_discharges"))
    else:
        start, end = days["admitted"], days["discharged"]
        closing = endings.closing_day(start, end)
        if closing is not None and closing > first:
            # Those who did leave that day cannot be told from those who stayed.
            last = min(last, closing - 1)
            count = int((end == closing).sum())
            log.note(warning("stays.closed", About.FILE_END, count=count, day=day_of(closing)))
            end = np.where(end == closing, BLANK, end)
        else:
            endings.check_open_are_listed(start, end, last, log)
        unsure = endings.never_closed(start, end, first, last, recipe, log)
        if unsure.any():
            gone = estimate_departures(start, end, unsure, places, first, last, log)

    for prefix, present in (("", "beds"), ("icu_", "icu")):
        if (entries := days.get(f"{prefix}admitted")) is not None:
            new = ~continuing.get(f"{prefix}admitted", none)
            series[f"{prefix}admissions"] = per_day(entries, new & (entries >= first))
            if (exits := days.get(f"{prefix}discharged")) is not None:
                came = (entries > BLANK) & ~(unsure & (exits == BLANK))
                series[present] = np.cumsum(per_day(entries, came) - per_day(exits, came), axis=1)
                if present == "beds" and gone is not None:
                    series[present] += np.cumsum(per_day(entries, unsure & (entries >= first)), 1)
                    series[present][: len(gone)] -= gone
                    np.maximum(series[present], 0, out=series[present])
    if "beds" in series and not unsure.any():  # with ends missing, it would be too low
        left = ~continuing.get("discharged", none) & (days["discharged"] >= first)
        series["discharges"] = per_day(days["discharged"], left)
    if (known := routes(grid, roles)) and (known[0] | known[1]).any():
        new = ~continuing.get("admitted", none) & (days["admitted"] >= first)
        series["planned_admissions"] = per_day(days["admitted"], new & known[0])
    elif known:
        log.note(warning("stays.unknown_kinds", column=roles.header("kind")))
    tally = _of_stays(first, names, {n: each[:, : last - first + 1] for n, each in series.items()})
    ledger = bookings_by_place(listed, names, last, roles, recipe, log) if listed else Ledger()
    if "discharges" in series:
        planned, new = known[0] if known else none, ~continuing.get("admitted", none)
        ends = days.get("gone", days["discharged"])
        ends = np.where(ends > last, BLANK, ends)
        stays = stays_by_place(names, places[new], planned[new], days["admitted"][new], ends[new])
        morning = last_morning(grid, roles, days, planned, last, recipe)
        ledger = replace(Ledger.sum([ledger, stays]), morning=morning)
    return replace(tally, ledger=ledger)


def _of_stays(first: int, places: list[str], series: dict[str, Array]) -> Tally:
    measures = {name: replace(Measure.of(name), origin="stays") for name in series}
    return Tally(first, places, series, measures=measures)


def _is_chosen_list(grid: Grid, roles: Roles, recipe: Recipe) -> bool:
    """A list's roles as the preview shows them, and as an upload stores them."""
    if "date" not in roles.columns or "discharged" in roles.columns:
        return False
    columns = [grid.columns[roles.columns[role]] for role in ("admitted", "date")]
    start, listed = read_dates(grid, columns, recipe, Log())
    dated = (start > BLANK) & (listed > BLANK)
    return is_daily_list(start[dated], listed[dated])


def _may_date_a_list(roles: Roles) -> bool:
    header = roles.header("discharged")
    return bool(header) and not (words.says(words.EXIT, header) or words.says(words.END, header))


def _first_day(admitted: Whole, log: Log) -> int:
    """A few very long stays, or mistyped years, must not add months of empty beds."""
    earliest = np.sort(admitted)[: max(admitted.size // 100, _FEW_STAYS) + 1]
    gaps = np.flatnonzero(np.diff(earliest) > STRAY_DAYS)
    if not gaps.size or admitted.size < 10 * _FEW_STAYS:
        return int(earliest[0])
    early = int(gaps[-1]) + 1
    log.note(warning("own.note.early_stays", count=early, day=day_of(earliest[early])))
    return int(earliest[early])


def _last_day(days: dict[str, Whole], listed: Listed | None, recipe: Recipe, log: Log) -> int:
    """The last date in the file, unless admissions stop too abruptly before it to be complete."""
    admitted = days["admitted"]
    newest, last = int(admitted.max()), max(int(values.max()) for values in days.values())
    if moment := recipe.export_moment:
        last = moment.toordinal()
    rate = (admitted > newest - _RECENT_DAYS).sum() / _RECENT_DAYS
    longest_pause = np.diff(np.unique(admitted[admitted > newest - _YEAR])).max(initial=1) - 1
    resume = listed and listed.coming.any() and listed.due[listed.coming].min() >= last
    if (last - newest) * rate < _EXPECTED_ADMISSIONS or last - newest <= longest_pause or resume:
        return last
    log.note(info("own.note.stays_end", About.FILE_END, day=day_of(newest)))
    return newest
