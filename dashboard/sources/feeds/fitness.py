"""Whether a reading may replace the last good one. A file that was cut short still parses."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from dashboard.panel.measures import FORECAST_SERIES
from dashboard.panel.panel import Panel
from dashboard.panel.places import fold
from dashboard.reading.own.members import CLOSED_AFTER_DAYS
from dashboard.sources.feeds.reading import Reading
from dashboard.topics import About
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_NAMES_SHOWN = 5
_RECENT_COUNTS = 7
_LOST_DIGIT = 5  # a count without its last digit is a tenth of itself, so well under a fifth
_SLACK = 0.1  # the share of its days, or of its patients, that an export may lose in a revision
_SLACK_OF_STAYS = 0.5  # they start with the longest stay, which may end on any day
_USEFUL_DAYS = 28


def objection(new: Reading, old: Reading | None, old_read_on: date) -> Note | None:
    if old and new.mark and new.mark == old.mark:  # these very files passed, or were accepted
        return None
    if unfinished := new.suspicion or _open_line(new, old):
        return unfinished
    if old is None:
        return None
    return _other_columns(new, old) or _lost_counts(
        new.panel, old.panel, old_read_on, new.is_one_file
    )


def has_lasted(cause: Note, failure: Note | None) -> bool:
    """Whether small places were also missing from an earlier day's export: they have closed."""
    earlier = failure and failure.values.get("cause")
    if not (isinstance(earlier, Note) and earlier.topic == cause.topic == About.SMALL_PLACES):
        return False
    then, now = earlier.values["until"], cause.values["until"]
    is_later = isinstance(then, date) and isinstance(now, date) and then < now
    return is_later and earlier.values["places"] == cause.values["places"]


def main_series(panel: Panel) -> str:
    return next(name for name in (*FORECAST_SERIES, *panel.series) if name in panel.series)


def last_counted(panel: Panel, until: date, row: int | slice = slice(None)) -> date | None:
    """Later days are planned or mistyped, and tell nothing of how far the counts have come."""
    values = panel.series[main_series(panel)][row, : max(panel.day_of(until) + 1, 0)]
    days = np.flatnonzero(np.isfinite(np.atleast_2d(values)).any(axis=0))
    return panel.date_of(days[-1]) if days.size else None


def _open_line(new: Reading, old: Reading | None) -> Note | None:
    """Some programs never end their last line. Then only a count that has shrunk shows a cut."""
    if new.ends_its_line is not False:
        return None
    if old and old.ends_its_line:
        return warning("feed.unfit.open_line")
    # The events of a day that has only begun are few too.
    levels = (v for name, v in new.panel.series.items() if not new.panel.measure_of(name).is_flow)
    rows = (row for values in levels for row in values)
    is_cut = not new.panel.is_of_stays and any(map(_lost_a_digit, rows))
    if is_cut or (old and _ends_lost_a_digit(new.panel, old.panel)):
        return warning("feed.unfit.open_line")
    return None


