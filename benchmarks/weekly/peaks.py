"""python -m benchmarks.weekly.peaks BENCHMARK DATA_DIR [--folds FOLDS]

Checks what is said of a season, every third week from September to April of past seasons, on final
values. The arguments are as for `benchmarks.weekly.skill`. The reference knows only the calendar:
how often the same thing was so in that week of the season, in the other folds.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

from benchmarks.panels import print_table
from benchmarks.weekly.folds import read_folds, unseen
from benchmarks.weekly.panels import Panel, fold_of, read_panels
from benchmarks.weekly.skill import LEAST_WEEKS, STEP_WEEKS, observed
from models import Observations, forecast
from models.auto.seasonal.network import Constants
from models.core.observations import Array
from models.core.series import WEEK, known_days
from models.planning import season_peak
from models.planning.season_peak import CLAIMS, Statement
from models.planning.seasons import SUMMER_FROM, Season, Seasons, seasons_of

FIRST_WEEK, LAST_WEEK = 6, 38
NEAR_WEEKS = 1
EDGES = (0.1, 0.3, 0.5, 0.7, 0.9)
NAMED, WINTER_DISEASES = "Flu and RSV", "All but COVID-19"


@dataclass(frozen=True)
class Case:
    group: str
    known: Seasons
    said: Statement
    whole: Season

    @property
    def week(self) -> int:
        return self.known.current.values.size - 1

    @property
    def fold(self) -> int:
        return fold_of(self.whole.start.year)

    @property
    def verdicts(self) -> dict[str, bool]:
        return season_peak.verdicts(self.said, self.week, self.whole)


def group_of(panel: Panel) -> str:
    if "COVID" in panel.name or "ICU" in panel.name:
        return "COVID-19, unnamed"
    if "like" in panel.name or "all causes" in panel.name:
        return "Flu-like and all causes"
    return NAMED


def cases_of(
    place: Observations, group: str, shift: int, folds: Sequence[Constants]
) -> Iterator[Case]:
    values, calendar = place.values, place.calendar
    assert calendar
    every = seasons_of(values, int(known_days(values)[-1]), calendar)
    for whole in (*every.earlier, every.current):
        if not whole.shows_peak or whole.values.size < SUMMER_FROM:
            continue
        for week in range(FIRST_WEEK + shift % STEP_WEEKS, LAST_WEEK, STEP_WEEKS):
            day = whole.day_of(week)
            if np.isnan(whole.values[week]) or known_days(values[:day]).size < LEAST_WEEKS:
                continue
            known = seasons_of(values, day, calendar, of_winter=group == NAMED or None)
            horizon = WEEK * season_peak.weeks_needed(known)
            with unseen(whole.start.year, folds):
                paths = forecast("auto", place, end=day, horizon=horizon).paths
            said = season_peak.statement(known, paths[:, WEEK - 1 :: WEEK], correction=(0, 1))
            yield Case(group, known, said, whole)


def chances(cases: Sequence[Case], claim: str) -> Array:
    """Rows of what was said, what happened, and what the calendar alone would have said."""
    rows = []
    for case in cases:
        if claim == "rising":
            said, happened = case.said.rising, season_peak.has_risen(case.whole, case.week)
        else:
            said, happened = case.said.passed, case.whole.peak_week <= case.week
        rows.append((said, happened, case.week, case.fold))
    table = np.array(rows, float)
    told, outcomes, weeks, folds = table[np.isfinite(table).all(axis=1)].T
    alike = (np.abs(weeks[:, None] - weeks) <= NEAR_WEEKS) & (folds[:, None] != folds)
    return np.array([told, outcomes, (alike @ outcomes + 0.5) / (alike.sum(axis=1) + 1)])


def correction(cases: Sequence[Case]) -> tuple[float, float]:
    """A logistic regression of the rises on the log odds that the paths gave them."""
    said, happened, _ = chances(cases, "rising")
    odds = np.array([season_peak.log_odds(chance) for chance in said])

    def loss(line: Array) -> float:
        fitted = line[0] + line[1] * odds
        return float(np.mean(np.logaddexp(0, fitted) - happened * fitted))

    intercept, slope = minimize(loss, [0.0, 1.0]).x.round(2).tolist()
    return intercept, slope


def corrected(cases: Sequence[Case]) -> Iterator[Case]:
    """Each by a correction that was fitted without its fold."""
    for fold in {case.fold for case in cases}:
        line = correction([case for case in cases if case.fold != fold])
        for case in (case for case in cases if case.fold == fold):
            rising = season_peak.corrected(case.said.rising, line)
            yield replace(case, said=replace(case.said, rising=rising))


def reliability(cases: Sequence[Case], claim: str) -> dict[str, str]:
    said, happened, _ = chances(cases, claim)
    row, bins = {"Chance given": claim}, np.digitize(said, EDGES)
    for at, (low, high) in enumerate(zip((0, *EDGES), (*EDGES, 1), strict=True)):
        inside = happened[bins == at]
        row[f"{100 * low:.0f}-{high:.0%}"] = f"{inside.mean():.0%} of {inside.size}"
    return row


def summary(name: str, cases: Sequence[Case]) -> dict[str, str]:
    row = {"Data": name}
    for claim in ("rising", "passed"):
        said, happened, calendar = chances(cases, claim)
        ours, theirs = (np.mean((chance - happened) ** 2) for chance in (said, calendar))
        row[f"Brier, {claim}"] = f"{ours:.3f} ({theirs:.3f})"
    found = season_peak.tallies(case.verdicts for case in cases)
    for claim in CLAIMS:
        row[claim] = f"{found[claim].right / max(found[claim].made, 1):.0%} of {found[claim].made}"
    heights = [(c.whole.peak, *c.said.heights) for c in cases if c.said.heights]
    peak, _, middle, high = np.transpose(heights)
    row["Above the middle; the range"] = f"{np.mean(peak > middle):.0%}; {np.mean(peak > high):.0%}"
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", type=Path)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("--folds", type=Path)
    args = parser.parse_args()
    folds = read_folds(args.folds)
    cases = [
        case
        for panel in read_panels(args.benchmark, args.data_dir)
        if not panel.smooth
        for shift, place in enumerate(observed(panel, alone=False).values())
        for case in cases_of(place, group_of(panel), shift, folds)
    ]
    print("CORRECTION =", correction(cases), end="\n\n")
    cases = list(corrected(cases))
    names = dict.fromkeys(case.group for case in cases)
    groups = {name: [case for case in cases if case.group == name] for name in names}
    winter = groups[WINTER_DISEASES] = [case for case in cases if "COVID" not in case.group]
    print_table([summary(name, members) for name, members in groups.items()])
    print_table([reliability(winter, claim) for claim in ("rising", "passed")])
    undecided = [c.said for c in winter if c.said.passed is not None and not c.said.is_passed]
    print(
        f"{len(cases)} statements in {len({c.whole.start.year for c in cases})} seasons;", end=" "
    )
    print(f"{len(undecided)} of the winter diseases' had a peak that was not probably past")
    print("ELSEWHERE =", season_peak.tallies(case.verdicts for case in winter))


if __name__ == "__main__":
    main()
