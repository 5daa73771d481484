"""python -m benchmarks.reporting NHSN.csv

Whether the US source's handling of missing hospitals helps, on a real release of the CDC's.

1. Forecasts from the four weeks after reporting became compulsory again, with the voluntary weeks
   as published and left out.
2. The release that we hold lacks the share that reported. So each real count is split among
   invented hospitals, of which some then fail to report.
"""

import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.analysis.analysis import Analysis, attempt
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.panel.panel import Panel
from dashboard.sources.public import reporting
from dashboard.sources.public.usa import SOURCE, VOLUNTARY

WEEK = 7
ORIGINS = [VOLUNTARY[1] + timedelta(weeks=weeks) for weeks in range(1, 5)]
PEOPLE_A_HOSPITAL = 62_000
LEAST_COUNT = 20


def forecast_error(panel: Panel) -> float:
    """The mean of |log(1 + forecast) − log(1 + count)|, 1 to 4 weeks ahead, over the states."""
    home, errors = select(Query(), panel), []
    for place in (place for place in panel.places if place.level == "state"):
        counts = panel.series_of(place)["admissions"]
        for origin in ORIGINS:
            made = attempt(Query(place=place.name, series="admissions", end=origin), home)
            if isinstance(made, Analysis):
                ahead = made.forecast.central[WEEK - 1 :: WEEK]
                seen = counts[panel.day_of(origin) + WEEK :: WEEK][: ahead.size]
                errors += list(np.abs(np.log1p(ahead) - np.log1p(seen)))
    return float(np.nanmean(errors)) if len(errors) == 51 * len(ORIGINS) * 4 else np.nan


def as_published(panel: Panel, published: pd.DataFrame) -> Panel:
    days = panel.first_day.toordinal() + np.arange(panel.days)
    table = published.reindex(index=days, columns=[place.name for place in panel.places])
    return replace(panel, series={"admissions": table.to_numpy().T})


def thinned_errors(panel: Panel, share: float, small_first: bool) -> list[float]:
    """A week's median error: as published, corrected by hospitals, and corrected by beds."""
    random, weeks = np.random.default_rng(0), []
    first = panel.day_of(VOLUNTARY[1]) + WEEK
    for place in (place for place in panel.places if place.level == "state"):
        counts = panel.series_of(place)["admissions"][first::WEEK]
        size = max(round((place.population or 0) / PEOPLE_A_HOSPITAL), 10)
        beds = random.lognormal(0, 1, size)
        draw = beds * random.lognormal(0, 0.5, size)  # hospitals differ in patients a bed
        for count in counts[counts >= LEAST_COUNT]:
            chances = beds / beds.sum() if small_first else None
            chosen = random.choice(size, round(share * size), False, chances)
            reported = random.multinomial(round(count), draw / draw.sum())[chosen].sum()
            weeks.append((reported / count, chosen.size / size, beds[chosen].sum() / beds.sum()))
    # Each week follows a full one, in a column of its own.
    reported, shares, covered = (pd.DataFrame([np.ones(len(weeks)), x]) for x in np.array(weeks).T)
    factors = 1, reporting.factors(shares), reporting.factors(shares, covered)
    return [float((reported * factor - 1).iloc[1].abs().median()) for factor in factors]


def main() -> None:
    release = SOURCE.read(Path(sys.argv[1]).read_bytes())
    if release is None:
        sys.exit(__doc__)
    for disease in ("flu", "covid"):
        ours = SOURCE.panel({"usa": release}, disease)
        raw = as_published(ours, release.series[f"{disease}.admissions"])
        print(f"{disease}: {forecast_error(raw):.3f} as published, {forecast_error(ours):.3f} ours")
        for share in (0.85, 0.7, 0.55):
            for small_first in (False, True):
                errors = " ".join(f"{e:4.0%}" for e in thinned_errors(ours, share, small_first))
                who = "small ones missing" if small_first else "any missing"
                print(f"  {share:.0%} report, {who:18}  published, by hospitals, by beds: {errors}")


if __name__ == "__main__":
    main()
