"""Worked examples. Each name has a `title` and a `story` in the catalogue."""

from dataclasses import replace

from dashboard.analysis.link import from_link
from dashboard.analysis.query import Query

_LINKS = {
    "everyday": "source=demo-hospital",
    "autumn_wave": "source=belgium&start=2020-09-10&end=2020-10-14",
    "sh_belgium": "source=belgium&model=sh&start=2020-04-13&end=2020-05-11&horizon=60",
    "sh_sensitive": "source=belgium&model=sh&start=2020-03-23&end=2020-04-21&horizon=80",
    "sh_france": "source=france&model=sh&start=2020-04-13&end=2020-05-11&horizon=60",
    "drift_september": "source=belgium&model=drift&start=2020-08-28&end=2020-09-17&horizon=120",
    "drift_cases": "source=belgium&model=drift&start=2020-03-01&end=2020-03-14&horizon=14"
    "&set.fit_on_cases=1",
    "growth_spring": "source=belgium&model=growth&start=2020-03-15&end=2020-04-28&knot=2020-04-05"
    "&set.removed=all_deaths",
    "sird_italy": "source=jhu&place=Italy&model=sird&start=2020-03-01&end=2020-05-11",
    "tracing_autumn": "source=belgium&series=icu&model=tracing&start=2020-09-20&end=2020-10-20"
    "&horizon=60&set.isolation=0.5&set.tracing=0.25",
}
EXAMPLES: dict[str, Query] = {name: from_link(link)[0] for name, link in _LINKS.items()}
# The everyday census is what managers bring, and this one needs no download.
FIRST_VISIT = EXAMPLES["everyday"]
BELGIUM_NOW = Query("europe", place="Belgium")
SIMULATED = ("demo-hospital", "demo")
ARCHIVES = ("belgium", "france", "jhu")
# An archive ends dully, so the menu opens it on a wave.
OPENINGS = {
    "belgium": EXAMPLES["autumn_wave"],
    "france": from_link("source=france&start=2020-08-24&end=2020-09-20")[0],
    "jhu": from_link("source=jhu&place=Italy&start=2020-10-12&end=2020-11-15")[0],
    "usa": Query("usa", series="admissions"),
}
# This winter's figures, and the archive.
ERAS = {
    "Belgium": (BELGIUM_NOW, OPENINGS["belgium"]),
    "France": (Query("france-emergency"), OPENINGS["france"]),
}


def other_era(query: Query, place: str) -> Query | None:
    pairs = (pair for eras in ERAS.values() for pair in (eras, eras[::-1]))
    found = (to for at, to in pairs if at.source == query.source and at.place in (None, place))
    return None if query.upload else next(found, None)


def example_of(query: Query) -> str | None:
    """The example that the query shows, if the user has not changed it."""
    subject = replace(query, language=None, zoom=None, log_scale=False, presenting=False)
    if subject.view == "workbench":
        subject = replace(subject, view="forecast")
    return next((name for name, example in EXAMPLES.items() if example == subject), None)
