"""An analysis as one HTML file with no script and no outside request, to mail or print."""

from datetime import date

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.analysis.advice import advise
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.board import bed_board
from dashboard.analysis.jobs import Slice
from dashboard.analysis.places import listed_places, whole_of
from dashboard.analysis.record import HORIZON, MIN_SCORED
from dashboard.analysis.season import season_of
from dashboard.analysis.trust import whole_trust
from dashboard.analysis.weeks import worded
from dashboard.locales import Translator
from dashboard.report import answer, tables
from dashboard.report.answer import doubts, planning, season
from dashboard.report.briefing.drawing import draw
from dashboard.report.figures.forecast import forecast_figure, forecast_frame
from dashboard.report.figures.season import season_figure, season_frame
from dashboard.report.tight_places import TightPlaces, tight_places
from models.core.notes import Day

MOST_DOUBTS = 5  # about the data, of each kind, so that two pages suffice
MOST_PLACES = 30  # a briefing is made in one request, which must stay short
PLACES_NAMED = 8
SEASON_HEIGHT = 160  # lower than the main chart, to stay within two pages
_TEMPLATES = Environment(
    loader=PackageLoader(__name__, "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def briefing(
    analysis: Analysis, t: Translator, link: str | None, command: str | None = None
) -> str:
    """`link` reproduces the forecast; a file on disk has none, so its `command` stands in."""
    selection = analysis.selection
    query, dataset = selection.query, selection.dataset
    frame = forecast_frame(selection, analysis)
    trust = whole_trust(analysis)
    record, scores = trust.record, None
    if record.scores.scored >= MIN_SCORED:
        by_horizon = tables.scores_by_horizon([record.backtest], HORIZON, record.in_weeks, t)
        scores = tables.plain_score_rows(*by_horizon, t, record.in_weeks)
    knots = [
        t("knots.verdict", day=Day(knot.asked), verdict=answer.describe_knot(knot))
        for knot in analysis.knots
    ]
    repairs = [repair for repair in selection.repairs if repair.level != "info"]
    reasons = doubts.reasons(selection)
    suspects = [suspect.note for suspect in selection.doubts[-MOST_DOUBTS:]]
    notes = [*answer.other_notes(analysis), *answer.holidays_ahead(analysis, t.language)]
    notes = [note for note in (*notes, *suspects, *repairs[:MOST_DOUBTS]) if note not in reasons]
    compares = query.assumptions or query.scenarios
    return _TEMPLATES.get_template("briefing.html").render(
        t=t,
        subject=answer.subject(selection),
        today=date.today(),
        simulated=dataset.simulated,
        sentences=[note for note in answer.sentences(analysis) if note not in reasons],
        reasons=reasons,
        assumption=answer.assumption(query.assumptions) if query.assumptions else None,
        effect=planning.effect_notes(analysis),
        advice=planning.advice_in_full(analysis, advise(analysis)),
        drivers=[t.note(note) for note in answer.drivers(analysis)],
        tight=_tight_places(analysis),
        is_everyday=analysis.is_everyday,
        season=_season(analysis, t),
        worded=worded,
        months=tables.month_rows(analysis, t),
        figures=answer.key_figures(analysis),
        chart=draw(forecast_figure(selection, analysis, frame, t), frame, selection, t),
        scenarios=tables.scenario_rows(analysis, t) if compares else None,
        saved=[(item.name, tables.describe_scenario(item, t)) for item in query.scenarios],
        verdict=trust.notes,
        held_out=answer.held_out_error(analysis),
        scores=scores,
        selection=selection,
        notes=[*map(t.note, notes), *knots],
        skipped=[answer.describe_days(span) for span in query.skipped],
        ending=answer.ending(selection),
        link=link,
        command=command,
    )


def _season(analysis: Analysis, t: Translator) -> dict[str, object] | None:
    if (outlook := season_of(analysis)) is None:
        return None
    record = outlook.record(Slice()) or {}
    return {
        "title": t("season.title", season=season.name(outlook.seasons.current)),
        "sentences": season.sentences(outlook),
        "caveats": season.caveats(outlook),
        "chart": draw(
            season_figure(outlook, t), season_frame(outlook), analysis.selection, t, SEASON_HEIGHT
        ),
        "record": season.record_rows(outlook, record, t),
        "reading": season.record_reading(outlook, record),
    }


def _tight_places(analysis: Analysis) -> TightPlaces | None:
    """For the whole of a hospital, whose reader will ask which wards."""
    selection = analysis.selection
    is_whole = selection.place == whole_of(selection.dataset)
    if not (analysis.is_everyday and selection.can_be_tight and is_whole) or selection.is_too_low:
        return None
    if len(listed_places(selection.dataset)) > MOST_PLACES:
        return None
    _, board = bed_board(selection, Slice())
    found = tight_places(board, selection, PLACES_NAMED) if board else None
    return found if found and found.opening else None
