"""`bedcast forecast`: one forecast, for a reader or for another program."""

import sys
from dataclasses import replace

from dashboard import exports
from dashboard.analysis.advice import advise
from dashboard.analysis.analysis import Analysis, analyse
from dashboard.analysis.query import (
    Capacity,
    CapacityStep,
    DatedChange,
    DatedKnot,
    DatedWhatIf,
    GivenStay,
    parse_date,
    parse_stay,
)
from dashboard.analysis.selection import select
from dashboard.analysis.trust import Trust, whole_trust
from dashboard.cli.common import (
    Invocation,
    aligned,
)
from dashboard.locales import Translator
from dashboard.report import answer, tables
from dashboard.report.answer import planning
from models.core.notes import Day, Refusal


def analysis_of(invocation: Invocation) -> Analysis:
    flags = invocation.flags
    start, colon, end = flags.train.partition(":")
    if not colon:
        raise Refusal("cli.train", value=flags.train)
    query = replace(
        invocation.query(),
        start=parse_date(start) if start else None,
        end=parse_date(end) if end else None,
        knots=tuple(dict.fromkeys(map(DatedKnot.parse, flags.knot))),
        what_ifs=tuple(map(DatedWhatIf.parse, flags.what_if)),
        changes=tuple(map(DatedChange.parse, flags.change)),
        stays=() if flags.stay is None else (GivenStay(parse_stay(flags.stay)),),
    )
    steps = [CapacityStep.parse(text) for text in flags.capacity]
    selection = select(query, invocation.dataset)
    series = selection.series
    if (steps or query.stays) and not selection.unit.is_count:
        raise Refusal("unit.no_beds")
    if steps and not selection.has_capacity:
        raise Refusal("cli.no_capacity", series=series)
    if query.stays and not selection.has_stay:
        raise Refusal("cli.no_stay", series=series)
    query = replace(query, capacities=tuple(Capacity(series, step) for step in steps))
    return analyse(select(query, invocation.dataset))


def run(invocation: Invocation) -> None:
    analysis = analysis_of(invocation)
    t, repairs = invocation.t, invocation.dataset.repairs
    trust = whole_trust(analysis)
    match invocation.flags.format:
        case "json":
            sys.stdout.write(exports.as_json(analysis, t, trust.record))
        case "table":
            print(_table(analysis, trust, t))
            invocation.tell(repairs)
        case name:
            text = exports.as_csv(analysis, t) if name == "csv" else exports.as_hubverse(analysis)
            sys.stdout.write(text)
            invocation.tell([*repairs, *exports.caveats(analysis), *trust.notes])


def _table(analysis: Analysis, trust: Trust, t: Translator) -> str:
    selection, forecast = analysis.selection, analysis.forecast
    heading = t(
        "cli.heading",
        place=selection.place.name,
        series=answer.series_name(selection.series, selection.unit),
        model=selection.model.name,
        start=selection.start_date,
        end=selection.end_date,
    )
    drivers = answer.drivers(analysis)
    assumed = selection.query.assumptions
    summary = [
        *answer.sentences(analysis),
        *([answer.assumption(assumed)] if assumed else []),
        *planning.effect_notes(analysis),
        *planning.advice_in_full(analysis, advise(analysis)),
        *drivers,
        *trust.notes,
    ]
    summary += filter(None, [answer.held_out_error(analysis)])
    details = [
        ", ".join(f"{name} = {t.value(value)}" for name, value in forecast.fit.parameters.items()),
        *(
            t("knots.verdict", day=Day(knot.asked), verdict=answer.describe_knot(knot))
            for knot in analysis.knots
        ),
        *(t.note(note) for note in exports.caveats(analysis) if note not in summary),
        t("page.credit", credit=selection.dataset.credit),
    ]
    sentences = "\n".join(map(t.note, summary))
    listed = (tables.month_rows(analysis, t), tables.day_rows(analysis, t))
    blocks = [aligned(rows) for rows in listed if rows]
    return "\n\n".join([heading, sentences, *blocks, "\n".join(filter(None, details))])
