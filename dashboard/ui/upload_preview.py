"""What the reader made of a file, and the menus that correct it, for assets/06-upload.js."""

from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.analysis.query import Query
from dashboard.analysis.selection import Selection, select
from dashboard.history.adding import OTHER_COLUMNS, Addition
from dashboard.history.differences import by_replacing
from dashboard.locales import Translator
from dashboard.panel.panel import Panel
from dashboard.reading.check.trust import confirmation
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import EVENT_ROLES, OPTIONS, ROLES, Recipe
from dashboard.report.answer import doubts
from dashboard.report.figures import style
from dashboard.report.rounding import counts
from dashboard.topics import About
from dashboard.ui import upload_addition, upload_table
from dashboard.ui.calendar_menu import calendar_choices
from dashboard.ui.components import graph_config
from models.core.notes import Note, Refusal, info, warning

Json = dict[str, Any]
_SERIES_DRAWN = 3
_SUSPECTS_LISTED = 3
_POINTS_DRAWN = 150
_UNCHOSEN = {"repeats", "missing", "unreadable"}  # have wording of their own for doing nothing


def preview(
    outcome: Panel | Note,
    choices: Recipe,
    found: Log,
    old: Panel | None,
    t: Translator,
    added: Addition | Note | None = None,
) -> Json:
    """`old` is the panel that this one would replace, or with `added`, join."""
    notes, problem = list(found.notes), None
    shown: Json = {}
    if isinstance(outcome, Note):
        problem = outcome
    elif isinstance(added, Note):
        problem = added
    elif added and old:
        selection = select(Query(), added.history)
        t = replace(t, first_day=added.history.first_day)
        notes = [*_about_the_file(added.history, outcome, old), *_new_doubts(selection, outcome)]
        shown = {
            "summary": upload_addition.summary(added, t),
            "figure": upload_addition.figure(selection, old, t),
            "changes": upload_addition.changes(added.differences, added.history, t),
        }
    else:
        try:
            selection, t = select(Query(), outcome), replace(t, first_day=outcome.first_day)
            notes = [*outcome.repairs, *_doubts(selection)]
            if not found.headers:
                notes.insert(
                    0, info("upload.published", title=outcome.title, credit=outcome.credit)
                )
            shown = {"summary": _drawn_summary(selection, t), "figure": _figure(selection, t)}
            if old:
                shown["changes"] = upload_addition.changes(by_replacing(old, outcome), outcome, t)
            problem = too_short(selection)
        except Refusal as refusal:
            problem = refusal.note
    if OTHER_COLUMNS in found.notes and OTHER_COLUMNS not in notes:
        notes.insert(0, OTHER_COLUMNS)
    notes = [*_lost_filter(old, choices), *notes]
    if found.account.columns:  # they are listed with their reasons
        notes = [note for note in notes if note.topic != About.UNUSED_COLUMNS]
    if problem and found.question:  # they assume one of the answers
        notes = [] if choices.ask_where else _lost_filter(old, choices)
    notes.sort(key=lambda note: note.level == "info")
    remedy = problem.values.get("remedy") if problem else None
    fields = _fields(choices, found, remedy, t)
    offered = {note.values.get("remedy") for note in notes}
    offered |= {"own_day"} if isinstance(outcome, Panel) and outcome.unfinished_days else set()
    for field in fields:  # a doubt names the menu that settles it
        field["main"] |= field["name"] in offered
    has_places = isinstance(outcome, Panel) and len(outcome.places) > 1  # one number fits one
    return shown | {
        "problem": problem and t.note(problem),
        "notes": [_listed(note, choices, t) for note in notes],
        "fields": fields,
        "capacities": [] if has_places or found.question else _capacities(choices, found, t),
        "texts": _texts(choices, found, remedy, t),
        "top": upload_table.top(found, choices, t),
        "opened": _opened(problem, choices, found),
        "table": upload_table.table(found, choices, t),
        "left_out": [] if found.question else upload_table.left_out(found, t),  # not settled yet
        "question": upload_table.question(found, choices, t) if problem else None,
        "config": graph_config(t.language),
    }


def _opened(problem: Note | None, choices: Recipe, found: Log) -> str | None:
    """The folded part of the page that is likeliest to get past a refusal."""
    if not problem:
        return None
    if not found.headers or problem.topic == About.NO_DATE_COLUMN:
        return "top"
    is_unfiltered = {*choices.ask_where} - {*choices.where}
    is_of_rows = problem.values.get("remedy") == "where" or problem.topic == About.NO_ROWS
    return "where" if is_unfiltered or is_of_rows else None


def _texts(choices: Recipe, found: Log, remedy: object, t: Translator) -> list[Json]:
    """A published file has none, and a workbook no encoding."""
    names = ["capacity_row", "timezone"] if found.headers else []
    if choices.encoding or remedy == "encoding" or (found.top and not found.sheets):
        names.append("encoding")
    return [
        {
            "name": name,
            "label": t(f"upload.text.{name}"),
            "hint": t(f"upload.text_hint.{name}"),
            "value": getattr(choices, name),
            "remedy": name == remedy,
        }
        for name in names
    ]


def _listed(note: Note, choices: Recipe, t: Translator) -> Json:
    listed: Json = {"text": t.note(note), "level": note.level}
    if changes := confirmation(note):
        confirmed = Answer(note, changes).applied(choices)
        listed["confirm"] = {"label": t("upload.confirm"), "choices": confirmed.plain()}
    return listed


