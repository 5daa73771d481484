"""Writes a made-up French occupancy file, with the shape and size of the final release."""

from datetime import date, timedelta

import numpy as np

from dashboard.sources.public.france import DEPARTMENTS

ROWS = 338_245
FIRST_DAY, DAYS = date(2020, 3, 18), 1109
HEADER = "dep;sexe;jour;hosp;rea;HospConv;SSR_USLD;autres;rad;dc"
CODES = sorted({place.aliases[0] for place in DEPARTMENTS} - {"975", "977"})
_DAYS_WITHOUT_WARD_TYPES = 400


def write_france_file(path):
    """Returns the counts for both sexes by column, each shaped (days, `CODES`)."""
    rng = np.random.default_rng(0)
    waves = 1.1 + np.sin(np.arange(DAYS) / 30)
    hosp = rng.poisson(np.outer(waves, rng.uniform(10, 400, len(CODES))))
    counts = {
        "hosp": hosp,
        "rea": hosp // 7,
        "rad": rng.poisson(hosp / 25).cumsum(axis=0),
        "dc": rng.poisson(hosp / 160).cumsum(axis=0),
    }
    both = np.stack(list(counts.values()), axis=-1)
    # As in the real file, men and women add up to less than the total.
    by_sex = np.stack([both, both // 2, both * 9 // 20], axis=2)
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(";".join(f'"{name}"' for name in HEADER.split(";")) + "\n")
        for day in range(DAYS):
            when = FIRST_DAY + timedelta(days=day)
            for code, rows in zip(CODES, by_sex[day].tolist(), strict=True):
                for sex, (beds, icu, home, dead) in enumerate(rows[: 2 if code == "978" else 3]):
                    early = day < _DAYS_WITHOUT_WARD_TYPES
                    wards = "NA;NA;NA" if early else f"{beds // 2};{beds // 4};{beds // 30}"
                    file.write(f'"{code}";{sex};{when};{beds};{icu};{wards};{home};{dead}\n')
    return counts
