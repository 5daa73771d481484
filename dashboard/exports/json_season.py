"""The season's part of the JSON."""

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.jobs import Slice
from dashboard.analysis.season import ELSEWHERE, SeasonOutlook, season_of
from dashboard.locales import Translator
from dashboard.report.answer import season as words
from dashboard.report.rounding import counts
from models.planning.seasons import Season


def season_field(analysis: Analysis, t: Translator) -> dict[str, object] | None:
    if (outlook := season_of(analysis)) is None:
        return None
    seasons, said = outlook.seasons, outlook.statement
    weeks, heights = (said.weeks, said.heights) if said else (None, None)
    records = {"here": outlook.record(Slice()) or {}, "elsewhere": ELSEWHERE}
    return {
        "current": _season(outlook, seasons.current),
        "earlier": [_season(outlook, season) for season in seasons.earlier],
        "rising": said and round(said.rising, 2),
        "peak_passed": None if not said or said.passed is None else round(said.passed, 2),
        "peak_week": weeks and _ranged([str(outlook.date_of(week)) for week in weeks]),
        "peak_height": heights and _ranged([*counts(np.array(heights))]),
        "record": {
            where: {claim: vars(tally) for claim, tally in tallies.items()}
            for where, tallies in records.items()
        },
        "sentences": [t.note(n) for n in (*words.sentences(outlook), *words.caveats(outlook))],
    }


def _ranged(values: list[object]) -> dict[str, object]:
    return dict(zip(("low", "value", "high"), values, strict=True))


def _season(outlook: SeasonOutlook, season: Season) -> dict[str, object]:
    date_of = outlook.selection.panel.date_of
    return {
        "name": words.name(season),
        "first_week": str(date_of(season.first)),
        "values": counts(season.values),
        "highest": round(season.peak, 2),
        "highest_week": str(date_of(season.day_of(season.peak_week))),
        "has_gaps": not season.shows_peak,
    }
