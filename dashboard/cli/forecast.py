"""`bedcast forecast`: a forecast of one place or of all, for a reader or for another program."""

import sys
from dataclasses import replace

from dashboard.analysis import overtaken
from dashboard.analysis.analysis import Analysis, analyse
from dashboard.analysis.caveats import about_weeks, repairs_of
from dashboard.analysis.every_place import analyses, first_with
from dashboard.analysis.plans import advise
from dashboard.analysis.query import (
    Capacity,
    CapacityStep,
    DatedChange,
    DatedKnot,
    DatedWhatIf,
    FixedList,
    GivenStay,
    parse_date,
    parse_notice,
    parse_stay,
    parse_threshold,
)
from dashboard.analysis.selection import Selection, select
from dashboard.analysis.trust import Trust, whole_trust
from dashboard.cli.common import (
    Invocation,
    aligned,
    chosen_places,
    with_progress,
)
from dashboard.exports import flusight
from dashboard.exports.hubverse import as_hubverse
from dashboard.exports.json_report import as_json, json_report, to_json
from dashboard.exports.remarks import caveats, disclaimers, place_warnings
from dashboard.exports.rows import as_csv
from dashboard.locales import Translator
from dashboard.panel.places import Place
from dashboard.report import answer, tables
from dashboard.report.answer import planning, plans
from dashboard.report.answer.planning import assumption
from models.core.notes import Refusal


def selection_of(invocation: Invocation, place: str | None) -> Selection:
    flags = invocation.flags
    start, colon, end = flags.train.partition(":")
    if not colon:
        raise Refusal("cli.train", value=flags.train)
    query = replace(
        invocation.query(),
        place=place,
        start=parse_date(start) if start else None,
        end=parse_date(end) if end else None,
        knots=tuple(dict.fromkeys(map(DatedKnot.parse, flags.knot))),
        what_ifs=tuple(map(DatedWhatIf.parse, flags.what_if)),
        changes=tuple(map(DatedChange.parse, flags.change)),
        stays=() if flags.stay is None else (GivenStay(parse_stay(flags.stay)),),
        threshold=flags.threshold and parse_threshold(flags.threshold),
        notice=flags.notice and parse_notice(flags.notice),
    )
    selection = select(query, invocation.panel)
    series = selection.series

    def placed(texts: list[str]) -> list[tuple[str, str]]:
        """[PLACE=]VALUE flags, by the place's own name."""
        split = (text.rpartition("=") for text in texts)
        find = invocation.panel.find_place
        return [((find(at) if at else selection.place).name, value) for at, _, value in split]

    steps = [Capacity(series, CapacityStep.parse(text), at) for at, text in placed(flags.capacity)]
    if (steps or query.stays) and not selection.unit.is_count:
        raise Refusal("unit.no_beds")
    if steps and not selection.beds.has_capacity:
        raise Refusal("cli.no_capacity", series=series)
    if query.stays and not selection.beds.has_stay:
        raise Refusal("cli.no_stay", series=series)
    lists = tuple(FixedList.parse(*each) for each in placed(flags.list))
    selection = select(replace(query, capacities=tuple(steps), lists=lists), invocation.panel)
    for unused in {*lists} - {*selection.lists_ahead}:
        raise Refusal("plan.list_outside", day=unused.day, end=selection.end_date)
    return selection


def refuse_overtaken(invocation: Invocation, selection: Selection) -> None:
    passed = overtaken.objections(invocation.query(), selection.query, selection.end_date)
    if passed and invocation.flags.format != "table":
        raise Refusal.of(passed[0])


def run(invocation: Invocation) -> None:
    flags, panel = invocation.flags, invocation.panel
    if flags.format == "flusight" and not flags.series and flusight.SERIES in panel.series:
        flags.series = flusight.SERIES
    if flags.place == "all":
        places = chosen_places(panel, flags.place)
        selection = _first_of(places, invocation)
    else:
        selection = selection_of(invocation, flags.place)
        places = [selection.place]
    refuse_overtaken(invocation, selection)
    if flags.format == "flusight":
        made = flusight.submission(selection, places)
        sys.stdout.write(made.text)
        invocation.tell(made.notes)
    elif flags.place == "all":
        _print_all(selection, places, invocation)
    else:
        _print_one(analyse(selection), invocation)


def _first_of(places: list[Place], invocation: Invocation) -> Selection:
    flags, panel = invocation.flags, invocation.panel
    if any("=" not in each for each in flags.capacity):
        raise Refusal("every_place.one_place", flag="--capacity")
    first = first_with(flags.series and flags.series.lower(), places, panel)
    return selection_of(invocation, first.name)


def _print_all(selection: Selection, places: list[Place], invocation: Invocation) -> None:
    t, name = invocation.t, invocation.flags.format
    notes, reports = [*selection.panel.repairs], []
    for number, analysis in enumerate(analyses(selection, with_progress(places), notes)):
        is_first = number == 0
        if name == "json":
            reports.append(json_report(analysis, t, None))
        elif name == "table":
            print("\n" * (not is_first) + _table(analysis, whole_trust(analysis), t))
        else:
            sys.stdout.write(
                as_csv(analysis, t, is_first) if name == "csv" else as_hubverse(analysis, is_first)
            )
            shared = [*disclaimers(analysis), *about_weeks(analysis)]
            notes += [note for note in shared if note not in notes] + place_warnings(analysis)
    if name == "json":
        sys.stdout.write(to_json(reports))
    invocation.tell(notes)


def _print_one(analysis: Analysis, invocation: Invocation) -> None:
    t, repairs = invocation.t, repairs_of(analysis.selection)
    trust = whole_trust(analysis)
    match invocation.flags.format:
        case "json":
            sys.stdout.write(as_json(analysis, t, trust.record))
        case "table":
            print(_table(analysis, trust, t))
            invocation.tell(repairs)
        case name:
            text = as_csv(analysis, t) if name == "csv" else as_hubverse(analysis)
            sys.stdout.write(text)
            invocation.tell([*repairs, *caveats(analysis), *trust.notes])


def _table(analysis: Analysis, trust: Trust, t: Translator) -> str:
    selection, forecast = analysis.selection, analysis.forecast
    heading = t(
        "cli.heading",
        place=selection.place.name,
        series=answer.shown_series(selection),
        model=selection.model.name,
        start=selection.start_date,
        end=selection.end_date,
    )
    drivers = answer.drivers(analysis)
    summary = [
        *answer.sentences(analysis),
        *([assumption(selection)] if selection.is_supposed else []),
        *planning.effect_notes(analysis),
        *plans.in_full(analysis, advise(analysis)),
        *drivers,
        *trust.notes,
    ]
    summary += filter(None, [answer.held_out_error(analysis)])
    details = [
        ", ".join(f"{name} = {t.value(value)}" for name, value in forecast.fit.parameters.items()),
        *map(t.note, answer.knot_verdicts(analysis)),
        *(t.note(note) for note in caveats(analysis) if note not in summary),
        t("page.credit", credit=selection.panel.credit),
    ]
    sentences = "\n".join(map(t.note, summary))
    listed = (
        tables.month_rows(analysis, t),
        tables.bed_base_rows(analysis, t),
        tables.day_rows(analysis, t),
    )
    blocks = [aligned(rows) for rows in listed if rows]
    return "\n\n".join([heading, sentences, *blocks, "\n".join(filter(None, details))])
