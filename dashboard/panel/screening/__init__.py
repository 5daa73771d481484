"""All that is in doubt about one place's series, and what follows for an answer.

    unknown.py, stays.py   figures that are no counts of their day, which `screened` takes out
    models.screening       slips, zeros for no report, and batches, which no model sees
    doubts.py, parts.py    counts that are used, under a warning

Sentences, tiles, the board, advice and exports read `Findings`, and test no count themselves.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from dashboard.panel.measures import FORECAST_SERIES
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.screening.doubts import doubts
from dashboard.panel.screening.parts import hidden_in, traced
from dashboard.topics import DOUBTS, About
from models.core.findings import Consequence, Finding, Kind
from models.core.lazy import cached_property
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import WEEK, known_days

LATE_DAYS = 7
PLACES_NAMED = 3


@dataclass(frozen=True, eq=False)
class Findings:
    """For a window from `start` to `end`, in a screened panel.

    `applied` are those that made the `believed` counts from the panel's. The user's own days to
    leave out are unknown in `believed` too.
    """

    panel: Panel
    place: Place
    series: str
    start: int
    end: int
    applied: tuple[Finding, ...]
    believed: Array

    @cached_property
    def every(self) -> list[Finding]:
        """About this series, in order of their first day. Days that are out get no second doubt."""
        panel, place, series = self.panel, self.place, self.series
        found = [
            *panel.findings_of(place, series),
            *(f for f in self.applied if f.series == series),
        ]
        explained = np.zeros(panel.days, bool)
        for each in found:
            explained[each.days] = True
        for each in (*doubts(panel, place, series), *hidden_in(panel, place, series)):
            if each.consequence is Consequence.TELL:
                is_new = not explained[each.days].any()
            else:
                is_new = bool(np.isfinite(self.believed[each.days]).any())
                is_new &= not (each.place and any(f.last == each.last for f in found))
                each = replace(each, consequence=Consequence.WARN)
            found += [each] * is_new
        return sorted(found, key=lambda each: (each.first, each.last))

    @cached_property
    def marked(self) -> list[Finding]:
        """Doubted counts and gaps: what a chart rings, and a list names."""
        return [each for each in self.every if each.kind not in _OF_THE_FILE]

    @cached_property
    def in_window(self) -> list[Finding]:
        """A sum's recent doubts name the part that they come from."""
        seen = (each for each in self.marked if each.first <= self.end and each.last >= self.start)
        return [self._traced(each) if self._is_recent(each) else each for each in seen]

    @cached_property
    def recent(self) -> list[Finding]:
        """Doubts in the window's last week, on which a forecast leans hardest. The last is said."""
        found = filter(self._is_recent, self.in_window)
        return sorted(found, key=lambda each: each.consequence is Consequence.WARN)

    @property
    def rests_on_a_doubt(self) -> bool:
        return any(each.consequence is Consequence.WARN for each in self.recent)

    @property
    def closing(self) -> list[Finding]:
        """Why the counts end before the file does."""
        late = (each for each in self.every if each.doubts_counts and each.last > self.end)
        is_at_the_end = np.isnan(self.believed[self.end + 1 :]).all()
        return _once(each for each in late if each.kind in _OF_THE_FILE and is_at_the_end)

    @property
    def remarks(self) -> list[Finding]:
        """What was done to the days before the window's end, and to the series beside this one."""
        done = (
            each for each in self.every if each.kind in _OF_THE_FILE and each.first <= self.end + 1
        )
        beside = (each for each in self.applied if each.series != self.series)
        return [*(each for each in _once(done) if each not in self.closing), *beside]

    @property
    def come_in_batches(self) -> bool:
        """Whether the latest events did, so that no single day's count says much."""
        return self.has_lately(Kind.BATCHES) or self.has_lately(Kind.CATCH_UP)

    def has_lately(self, kind: Kind) -> bool:
        return any(each.kind is kind and each.last > self.end - 2 * WEEK for each in self.applied)

    @property
    def of_reading(self) -> list[Note]:
        """What the reader doubts about the file as a whole."""
        return [note for note in self.panel.repairs if note.topic in DOUBTS]

    @property
    def is_too_low(self) -> bool:
        return any(note.topic == About.TOO_LOW for note in self.panel.repairs)

    @property
    def withholds_advice(self) -> bool:
        return self.is_too_low or bool(self.recent)

    @cached_property
    def last_counted(self) -> int:
        return int(known_days(self.panel.series[self.series][self.panel.row_of(self.place)])[-1])

    @property
    def is_stale(self) -> bool:
        """Whether other places' counts go on long after this one's."""
        return self._days_late(self.series) > 0

    @property
    def early_end(self) -> list[Note]:
        panel, last = self.panel, self.last_counted
        days = max(self._days_late(name) for name in FORECAST_SERIES if name in panel.series)
        notes = [warning("answer.ends_early", day=panel.date_of(last), days=days)] if days else []
        values, parts = panel.series[self.series], panel.tree.parts_of(self.place)
        is_counted = np.isfinite(values[panel.rows_of(parts), last:])
        if self.end >= last and (later := np.flatnonzero(is_counted.any(axis=0))[1:]).size:
            stopped = np.flatnonzero(is_counted[:, 0] & ~is_counted[:, later[-1]])
            lacking: list[object] = [parts[at].name for at in stopped[:PLACES_NAMED]]
            if lacking:
                others = [info("upload.others", count=stopped.size - PLACES_NAMED)]
                lacking += others * (stopped.size > PLACES_NAMED)
                day = panel.date_of(last + later[-1])
                if panel.measure_of(self.series, self.place).unit.is_count:
                    notes.append(warning("answer.total_lacks", places=lacking, day=day))
        return notes

    def _days_late(self, series: str) -> int:
        """How long any place's counts go on after this one's last; 0 unless that matters."""
        least, last = LATE_DAYS + self.panel.step_days - 1, self.last_counted
        if self.end < last:  # the user chose to look back
            return 0
        later = np.flatnonzero(
            np.isfinite(self.panel.series[series][:, last + least :]).any(axis=0)
        )
        return least + int(later[-1]) if later.size else 0

    def _is_recent(self, finding: Finding) -> bool:
        return finding.doubts_counts and finding.last > self.end - WEEK

    def _traced(self, finding: Finding) -> Finding:
        is_count = self.panel.measure_of(self.series, self.place).unit.is_count
        return traced(finding, self.panel, self.place) if is_count else finding


# These follow from how the file was made, and no single count is to blame.
_OF_THE_FILE = (
    *(Kind.BATCHES, Kind.CATCH_UP, Kind.UNFILLED, Kind.UNFINISHED_DAY),
    *(Kind.EARLY_STAYS, Kind.NO_DISCHARGES, Kind.FEW_REPORTING),
)


def _once(findings: Iterable[Finding]) -> list[Finding]:
    """The last of each kind."""
    return [*{each.kind: each for each in findings}.values()]