def calendar_field(panel: Panel, guessed: bool, t: Translator) -> Json:
    """An empty `value` leaves the calendar to the file."""
    value = "" if panel.place_calendars else panel.calendar or ""
    choices = [[choice.value, choice.label] for choice in calendar_choices(value, t)]
    if not value:
        choices.insert(
            0, ["", t("calendar.unset" if panel.lacks_calendar else "calendar.by_place")]
        )
    hint = t("calendar.guessed" if guessed else "calendar.why")
    return {"label": t("calendar.label"), "value": value, "choices": choices, "hint": hint}


def summary(panel: Panel, t: Translator) -> str:
    places = sum(not place.added for place in panel.places)
    return t(
        "upload.summary.weekly" if panel.step_days > 1 else "upload.summary.daily",
        first=panel.first_day,
        last=panel.last_day,
        places=places,
    )


def _drawn_summary(selection: Selection, t: Translator) -> str:
    """With no total, the chart would pass for that of all places."""
    text, place = summary(selection.panel, t), selection.place
    is_one_of_several = place.level == "place" and len(selection.panel.places) > 1
    return f"{text} {t('upload.drawn', place=place.name)}" if is_one_of_several else text


def too_short(selection: Selection) -> Note | None:
    series = selection.panel.series.values()
    known = max(int(np.isfinite(values).sum(axis=1).max()) for values in series)
    needed = selection.model.min_days
    return warning("upload.too_short", needed=needed, known=known) if known < needed else None


def _capacities(choices: Recipe, found: Log, t: Translator) -> list[Json]:
    """A field for each percentage that no column of the file turns into beds."""
    fields = []
    for share, role in (("percent", "capacity"), ("icu_percent", "icu_capacity")):
        given = choices.columns.get(role) or found.columns.get(role, "")
        if share in found.columns and (not given or given.isdecimal()):
            hint = t("upload.beds_hint", column=found.columns[share])
            about = {"name": role, "label": t(f"upload.beds_for.{role}"), "value": given}
            fields.append(about | {"hint": hint, "action": t("upload.use_beds")})
    return fields


def _lost_filter(old: Panel | None, choices: Recipe) -> list[Note]:
    repairs = old.repairs if old and not choices.where else ()
    lost = (note.values["columns"] for note in repairs if note.topic == About.FILTER_NOT_KEPT)
    return [warning("upload.filter_again", columns=columns) for columns in lost]


def _doubts(selection: Selection, since: int = 0) -> list[Note]:
    """Of the series drawn, after what is unknown in any series."""
    findings, whole = selection.findings, selection.place.name
    unknown = [each for each in selection.panel.findings if each.place in (None, whole)]
    doubted = [each for each in findings.marked if each.doubts_counts][-_SUSPECTS_LISTED:]
    of_file = {each.kind: each for each in (*unknown, *findings.closing) if each.last >= since}
    notes = [doubts.describe(each, selection) for each in doubted if each.last >= since]
    return [*(each.note for each in of_file.values()), *notes]


def _about_the_file(history: Panel, file: Panel, old: Panel) -> list[Note]:
    """Without what was said at earlier saves."""
    return [note for note in history.repairs if note in file.repairs or note not in old.repairs]


def _new_doubts(selection: Selection, file: Panel) -> list[Note]:
    return _doubts(selection, since=selection.panel.day_of(file.first_day))


def _figure(selection: Selection, t: Translator) -> style.Figure:
    panel = selection.panel
    own = panel.series_of(selection.place)
    traces = []
    names = panel.forecast_series(selection.place)[:_SERIES_DRAWN]
    for name, colour in zip(names, style.PALETTE, strict=False):
        days = np.flatnonzero(np.isfinite(own[name]) | (panel.step_days == 1))
        x, y = style.dates(panel, days), counts(own[name][days])
        trace = style.line(t(f"series.{name}.name"), x, y, colour)
        if days.size <= _POINTS_DRAWN:
            trace |= {"mode": "lines+markers", "marker": {"size": 4}}
        traces.append(trace)
    y_axis = style.axis(rangemode="tozero")
    return style.figure(traces, style.date_axis(), y_axis, panel, t, showlegend=True)


def _fields(choices: Recipe, found: Log, remedy: object, t: Translator) -> list[Json]:
    """The `main` ones show at once: what was used or chosen, and what would mend a refusal."""

    def menu(kind: str, name: str, label: str, value: str, items: list[list[str]]) -> Json:
        main = (
            bool(value) or name == remedy or ((name, remedy) == ("layout", "beds") and may_be_wide)
        )
        about = {"kind": kind, "name": name, "label": label, "value": value, "choices": items}
        return about | {"main": main, "remedy": name == remedy}

    may_be_wide = not {"place", "ward"} & {*found.columns}
    automatic = ["", t("upload.automatic")]
    fields = []
    if len(found.sheets) > 1 or choices.sheet:
        sheets = [automatic, *([name, name] for name in found.sheets)]
        fields.append(menu("sheet", "sheet", t("own.sheet.name"), choices.sheet, sheets))
        fields[0]["main"] = True
    if not found.headers:
        return fields
    headers = [["", t("upload.no_column")], *([name, name] for name in found.headers)]
    for role in ROLES:
        header = found.columns.get(role) or choices.columns.get(role, "")
        fields.append(menu("columns", role, t(f"own.role.{role}"), header, headers))
        fields[-1]["main"] |= role in choices.columns
    for option, values in OPTIONS.items():
        unchosen = ["", t(f"own.{option}.none")] if option in _UNCHOSEN else automatic
        items = [
            unchosen,
            *([value, t.note(Answer.option(option, value).label)] for value in values),
        ]
        value = choices.options.get(option) or found.options.get(option, "")
        fields.append(menu("options", option, t(f"own.{option}.name"), value, items))
        fields[-1]["main"] |= option == "flows" and bool({*EVENT_ROLES} & {*found.columns})
    return fields
