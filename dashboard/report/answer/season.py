"""A season in sentences, as a key figure, and as the record of such statements."""

from dashboard.analysis.season import ELSEWHERE, SeasonOutlook
from dashboard.locales import UNKNOWN, Translator
from dashboard.report.answer.phrases import KeyFigure, chance, count
from dashboard.report.rounding import exact, rounded
from models.core.notes import Note, info, warning
from models.planning.season_peak import CLAIMS, PROBABLE, RISING_WEEKS, Statement, Tally
from models.planning.seasons import Season
from models.registry import DEFAULT_MODEL


def name(season: Season) -> str:
    """A southern winter lies within one year."""
    year = season.start.year
    return str(year) if season.start.month < 7 else f"{year}–{(year + 1) % 100:02}"


def sentences(outlook: SeasonOutlook) -> list[Note]:
    said = outlook.statement
    ahead = [_direction(said), *_peak(outlook, said)] if said else [info("season.no_forecast")]
    return [*_standing(outlook), *ahead]


def caveats(outlook: SeasonOutlook) -> list[Note]:
    seasons, selection, notes = outlook.seasons, outlook.selection, []
    if partial := [name(season) for season in seasons.earlier if not season.shows_peak]:
        notes.append(info("season.partial", seasons=partial))
    if seasons.earlier:
        notes.append(info("season.comparable"))
    if not is_of_chart(outlook) or selection.counts.is_summed_afterwards:
        notes.append(info("season.own_forecast", model=info(f"{DEFAULT_MODEL}.name")))
    if selection.findings.recent:
        notes.insert(0, warning("season.doubted"))
    return notes


def is_of_chart(outlook: SeasonOutlook) -> bool:
    """Whether the main chart has the same model, and assumes nothing."""
    selection = outlook.selection
    return selection.model.name == DEFAULT_MODEL and not selection.query.assumptions


def peak_figure(outlook: SeasonOutlook) -> KeyFigure | None:
    """None if the season has no peak to speak of."""
    label, unit = info("season.tile.label"), outlook.selection.unit
    if not (outlook.seasons.has_peak and is_of_chart(outlook)):
        return None
    if (said := outlook.statement) is None or said.passed is None:
        return None
    if said.is_passed:
        detail = info("season.tile.chance", chance=chance(said.passed))
        return KeyFigure("peak", label, info("season.tile.passed"), detail)
    if not said.is_to_come:
        detail = info("season.tile.maybe", chance=chance(said.passed))
        return KeyFigure("peak", label, info("answer.unclear"), detail)
    if said.heights:
        low, middle, high = _heights(outlook, said.heights)
        return KeyFigure(
            "peak", label, count(middle, unit), info("answer.likely", low=low, high=high)
        )
    detail = info("season.tile.chance", chance=chance(1 - said.passed))
    return KeyFigure("peak", label, info("season.tile.to_come"), detail)


def record_rows(outlook: SeasonOutlook, here: dict[str, Tally], t: Translator) -> list[list[str]]:
    """The first is the header. A series with no peak has only the direction to answer for."""
    has_own = any(tally.made for tally in here.values())
    rows = [
        [
            t("season.record.claim"),
            *[t("season.record.here")] * has_own,
            t("season.record.elsewhere"),
        ]
    ]
    for claim in CLAIMS if outlook.seasons.has_peak else CLAIMS[:1]:
        own, others = here[claim], ELSEWHERE[claim]
        cell = t("season.record.count", **vars(own)) if own.made else UNKNOWN
        share = t("season.record.share", share=others.right / others.made, made=others.made)
        rows.append([t(f"season.record.{claim}"), *[cell] * has_own, share])
    return rows


def record_reading(outlook: SeasonOutlook, here: dict[str, Tally]) -> list[Note]:
    has_own = any(tally.made for tally in here.values())
    notes = [info("season.record.reading" if has_own else "season.record.none_here")]
    return [*notes, info("season.record.ranges")] if outlook.seasons.has_peak else notes


def _standing(outlook: SeasonOutlook) -> list[Note]:
    """Plain ranks: thresholds of intensity need more seasons than most series have."""
    seasons, unit = outlook.seasons, outlook.selection.unit
    latest, same_week, peaks = seasons.latest, seasons.same_week, seasons.peaks
    if not seasons.earlier:
        return [info("season.first")]
    notes = []
    if same_week.size:
        above, of = int((latest > same_week).sum()), same_week.size
        notes.append(info("season.same_week", value=exact(latest, unit), above=above, of=of))
    if peaks.size:
        low, high = exact(peaks.min(), unit), exact(peaks.max(), unit)
        highest = exact(seasons.current.peak, unit)
        above = int((seasons.current.peak > peaks).sum())
        if peaks.size == 1:
            notes.append(
                info("season.one_peak", value=highest, peak=high, season=name(seasons.whole[0]))
            )
        else:
            ranks = {"above": above, "of": peaks.size, "low": low, "high": high}
            notes.append(info("season.peaks", value=highest, **ranks))
    return notes


def _heights(outlook: SeasonOutlook, heights: tuple[float, ...]) -> list[float]:
    """Rounded, but never to below a week that was counted."""
    unit = outlook.selection.unit
    seen = exact(outlook.seasons.current.peak, unit)
    return [max(rounded(height, unit), seen) for height in heights]


def _direction(said: Statement) -> Note:
    way = "up" if said.rising >= PROBABLE else "down" if 1 - said.rising >= PROBABLE else "open"
    return info(f"season.direction.{way}", chance=chance(said.rising), weeks=RISING_WEEKS)


def _peak(outlook: SeasonOutlook, said: Statement) -> list[Note]:
    seasons = outlook.seasons
    if said.passed is None:
        if seasons.of_winter is False or (seasons.whole and not seasons.keeps_to_winter):
            return [info("season.no_winter")]
        return [info("season.gaps" if seasons.whole else "season.no_whole")]
    if said.is_passed:
        day = outlook.date_of(seasons.current.peak_week)
        return [info("season.passed", chance=chance(said.passed), day=day)]
    if said.is_to_come:
        notes = [info("season.to_come", chance=chance(1 - said.passed))]
    else:
        notes = [info("season.undecided", chance=chance(said.passed))]
    if said.weeks:
        early, day, late = map(outlook.date_of, said.weeks)
        notes.append(info("season.week", early=early, day=day, late=late))
    if said.heights:
        low, value, high = _heights(outlook, said.heights)
        notes.append(info("season.height", low=low, value=value, high=high))
    if not (said.weeks and said.heights):
        unknown = "height" if said.weeks else "week" if said.heights else "both"
        notes.append(info(f"season.unknown.{unknown}"))
    return notes
