"""The weekly model's constants as they were set without each group of seasons."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from unittest.mock import patch

from benchmarks.weekly.panels import FOLDS, fold_of
from models import Observations
from models.auto.seasonal import shipped
from models.auto.seasonal.network import Constants
from models.core.observations import Array

Forecaster = Callable[[Observations, int], Array]
SEASON_STARTS = 8  # in August


def season_of(day: date) -> int:
    return day.year - (day.month < SEASON_STARTS)


def read_folds(path: Path | None) -> Sequence[Constants]:
    """Those that `benchmarks.weekly.fit` saved, or else the shipped constants for every season."""
    return pickle.loads(path.read_bytes()) if path else [shipped()] * len(FOLDS)


@contextmanager
def unseen(season: int, folds: Sequence[Constants]) -> Iterator[None]:
    """Within it, `auto` has the weekly constants that were set without that season."""
    with patch("models.auto.seasonal.shipped", return_value=folds[fold_of(season)]):
        yield


def out_of_season(forecaster: Forecaster, path: Path | None) -> Forecaster:
    """For daily waves, in which the weekly member has a share."""
    folds = read_folds(path)

    def quantiles(place: Observations, origin: int) -> Array:
        assert place.calendar
        with unseen(season_of(place.calendar.date_of(origin)), folds):
            return forecaster(place, origin)

    return quantiles
