"""Tells a file that was cut short from one that was revised."""

import pandas as pd

from dashboard.sources.public.source import Release

# Revisions remove a few values; a main series that lost more than this share was cut short.
_LARGEST_LOSS = 0.02


def holds_less(new: Release, held: Release, is_live: bool) -> bool:
    """A file's main series is its first, for each disease. Publishers rework the others freely.

    A live source may drop its oldest days, since its history keeps them.
    """
    if new.extent[0] < held.extent[0]:
        return True
    kinds = {name: name.rpartition(".")[2] for name in held.series}
    main = next(iter(kinds.values()))
    first = min(int(frame.index[0]) for frame in new.series.values()) if is_live else 0
    return any(
        _has_shrunk(new.series.get(name, pd.DataFrame()).loc[first:], held.series[name].loc[first:])
        for name, kind in kinds.items()
        if kind == main
    )


def _has_shrunk(new: pd.DataFrame, held: pd.DataFrame) -> bool:
    # A zero that is now unknown stood in for a missing value.
    placeholders = held.eq(0) & new.reindex_like(held).isna()
    return _count(new.notna()) < _count(held.notna() & ~placeholders) * (1 - _LARGEST_LOSS)


def _count(cells: pd.DataFrame) -> int:
    return int(cells.to_numpy().sum())
