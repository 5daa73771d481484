"""Counts from a changing share of hospitals, so that fewer reports never pass for fewer patients.

A place's usual share is the median of its past year's usable weeks. A count is

    kept                             if share ≥ 0.9 × usual
    multiplied by usual / share      if it is lower
    unknown                          if share < 0.5

Counts are not raised to all hospitals: the publisher's totals, and the hubs' targets, are not.
"""

import numpy as np
import pandas as pd

LEAST_SHARE = 0.5
USUAL_WEEKS = 52
# Shares waver by a few points, mostly through small hospitals that hold few of the patients.
NOTABLE_FALL = 0.9


def as_fractions(shares: pd.DataFrame, hospitals: pd.DataFrame | None = None) -> pd.DataFrame:
    """The CDC writes both 0.79 and 79, even within a column.

    So 0.8 could be either. If `hospitals` counts those that reported, a lone one settles it,
    provided that the place is known to have had many more.
    """
    is_percent = shares > 1
    if hospitals is not None:
        is_percent |= hospitals * 20 < hospitals.cummax() * shares
    return shares.mask(is_percent, shares / 100)


def factors(shares: pd.DataFrame) -> pd.DataFrame:
    """What to multiply each week's count by: 1 where the share is unknown, NaN to withhold it."""
    usable = shares.where(shares >= LEAST_SHARE)
    usual = usable.rolling(USUAL_WEEKS, min_periods=1).median().shift()
    raised = (usual / usable).where(usable < NOTABLE_FALL * usual, 1.0)
    return raised.mask(shares < LEAST_SHARE, np.nan)
