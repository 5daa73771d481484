"""The whole of two files. A newer file's sum may lack a ward, so the parts are added up again."""

from collections.abc import Mapping

import numpy as np

from dashboard.panel.measures import PERCENT_SERIES, REPORTING
from dashboard.panel.panel import Panel
from dashboard.reading.apply.members import report_members
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.totals import adds_up, total_of
from dashboard.reading.log import Log
from dashboard.topics import About
from models.core.notes import Note, info
from models.core.observations import Array


def add_up(
    both: Panel, old: Mapping[str, Array], new: Mapping[str, Array], newer: Panel
) -> list[Note]:
    """Sets the first row of `both`, in which `new` lies over `old`. All three have one shape."""
    whole = both.tree.whole
    if whole is None:
        return []
    parts = both.rows_of(both.tree.parts)
    shares = *PERCENT_SERIES, REPORTING
    counts = {name: values for name, values in both.series.items() if name not in shares}
    is_given = any(place.name == whole.name and not place.added for place in newer.places)
    tally = Tally(both.first_day.toordinal(), [place.name for place in both.places], counts)
    log = Log()
    for name, values in counts.items():
        if np.isnan(values[parts]).all() and whole.added:
            continue  # one capacity for all places
        before, given = old[name][0], new[name][0] if is_given else np.nan
        is_touched = (np.isfinite(new[name]) & (new[name] != old[name]))[parts].any(axis=0)
        if whole.added or adds_up(before, old[name][parts]):
            summed = total_of(name, tally, parts, log)
            # A place whose first counts were withheld left its file's total unknown.
            has_all_begun = np.maximum.accumulate(np.isfinite(values[parts]), axis=1).all(axis=0)
            for each in (old[name], new[name]):
                is_withheld = np.isnan(each[0]) & np.isfinite(each[parts]).any(axis=0)
                if np.isfinite(each[0]).any():
                    summed[is_withheld & ~has_all_begun] = np.nan
            before = np.where(is_touched | (np.isnan(before) & whole.added), summed, before)
        values[0] = np.where(np.isnan(given), before, given)
    if is_given or not (parts and counts):
        return []
    report_members(tally, parts, log)
    added = [
        info("own.note.total_added", About.TOTAL, place=whole.name, count=len(parts))
    ] * whole.added
    return [*added, *log.notes]
