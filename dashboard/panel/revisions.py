"""How far the newest week's first figure is usually revised, learnt from a panel's releases.

For each of the last 12 weeks that came out as the newest and has had a later release,

    revision = log((value now + 3) / (first value + 3)), in patients a week, within [-0.3, 0.6].

With n such weeks in all and k at a place, and a prior of 0 unless the source publishes one,

    common = (n * mean of all places + prior) / (n + 1)
    own    = (k * mean of the place + 3 * common) / (k + 3),

and the newest week is expected to end at exp(own) times its first figure.
"""

import math
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.releases import NO_CHANGES, FirstFigures, Releases
from models.core.lazy import cached_property
from models.core.observations import Array
from models.core.series import WEEK

WEEKS_LEARNT = 12
FEW_PATIENTS = 3  # so that 1 revised to 2 is no doubling
LIMITS = (-0.3, 0.6)  # beyond these, a release was wrong and not merely early
COMMON_WEIGHT = 3  # in weeks of a place's own
MOST_WEEKS_BEHIND = 4


class Revisions:
    """Of one series, at every place. It holds no panel, so that it can be cached under one."""

    def __init__(self, panel: Panel, releases: Releases, series: str) -> None:
        self._releases, self._series, self._places = releases, series, panel.places
        self._values, self._step = panel.series[series], panel.step_days
        self._units = [panel.unit_of(series, place) for place in panel.places]
        self._whole = panel.tree.whole
        known = np.isfinite(self._values)
        self.newest_days = panel.days - 1 - known[:, ::-1].argmax(axis=1)
        # A place that stopped long ago has had its revisions.
        self.is_current = self.newest_days >= panel.days - 1 - MOST_WEEKS_BEHIND * WEEK

    @cached_property
    def are_expected(self) -> bool:
        """Whether this is a live weekly source, or its releases have revised a recent figure."""
        changes = self._releases.changes.get(self._series, NO_CHANGES)
        is_recent = changes["day"] > self._values.shape[1] - WEEKS_LEARNT * WEEK
        is_shown = (np.isfinite(changes["before"]) & is_recent).any()
        return self._step == WEEK if self._releases.is_kept else bool(is_shown)

    @cached_property
    def factors(self) -> Array:
        """What to multiply each place's newest week by. It is 1 unless that is a first figure."""
        rows = range(len(self._places))
        if self._step != WEEK or not self.are_expected:
            return np.ones(len(rows))
        parts = [row for row in rows if self._places[row].is_part]
        seen = [self._seen(row) for row in rows]
        pooled = [seen[row] for row in parts or rows]
        weeks = len({day for each in pooled for day in each})
        mean = np.mean([size for each in pooled for size in each.values()] or [0])
        factors = np.ones(len(rows))
        for row in filter(self._is_first_figure, rows):
            common = (weeks * mean - math.log(self._first_share(row) or 1)) / (weeks + 1)
            own = list(seen[row].values())
            factors[row] = math.exp(
                (sum(own) + COMMON_WEIGHT * common) / (len(own) + COMMON_WEIGHT)
            )
        for row in (row for row in rows if self._is_total(row)):
            same_week = [part for part in parts if self.newest_days[part] == self.newest_days[row]]
            sizes = np.nan_to_num(self._values[same_week, self.newest_days[row]])
            if sizes.sum() > 0:
                factors[row] = np.average(factors[same_week], weights=sizes)
        return factors

    @cached_property
    def _first(self) -> list[FirstFigures]:
        releases, series = self._releases, self._series
        return [releases.first_figures(series, *each) for each in enumerate(self._values)]

    def _seen(self, row: int) -> dict[int, float]:
        """The revision of each week that can be learnt from, by its day."""
        if not self._releases.days:
            return {}
        first, unit = self._first[row], self._units[row]
        now = self._values[row, first.days]
        usable = np.isfinite(now) & (first.published < self._releases.days[-1].toordinal())
        usable &= first.days >= self.newest_days[row] - WEEKS_LEARNT * WEEK
        few = FEW_PATIENTS / unit.scale
        sizes = np.log((now[usable] + few) / (first.values[usable] + few)).clip(*LIMITS)
        return dict(zip(first.days[usable].tolist(), sizes.tolist(), strict=True))

    def _is_first_figure(self, row: int) -> bool:
        releases, first, day = self._releases, self._first[row], self.newest_days[row]
        if not self.is_current[row]:
            return False
        if self._first_share(row):
            return True
        if len(releases.days) < 2 or not first.days.size or first.days[-1] != day:
            return False
        is_fresh = releases.days[-1].toordinal() - first.published[-1] < WEEK
        return bool(is_fresh and first.values[-1] == self._values[row, day])

    def _first_share(self, row: int) -> float | None:
        return self._releases.first_shares.get((self._series, self._places[row].name))

    def _is_total(self, row: int) -> bool:
        return self._places[row] == self._whole and self._units[row].is_count


_learnt: WeakKeyDictionary[Panel, dict[str, Revisions]] = WeakKeyDictionary()


def revisions_of(panel: Panel, series: str) -> Revisions | None:
    """None unless the panel has a publisher's releases."""
    if panel.releases is None or not panel.releases.is_published:
        return None
    known = _learnt.setdefault(panel, {})
    if series not in known:
        known[series] = Revisions(panel, panel.releases, series)
    return known[series]
