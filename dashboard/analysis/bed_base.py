"""For a board: each month's beds, beside last year's and those of the hardest winter."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.tightness import Days
from models.planning import bed_base


@dataclass(frozen=True)
class BedBase:
    """Beds that stay under the threshold on nine days in ten; NaN if unknown.

    `hard_winter` is for a repeat of the one that ended in the year `winter`.
    """

    needed: float
    last_year: float
    hard_winter: float = np.nan
    winter: int | None = None


def bed_base_of(analysis: Analysis, days: Days) -> BedBase:
    """For these of the forecast's days. Any what-if counts in the hard winter too."""
    history, threshold = analysis.forecast.history, analysis.pressure.threshold
    demand, dates = analysis.forecast.demand[:, days], analysis.days.start + days
    needed = bed_base.beds_needed(demand, threshold)
    before = bed_base.beds_needed(bed_base.last_year(history, dates), threshold)
    if (found := bed_base.worst_winter(history, dates)) is None:
        return BedBase(needed, before)
    changed = (demand.mean() + 1) / (analysis.baseline.forecast.demand[:, days].mean() + 1)
    return BedBase(needed, before, bed_base.beds_needed(changed * found[1], threshold), found[0])