def _ends_lost_a_digit(new: Panel, old: Panel) -> bool:
    """The last line is of the first or the last day, whose counts we may have seen whole."""
    was = old.laid_out_as(new).get(name := main_series(new))
    if was is None or new.is_of_stays:
        return False
    before, now = was[:, [0, -1]], new.series[name][:, [0, -1]]
    return bool(((now > 0) & ((now == before // 10) | (now == before // 100))).any())


def _lost_a_digit(values: Array) -> bool:
    known = values[np.isfinite(values)]
    if known.size < 2 or np.isnan(values[-1]) or known[-1] == 0:
        return False
    return bool(_LOST_DIGIT * known[-1] <= known[-_RECENT_COUNTS - 1 : -1].min() >= 10)


def _other_columns(new: Reading, old: Reading) -> Note | None:
    roles = {fold(header): role for header, role in new.roles.items()}
    if changed := [header for header, role in old.roles.items() if roles.get(fold(header)) != role]:
        return warning("feed.unfit.columns", columns=changed[:_NAMES_SHOWN])
    return None


def _lost_counts(new: Panel, old: Panel, read_on: date, is_one_file: bool) -> Note | None:
    name = main_series(old)
    if name not in new.series:
        return warning("feed.unfit.series", series=info(f"series.{name}.name"))
    # The first few snapshots do not show whether they come daily or weekly.
    counts = np.isfinite(old.series[name]).any(axis=0).sum()
    if new.step_days != old.step_days and counts >= _RECENT_COUNTS:
        return warning("feed.unfit.step")
    before, now = last_counted(old, read_on), last_counted(new, date.max)
    if before and now and now < before:
        return warning("feed.unfit.earlier", day=now, before=before)
    if _starts_too_late(new, old, is_one_file):
        return warning("feed.unfit.later_start", day=new.first_day, before=old.first_day)
    shared = _Shared.of(new, old, read_on)
    fewer = shared.lost_patients()
    # A ward's only stay may simply have been corrected.
    if not old.is_of_stays and (places := shared.lost_places()[:_NAMES_SHOWN]):
        if fewer:
            return warning("feed.unfit.places", places=places)
        return warning("feed.unfit.small_places", About.SMALL_PLACES, places=places, until=now)
    return fewer


def _starts_too_late(new: Panel, old: Panel, is_one_file: bool) -> bool:
    """A window may move by whole months, and old files may be cleared out."""
    may_be_meant = (new.first_day.day == 1 or not is_one_file) and new.days >= _USEFUL_DAYS
    # A rolling window loses as many days as it gains.
    lost = old.day_of(new.first_day) - max((new.last_day - old.last_day).days, 0)
    slack = _SLACK_OF_STAYS if old.is_of_stays else _SLACK
    return not may_be_meant and lost > max(WEEK, slack * old.days)


@dataclass(frozen=True)
class _Shared:
    """The days that two readings share, at the places that were open in the old one.

    `was` and `are` are shaped (places, days). `newcomers` are each day's patients in places that
    have none in the old counts, which is where those of a renamed ward have gone.
    """

    names: list[str]
    was: Array
    are: Array
    newcomers: Array

    @classmethod
    def of(cls, new: Panel, old: Panel, read_on: date) -> Self:
        name, skipped = main_series(old), max(old.day_of(new.first_day), 0)
        end = max(min(old.day_of(read_on) + 1, old.days), skipped)
        was, are = old.series[name][:, :end], new.laid_out_as(old)[name][:, :end]
        is_open = np.nansum(was[:, -CLOSED_AFTER_DAYS:], axis=1) > 0
        rows = [row for row, place in enumerate(old.places) if is_open[row] and not place.added]
        counted = np.isfinite(old.laid_out_as(new)[name]).sum(axis=1)
        is_new = (counted == 0) & np.array([not place.added for place in new.places])
        newcomers = np.zeros(end - skipped)
        found = np.nansum(new.series[name][is_new], axis=0)[new.day_of(old.date_of(skipped)) :]
        newcomers[: found.size] = found[: newcomers.size]
        names = [old.places[row].name for row in rows]
        return cls(names, was[rows, skipped:], are[rows, skipped:], newcomers)

    def lost_places(self) -> list[str]:
        """Those whose counts now stop sooner, and whose patients are nowhere else."""
        days = np.arange(1, self.was.shape[1] + 1)
        ends = (days * np.isfinite(self.are)).max(axis=1, initial=0)
        lost = np.where((days > ends[:, None]) & (self.was > 0), self.was, 0)
        if np.minimum(self.newcomers, lost.sum(axis=0)).sum() >= (1 - _SLACK) * lost.sum():
            return []
        return [self.names[row] for row in np.flatnonzero(lost.any(axis=1))]

    def lost_patients(self) -> Note | None:
        """Over the later half of the days, since a window of stays is low at its start."""
        half = self.was.shape[1] // 2
        was, are = self.was[:, half:], self.are[:, half:]
        is_counted = np.isfinite(was).any(axis=0)
        if is_counted.sum() < _RECENT_COUNTS:
            return None
        before = np.nansum(was)
        now = np.nansum(are[np.isfinite(was)]) + self.newcomers[half:][is_counted].sum()
        if now < (1 - _SLACK) * before:
            return warning("feed.unfit.fewer", share=float(1 - now / before))
        return None
