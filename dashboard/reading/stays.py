"""A list of stays as a tally. Some facts are of one export, and are found anew in each."""

from dataclasses import replace

import numpy as np

from dashboard.panel.ledger import Ledger
from dashboard.panel.measures import Measure
from dashboard.reading.apply.rows import Tally, day_of, read_places
from dashboard.reading.apply.stays.cohorts import bookings_by_place, stays_by_place
from dashboard.reading.apply.stays.counting import Frame, count_listed, count_stays, visits_among
from dashboard.reading.apply.stays.transfers import join_transfers
from dashboard.reading.apply.stays.unentered import estimate_departures
from dashboard.reading.apply.stays.usable import (
    Stays,
    add_other_ends,
    is_daily_list,
    stay_rows,
    well_dated,
)
from dashboard.reading.check.endings import check_endings, never_closed
from dashboard.reading.check.swaps import unswapped_stays
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.stays.bookings import never_came
from dashboard.reading.guess.stays.details import id_is_of_a_stay, row_id
from dashboard.reading.guess.stays.moments import first_day, last_day, moved, stops_early
from dashboard.reading.guess.stays.visits import guess_visits
from dashboard.reading.limits import check_extent
from dashboard.reading.values.dates import BLANK
from models.core.notes import Refusal, info, warning


def read_stays(draft: Draft) -> Tally:
    every = unswapped_stays(Stays.of(draft.table), draft)
    add_other_ends(every)
    rows = stay_rows(every, row_id(draft))
    never, coming = never_came(every, rows)
    stays = every.take(kept := well_dated(every, rows & ~never))
    places, names = read_places(stays.table)
    if len(names) > max(5, len(places) / 2):
        raise Refusal("own.places_are_patients", remedy="place")
    frame = Frame(places, names, first_day(stays), last_day(stays, booked := every.start[coming]))
    check_extent(len(names), frame.last - frame.first + 1)
    if is_daily_list(stays.table):
        return count_listed(stays, places, names)
    is_told = draft.given.exported or draft.given.options.get("own_day") == "whole"
    if not is_told and (frame.last in booked or stops_early(stays, frame.last)):
        draft.log.unfinished_day = day_of(frame.last)

    guess_visits(stays, draft)
    visits = visits_among(Stays(replace(stays.table, recipe=draft.recipe), stays.days))
    tally = Tally(frame.first, names, {})
    if not visits.all():
        tally = _of_inpatients(stays.take(~visits), replace(frame, places=places[~visits]), draft)
        frame = replace(frame, last=frame.first + tally.main.shape[1] - 1)
    if coming.any() and tally.series:
        listed = (kept | never) & (every.start > BLANK)
        lists = bookings_by_place(every.take(listed), coming[listed], frame)
        ledger = replace(Ledger.sum([lists, tally.ledger]), morning=tally.ledger.morning)
        tally = replace(tally, ledger=ledger)
    series = {"attendances": frame.events(stays.start, visits)} if visits.any() else {}
    series |= tally.series
    measures = {name: replace(Measure.of(name), origin="stays") for name in series}
    return replace(tally, series=series, measures=measures)


def _of_inpatients(stays: Stays, frame: Frame, draft: Draft) -> Tally:
    table, days, log = stays.table, stays.days, draft.log
    if "discharged" in days and (stays.end <= BLANK).all():
        raise Refusal("own.none_ended")  # today's patients alone would look like a rising wave
    if {"icu_admitted", "icu_discharged"} <= {*days}:
        ended = (days["icu_discharged"] == BLANK) & (stays.end >= days["icu_admitted"])
        days["icu_discharged"][ended] = stays.end[ended]
    has_id = "stay_id" in table
    parts = join_transfers(stays, id_is_of_a_stay(draft)) if has_id else moved(stays, frame.places)
    if "nights" in table and table.header("admitted") != table.header("discharged"):
        log.note(info("stays.nights", column=table.header("nights")))
    log.note(info("own.note.stays", count=len(table) - int(np.sum(parts.get("admitted", 0)))))
    unsure, gone = np.zeros(len(table), bool), None
    if "discharged" in days:
        end, frame = check_endings(stays, frame)
        if (unsure := never_closed(stays, end, frame)).any():
            gone = estimate_departures(stays.start, end, unsure, frame, log)
    else:
        log.note(warning("own.note.no_discharges"))
    series = count_stays(stays, frame, parts, unsure, gone)
    ledger = stays_by_place(stays, frame, parts) if "discharges" in series else Ledger()
    return Tally(frame.first, frame.names, series, ledger=ledger)
