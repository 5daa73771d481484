"""What a model may believe of a series. Every model gets its counts from here.

Zeros for no report and slips are left out, and a batch of events is spread over its days. Each is a
`Finding`. Only the history up to the window's end is seen, so a backtest meets what a user would.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from models.core.calendar import Flags
from models.core.closures import closed, in_passing, routine_zeros
from models.core.findings import Consequence, Finding, Kind
from models.core.notes import Count
from models.core.observations import Array, Observations
from models.core.series import EVENTS, WEEK, Days, known_days, runs, weekly_phase
from models.screening import slips, zeros
from models.screening.batches import Batches

# A knot this near to the first of the last counts says that their jump is real.
VOUCHING_DAYS = 3
# Models follow these beside their target, and lean on their last days.
FOLLOWED = {
    "beds": ("admissions", "icu"),
    "icu": ("admissions", "icu_admissions", "beds"),
    "active": ("cases",),
}
FOLLOWED_DAYS = 2 * WEEK
_QUOTED_COUNTS = 3

Test = Callable[[Observations, Array, Days], Flags]


@dataclass(frozen=True)
class Screening:
    """`history` is what a model gets. `findings` are in order of their first day."""

    history: Observations
    findings: tuple[Finding, ...] = ()


def screen(history: Observations, knots: Sequence[int] = ()) -> Screening:
    name, values = history.target, history.values
    # First, or the count after a mistyped total would pass for a batch.
    findings = [*_doubts(history, values, knots, {Kind.MISTYPED_TOTAL: slips.beside_a_fall})]
    counts = believed(values, findings)
    batches = Batches.of(counts) if name in EVENTS and history.events == "day" else None
    counts = batches.means if batches else counts
    is_shut = closed(history)
    if name not in EVENTS:
        is_shut |= in_passing(counts, is_shut) | routine_zeros(counts, history.calendar)
    in_use = np.where(is_shut, np.nan, counts)
    findings += _doubts(history, in_use, knots, {Kind.NO_REPORT: _no_report, Kind.SLIP: slips.find})
    counts = believed(counts, findings)
    if batches and (last := batches.last_batch):
        counts = batches.spread(counts)
        findings.append(Finding(Kind.BATCHES, name, last.start, last[-1], Consequence.TELL))
    if batches and batches.catch_ups.size:
        day = int(batches.catch_ups[-1])
        findings.append(Finding(Kind.CATCH_UP, name, day, day, Consequence.TELL))
    series = {**history.series, name: counts}
    for finding in _slips_beside(history):
        series[finding.series] = believed(series[finding.series], [finding])
        findings.append(finding)
    if not findings:
        return Screening(history)
    findings.sort(key=lambda finding: finding.first)
    return Screening(replace(history, series=series), tuple(findings))


def believed(values: Array, findings: Iterable[Finding]) -> Array:
    """A copy without the days that these findings leave out."""
    values = values.copy()
    for finding in findings:
        if finding.consequence is Consequence.LEAVE_OUT:
            values[finding.days] = np.nan
    return values


def is_vouched(day: int, knots: Sequence[int]) -> bool:
    return any(abs(knot - day) <= VOUCHING_DAYS for knot in knots)


def _doubts(
    history: Observations, counts: Array, knots: Sequence[int], tests: Mapping[Kind, Test]
) -> Iterator[Finding]:
    counted = days = known_days(counts)
    wrong: dict[Kind, Days] = {}
    for kind, test in tests.items():
        if days.size < WEEK:
            break
        marks = test(history, counts, days)
        if (~marks).sum() >= WEEK:  # or nothing would be left to forecast from
            wrong[kind], days = days[marks], days[~marks]
    if days.size == counted.size:
        return
    first_late = counted[counted > days[-1]][:1]
    is_real = any(is_vouched(day, knots) for day in first_late)
    for kind, found in wrong.items():
        for start, stop in runs(np.isin(counted, found)):
            first, last = int(counted[start]), int(counted[stop])
            is_late, before = first > days[-1], days[max(int(days.searchsorted(first)) - 1, 0)]
            quoted = [*map(Count, counts[counted[start : stop + 1][:_QUOTED_COUNTS]])]
            yield Finding(
                Kind.JUMP if kind is Kind.SLIP and is_late else kind,
                history.target,
                first,
                last,
                Consequence.WARN if is_late and is_real else Consequence.LEAVE_OUT,
                {"counts": quoted, "before": Count(counts[before])},
            )


def _no_report(history: Observations, counts: Array, days: Days) -> Flags:
    if counts[days].all():
        return np.zeros(days.size, bool)
    if weekly_phase(counts) is not None:
        return np.asarray(zeros.silent_weeks(counts[days][None])[0])
    if history.target in EVENTS:
        return zeros.not_yet_counted(counts, days)
    return zeros.emptied(counts, days)


def _slips_beside(history: Observations) -> Iterator[Finding]:
    for name in FOLLOWED.get(history.target, ()):
        if (values := history.series.get(name)) is None:
            continue
        days = known_days(values)[-2 * FOLLOWED_DAYS :]
        if days.size < WEEK:
            continue
        is_wrong = slips.is_many_times_off(values[days], weekly_phase(values) is not None)
        for day in days[is_wrong & (days >= values.size - FOLLOWED_DAYS)].tolist():
            quoted = {"counts": [Count(values[day])]}
            yield Finding(Kind.SLIP, name, day, day, Consequence.LEAVE_OUT, quoted)
