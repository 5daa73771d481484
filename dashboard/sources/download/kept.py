"""The releases of a live source that were downloaded, so that past forecasts can be replayed.

A file holds one disease's last panel, and the values that each release replaced. It is written
by the holder of the download lock. One that is damaged is started afresh: the counts never depend
on it.
"""

import io
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.releases import CHANGE, NO_CHANGES, Changes, Releases, changes_between
from dashboard.reading.limits import MEGABYTE
from dashboard.sources.download.cache import replace_file
from dashboard.sources.public.source import Release, Source
from dashboard.sources.public.weekly import DECIMALS, WEEK
from models.core.notes import Refusal

VERSION = 2
KEPT_FOR = timedelta(days=3 * 365)
MOST_BYTES = 8 * MEGABYTE  # of replaced values, for one disease


class KeptReleases:
    def __init__(self, source: Source, folder: Path) -> None:
        self._source, self._folder = source, folder

    def keep(self, files: Mapping[str, Release], day: date) -> None:
        """For every disease, so that a record has no hole where nobody looked at one."""
        with suppress(Refusal):  # whoever asks for these data is told why there are none
            if files and (first := self._source.panel(files)).releases:
                self._save(first, day)
                for disease in first.diseases.keys() - {first.disease}:
                    self._save(self._source.panel(files, disease), day)

    def added_to(self, panel: Panel, day: date) -> Panel:
        """The panel, downloaded by that day, with the releases before it."""
        if panel.releases is None:
            return panel
        return replace(panel, releases=_following(self._load(panel), panel, day))

    def _path(self, panel: Panel) -> Path:
        return self._folder / f"releases-{panel.disease or 'kept'}.npz"

    def _save(self, panel: Panel, day: date) -> None:
        panel = self.added_to(panel, day)
        assert panel.releases
        about = {
            "version": VERSION,
            "first_day": panel.first_day.toordinal(),
            "places": [place.name for place in panel.places],
            "series": list(panel.series),
            "days": [each.toordinal() for each in panel.releases.days],
        }
        arrays = {"about": np.array(json.dumps(about))}
        for name, values in panel.series.items():
            arrays[f"values.{name}"] = values
            arrays[f"changes.{name}"] = panel.releases.changes.get(name, NO_CHANGES)
        np.savez_compressed(packed := io.BytesIO(), allow_pickle=False, **arrays)
        with suppress(OSError):  # a full disk costs one release, and the download tells of it
            replace_file(self._path(panel), packed.getvalue(), durable=True)

    def _load(self, panel: Panel) -> Panel | None:
        try:
            with self._path(panel).open("rb") as stream, np.load(stream) as stored:
                about = json.loads(stored["about"].item())
                series = {name: stored[f"values.{name}"] for name in about["series"]}
                changes = {name: stored[f"changes.{name}"].astype(CHANGE) for name in series}
            if "version" not in about and panel.measure_of("admissions").is_weekly:
                # Release 0.2 kept a week's admissions as their seventh.
                for values in (series["admissions"], changes["admissions"]["before"]):
                    values[...] = (WEEK * values).round(DECIMALS)
            return replace(
                panel,
                first_day=date.fromordinal(about["first_day"]),
                places=tuple(Place(name, "place") for name in about["places"]),
                series=series,
                releases=Releases(tuple(map(date.fromordinal, about["days"])), changes),
            )
        except Exception:  # damage can surface as nearly any error of zipfile's
            return None


def _following(last: Panel | None, panel: Panel, day: date) -> Releases:
    """A download that changed nothing is no release."""
    blank = panel.releases or Releases(is_kept=True)
    if last is None or last.releases is None or not last.releases.days:
        return replace(blank, days=(day,))
    days = last.releases.days
    day = max(day, days[-1])  # a clock may have been put back
    changes, is_new = {}, False
    for name, before in last.laid_out_as(panel).items():
        new = changes_between(before, panel.series[name], day)
        earlier = _moved(last.releases.changes.get(name, NO_CHANGES), last, panel)
        changes[name], is_new = np.concatenate([earlier, new]), is_new or new.size > 0
    days = (*days, day) if is_new and day > days[-1] else days
    return _bounded(replace(blank, days=days, changes=changes))


def _moved(changes: Changes, last: Panel, panel: Panel) -> Changes:
    """A release may start on another day, or have other places."""
    rows = {place.name: row for row, place in enumerate(panel.places)}
    moved = changes.copy()
    moved["row"] = np.array([rows.get(place.name, -1) for place in last.places])[changes["row"]]
    moved["day"] += panel.day_of(last.first_day)
    return moved[(moved["row"] >= 0) & (moved["day"] >= 0) & (moved["day"] < panel.days)]


def _bounded(releases: Releases) -> Releases:
    """The oldest go first."""
    recent = (day for day in releases.days if day >= releases.days[-1] - KEPT_FOR)
    return next(kept for kept in map(releases.since, recent) if kept.nbytes <= MOST_BYTES)
