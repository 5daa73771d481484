"""A live source's downloads as versions of a history, so that past forecasts can be replayed."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from dashboard.history.packing import Contents
from dashboard.history.released import bring_releases
from dashboard.history.store import SOURCE, Histories, name_of
from dashboard.history.versions import Action, Step
from dashboard.panel.panel import Panel
from dashboard.sources.public.source import Release, Source
from models.core.notes import Refusal


class KeptReleases:
    """`downloaded` is when the files were last found to be the newest, in seconds since 1970."""

    def __init__(self, source: Source, histories: Histories, cache: Path) -> None:
        self._source, self._histories, self._cache = source, histories, cache

    def keep(self, files: Mapping[str, Release], downloaded: float) -> None:
        """For every disease, so that a record has no hole where nobody looked at one."""
        with suppress(Refusal):  # whoever asks for these data is told why there are none
            if files and (first := self._source.panel(files)).releases:
                self.added_to(first, downloaded)
                for disease in first.diseases.keys() - {first.disease}:
                    self.added_to(self._source.panel(files, disease), downloaded)

    def added_to(self, panel: Panel, downloaded: float) -> Panel:
        """With the releases before it, and the early days that its publisher has dropped."""
        if panel.releases is None:
            return panel
        name, histories = name_of(SOURCE, panel.source, panel.disease), self._histories
        try:
            history = histories.open(name) or bring_releases(histories, name, self._cache, panel)
            if history and downloaded < history.saved:  # another instance has a later one
                return history.panel
            whole = _with_earlier_days(panel, history.panel) if history else panel
            return histories.save(
                name, history, [Step(Contents(whole), Action.ADDED, downloaded)]
            ).panel
        except Refusal:  # today's figures never depend on the database
            days = (date.fromtimestamp(downloaded),)
            return replace(panel, releases=replace(panel.releases, days=days))


def _with_earlier_days(panel: Panel, old: Panel) -> Panel:
    if (days := old.day_of(panel.first_day)) <= 0:
        return panel
    blank = np.broadcast_to(np.nan, (len(panel.places), days))
    frame = replace(panel, first_day=old.first_day, series=dict.fromkeys(panel.series, blank))
    earlier = old.laid_out_as(frame)
    return replace(frame, series={n: np.hstack([earlier[n], v]) for n, v in panel.series.items()})
