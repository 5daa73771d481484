"""Small invented files in the layouts of the weekly sources."""

from datetime import date, timedelta

from dashboard.sources.public import SOURCES

FIRST_SATURDAY = date(2024, 11, 9)
VIRUSES = {"flu": 1, "c19": 2, "rsv": 3}


def usa_row(day, place, count=700, share=0.95):
    """With every column that we read. Each count is a multiple of `count`."""
    row = {"weekendingdate": f"{day}T00:00:00.000", "jurisdiction": place}
    for virus, times in VIRUSES.items():
        row |= {
            f"totalconf{virus}newadm": float(count * times),
            f"totalconf{virus}newadmhosprep": round(400 * (share / 100 if share > 1 else share)),
            f"totalconf{virus}newadmperchosprep": share,
            f"totalconf{virus}hosppats": count * times / 2 + 0.29,
            f"totalconf{virus}hosppatsperc": share,
            f"totalconf{virus}icupats": count * times / 10,
            f"totalconf{virus}icupatsperchosprep": share,
        }
    beds = {"numinptbeds": 100, "numinptbedsocc": 80, "numicubeds": 10, "numicubedsocc": 7}
    for column, times in beds.items():
        row |= {column: count * times, f"{column}perchosprep": share}
    return row


def saturday(week):
    return FIRST_SATURDAY + timedelta(weeks=week)


def usa_rows(weeks, places=("USA", "TX", "CA", "region 6")):
    return [usa_row(saturday(week), place) for week in range(weeks) for place in places]


def as_csv(rows):
    lines = [rows[0], *([row.get(column, "") for column in rows[0]] for row in rows)]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


def rates(*rows):
    lines = (f"SARI syndromic,{at},{week},SARIrate,{age},{x}\n" for at, week, age, x in rows)
    return "survtype,countryname,yearweek,indicator,age,value\n" + "".join(lines)


def positivity(*rows):
    header = (
        "survtype,countryname,yearweek,pathogen,pathogentype,pathogensubtype,indicator,age,value"
    )
    lines = (
        f"SARI virological,{place},{week},{pathogen},{pathogen},{subtype},{indicator},total,{x}"
        for place, week, pathogen, subtype, indicator, x in rows
    )
    return "\n".join([header, *lines])


def read(source, *texts, disease=None):
    releases = [SOURCES[source].read(text.encode()) for text in texts]
    return SOURCES[source].panel({release.file: release for release in releases}, disease)


def weekly(panel, place, series="admissions"):
    """Each week's figure as published, with None for unknown."""
    row = panel.series[series][panel.places.index(panel.find_place(place))][::7]
    return [None if value != value else round(value, 6) for value in row.tolist()]
