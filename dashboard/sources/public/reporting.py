"""Counts from a changing share of hospitals, so that fewer reports never pass for fewer patients.

A place's usual share is the median of its past year's usable weeks. A count is

    kept                             if share ≥ 0.9 × usual
    multiplied by usual / share      if it is lower
    unknown                          if share < 0.5

Small hospitals may be the ones missing. So where the beds of those that reported are known, the
factor is the usual beds / those beds instead.

Counts are not raised to all hospitals: the publisher's totals, and the hubs' targets, are not.
"""

import numpy as np
import pandas as pd

from dashboard.panel.screening.unknown import NOTABLE_FALL, USUAL_REPORTS

LEAST_SHARE = 0.5
RECENT_WEEKS = 8  # for the usual beds, which drift more than shares do
# Beds that barely fell, or that all but vanished, are not those of the hospitals that reported.
_BY_BEDS = 1.01, 4


def as_fractions(shares: pd.DataFrame, hospitals: pd.DataFrame | None = None) -> pd.DataFrame:
    """The CDC writes both 0.79 and 79, even within a column.

    So 0.8 could be either. If `hospitals` counts those that reported, a lone one settles it,
    provided that the place is known to have had many more.
    """
    is_percent = shares > 1
    if hospitals is not None:
        is_percent |= hospitals * 20 < hospitals.cummax() * shares
    return shares.mask(is_percent, shares / 100)


def factors(shares: pd.DataFrame, beds: pd.DataFrame | None = None) -> pd.DataFrame:
    """What to multiply each week's count by: 1 where the share is unknown, NaN to withhold it."""
    usable = shares.where(shares >= LEAST_SHARE)
    usual = usable.rolling(USUAL_REPORTS, min_periods=1).median().shift()
    has_fallen, raised = usable < NOTABLE_FALL * usual, usual / usable
    if beds is not None:
        full = beds.where(usable.notna() & ~has_fallen)
        by_beds = full.rolling(RECENT_WEEKS, min_periods=1).median().ffill().shift() / beds
        raised = by_beds.where((by_beds > _BY_BEDS[0]) & (by_beds < _BY_BEDS[1]), raised)
    return raised.where(has_fallen, 1.0).mask(shares < LEAST_SHARE, np.nan)
