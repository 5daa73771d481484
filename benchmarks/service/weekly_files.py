"""Invented files of the size that the weekly sources serve, since our copies are cut down."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.sources.public import SOURCES
from dashboard.sources.public.france import DEPARTMENTS
from dashboard.sources.public.usa import PLACES

USA_COLUMNS = 300
_AGES = ("Tous âges", "00-04 ans", "05-14 ans", "15-64 ans", "65 ans ou plus")


def write_weekly_files(folder: Path) -> None:
    """They end this week, so as the later releases they are the ones read."""
    random = np.random.default_rng(0)

    def table(first: str, **keys: list[str] | tuple[str, ...]) -> tuple[pd.DataFrame, np.ndarray]:
        weeks = pd.date_range(first, date.today(), freq="7D")
        index = pd.MultiIndex.from_product([weeks, *keys.values()], names=["week", *keys])
        rows = index.to_frame(index=False)
        return rows, np.exp(2 * np.cos(rows["week"].dt.dayofyear.to_numpy() / 58))

    rows, season = table("2020-08-08", jurisdiction=[place.name for place in PLACES])
    read = list(SOURCES["usa"].layouts[0].optional)
    columns = {}
    for name in read + [f"other{number}" for number in range(USA_COLUMNS - len(read))]:
        if "perc" in name:
            columns[name] = random.uniform(88, 96, len(rows)).round(2)
        elif name.endswith(("hosprep", "beds")):
            columns[name] = np.full(len(rows), 9000.0)
        else:
            columns[name] = random.poisson((100 if "icu" in name else 500) * season).astype(float)
    usa = pd.concat(
        [rows.rename(columns={"week": "weekendingdate"}), pd.DataFrame(columns)], axis=1
    )
    usa.to_csv(folder / "usa-generated.csv", index=False)

    codes = [place.aliases[0] for place in DEPARTMENTS]
    rows, season = table("2019-12-30", dep=codes, sursaud_cl_age_gene=_AGES)
    for disease in ("grippe", "covid", "bronchio"):
        shares = {f"taux_hospit_{disease}_sau": random.gamma(20, 20 * season).round(8)}
        france = rows.rename(columns={"week": "date_complet"}).assign(**shares)
        france.to_csv(folder / f"{disease}-generated.csv", index=False, sep=";")
