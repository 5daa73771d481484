"""Whether a reading may replace the last good one. A file that was cut short still parses."""

from datetime import date

import numpy as np

from dashboard.data.dataset import FORECAST_SERIES, Dataset, fold
from dashboard.data.feeds.reading import Reading
from dashboard.data.overlap.stays import is_of_stays
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import EVENTS, WEEK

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
    return _other_columns(new, old) or _lost_counts(new.dataset, old.dataset, old_read_on)


def main_series(dataset: Dataset) -> str:
    return next(name for name in (*FORECAST_SERIES, *dataset.series) if name in dataset.series)


def last_counted(dataset: Dataset, until: date, row: int | slice = slice(None)) -> date | None:
    """Later days are planned or mistyped, and tell nothing of how far the counts have come."""
    values = dataset.series[main_series(dataset)][row, : max(dataset.day_of(until) + 1, 0)]
    days = np.flatnonzero(np.isfinite(np.atleast_2d(values)).any(axis=0))
    return dataset.date_of(days[-1]) if days.size else None


def _open_line(new: Reading, old: Reading | None) -> Note | None:
    """Some programs never end their last line. Then only a count that has shrunk shows a cut."""
    if new.ends_its_line is not False:
        return None
    if old and old.ends_its_line:
        return warning("feed.unfit.open_line")
    # The events of a day that has only begun are few too.
    levels = (values for name, values in new.dataset.series.items() if name not in EVENTS)
    rows = (row for values in levels for row in values)
    is_cut = not is_of_stays(new.dataset) and any(map(_lost_a_digit, rows))
    return warning("feed.unfit.open_line") if is_cut else None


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


def _lost_counts(new: Dataset, old: Dataset, read_on: date) -> Note | None:
    name = main_series(old)
    if name not in new.series:
        return warning("feed.unfit.series", series=info(f"series.{name}.name"))
    if new.step_days != old.step_days:
        return warning("feed.unfit.step")
    before, now = last_counted(old, read_on), last_counted(new, date.max)
    if before and now and now < before:
        return warning("feed.unfit.earlier", day=now, before=before)
    # The old counts on the new days, for the old places.
    skipped = max(old.day_of(new.first_day), 0)
    end = max(old.day_of(read_on) + 1, skipped)
    was, are = old.series[name][:, skipped:end], new.laid_out_as(old)[name][:, skipped:end]
    return _lost_places(was, are, old) or _lost_start(new, old) or _lost_patients(was, are, old)


def _lost_places(was: Array, are: Array, old: Dataset) -> Note | None:
    """Those whose counts now stop sooner. A ward's only stay may simply have been corrected."""
    days = np.arange(1, was.shape[1] + 1)
    ended, ends = ((days * known).max(axis=1, initial=0) for known in (was > 0, np.isfinite(are)))
    lost = [old.places[row] for row in np.flatnonzero(ends < ended)]
    if is_of_stays(old) or not (names := [place.name for place in lost if not place.added]):
        return None
    return warning("feed.unfit.places", places=names[:_NAMES_SHOWN])


def _lost_start(new: Dataset, old: Dataset) -> Note | None:
    """A rolling window loses as many days as it gains, or starts again with a month."""
    if new.first_day.day == 1 and new.days >= _USEFUL_DAYS:
        return None
    slack = _SLACK_OF_STAYS if is_of_stays(old) else _SLACK
    gained = max((new.last_day - old.last_day).days, 0)
    if old.day_of(new.first_day) - gained > max(WEEK, slack * old.days):
        return warning("feed.unfit.later_start", day=new.first_day, before=old.first_day)
    return None


def _lost_patients(was: Array, are: Array, old: Dataset) -> Note | None:
    """Over the later half of the shared days, since a window of stays is low at its start."""
    rows = [row for row, place in enumerate(old.places) if not place.added]
    was, are = (values[rows, values.shape[1] // 2 :] for values in (was, are))
    if np.isfinite(was).any(axis=0).sum() < _RECENT_COUNTS:
        return None
    before, now = np.nansum(was), np.nansum(are[np.isfinite(was)])
    if now < (1 - _SLACK) * before:
        return warning("feed.unfit.fewer", share=float(1 - now / before))
    return None
