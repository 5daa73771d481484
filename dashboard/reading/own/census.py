"""A table of counts, by day or by week, as a tally."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.reading.cells.grid import Grid, Whole
from dashboard.reading.limits import MAX_NAME_LENGTH, check_extent
from dashboard.reading.own import words
from dashboard.reading.own.choices import EVENT_ROLES, Answer, Choices, Log
from dashboard.reading.own.columns import read_counts
from dashboard.reading.own.kinds import agree, is_steady
from dashboard.reading.own.roles import Roles, is_withheld
from dashboard.reading.own.rows import Tally, dated_rows, day_of, read_places
from dashboard.reading.values.dates import minute_of
from dashboard.reading.values.spelling import plain, quoted
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class _Entries:
    """One column's values, with the place of each."""

    series: str
    header: str
    places: Whole
    values: Array


def read_census(grid: Grid, roles: Roles, choices: Choices, log: Log) -> Tally:
    measured = "measure" in roles.columns
    counts = (
        [roles.columns["value"]]
        if measured and not roles.across
        else [*roles.across, *roles.counts.values()]
    )
    grid, days = dated_rows(grid, roles, counts, choices, log)
    entries, names = _entries(grid, roles, choices, log)
    first, span = int(days.min()), int(np.ptp(days)) + 1
    check_extent(len(names), span)
    in_time = np.arange(len(grid))
    if choices.options.get("repeats") == "last":
        minutes = grid.columns[roles.columns["date"]].each(minute_of, int)
        in_time = np.argsort(minutes, kind="stable")
    series: dict[str, Array] = {}
    repeated = np.zeros(len(grid), bool)
    for entry in entries:
        if entry.series not in series:
            series[entry.series] = np.full((len(names), span), np.nan)
        flat = series[entry.series].reshape(-1)
        cells = entry.places * span + days - first
        rows = in_time[~np.isnan(entry.values[in_time])]
        rows = rows[np.argsort(cells[rows], kind="stable")]
        if not rows.size:
            continue
        again = np.diff(cells[rows]) == 0
        repeated[rows[1:][again]] = True
        starts = np.flatnonzero(np.append(True, ~again))
        clashes = np.flatnonzero(again & (np.diff(entry.values[rows]) != 0))
        if clashes.size and "repeats" not in choices.options:
            one, other = rows[clashes[0] : clashes[0] + 2]
            summed = _hold_a_total(entry, rows, starts)
            refusal = _conflict(grid, entry, one, other, days, names, summed)
            way = _only_way(grid, roles, entry, one, other, len(rows) / len(starts))
            answers = [Answer.option("repeats", way)] if way else _named_rows(grid, roles)
            if answers and refusal.note.values.get("remedy") == "repeats":
                raise log.ask(refusal.note, answers)
            raise refusal
        if not np.isnan(flat[cells[rows]]).all():
            role = info(f"own.role.{entry.series}")
            raise Refusal("own.wide_twice", column=entry.header, role=role, remedy="layout")
        if choices.options.get("repeats") == "sum":
            flat[cells[rows[starts]]] = np.add.reduceat(entry.values[rows], starts)
        else:
            last = rows[np.append(~again, True)]
            flat[cells[last]] = entry.values[last]
    if repeated.any():
        how = choices.options.get("repeats")
        code = {"sum": "own.note.summed", "last": "own.note.last_kept", None: "own.note.repeated"}
        log.note((warning if how else info)(code[how], **grid.marked(repeated)))
    return Tally(first, names, series, _first_withheld(grid, days, entries, names))


def _first_withheld(
    grid: Grid, days: Whole, entries: list[_Entries], names: list[str]
) -> dict[str, int]:
    first = np.full(len(names), _NEVER)
    columns = {column.header: column for column in grid.columns}
    for entry in entries:
        if entry.series == entries[0].series and np.isnan(entry.values).any():
            column = columns[entry.header]
            rows = np.array(is_withheld(column.texts))[column.codes]
            np.minimum.at(first, entry.places[rows], days[rows])
    return {names[at]: int(first[at]) for at in np.flatnonzero(first < _NEVER)}


def _hold_a_total(entry: _Entries, rows: Whole, starts: Whole) -> bool:
    """Whether one of each day's rows is the sum of the others."""
    values = entry.values[rows]
    largest, total = np.maximum.reduceat(values, starts), np.add.reduceat(values, starts)
    return len(rows) > 2 * len(starts) and agree(2 * largest, total)


def _only_way(
    grid: Grid, roles: Roles, entry: _Entries, one: int, other: int, rows_a_day: float
) -> str | None:
    """Counts at several hours are of the same patients, and a 0 or 1 for each bed is of others."""
    if entry.series in EVENT_ROLES:
        return None
    dates = grid.columns[roles.columns["date"]]
    if minute_of(dates[one]) != minute_of(dates[other]) or entry.series.endswith("percent"):
        return "last"
    return "sum" if rows_a_day > 2 and np.nanmax(entry.values) == 1 else None


def _named_rows(grid: Grid, roles: Roles) -> list[Answer]:
    """Names may be people's, so only the user can take those that tell rows apart for places."""
    if {"place", "ward", "measure"} & {*roles.columns}:
        return []
    dates = grid.columns[roles.columns["date"]].codes.astype(np.int64)
    return [
        Answer.role(column.header, "place")
        for column in (grid.columns[at] for at in roles.saying(words.NAME, roles.textual))
        if not words.says(words.PERSONAL, column.header)
        and 1 < len(column.texts) <= len(grid) / 3
        and np.unique(dates * len(column.texts) + column.codes).size == len(grid)
    ]


def _entries(
    grid: Grid, roles: Roles, choices: Choices, log: Log
) -> tuple[list[_Entries], list[str]]:
    def entry(series: str, at: int, places: Whole) -> _Entries:
        column = grid.columns[at]
        if series.endswith(("percent", "reporting")):
            column = replace(column, texts=[text.rstrip("% ") for text in column.texts])
        return _Entries(series, column.header, places, read_counts(grid, column, choices, log))

    if roles.across:
        names = sorted({place for place, _ in roles.across.values()}, key=plain)
        positions = {name: np.broadcast_to(at, len(grid)) for at, name in enumerate(names)}
        entries = [entry(s, at, positions[place]) for at, (place, s) in roles.across.items()]
    else:
        places, names = read_places(grid, roles, log)
        counts = {"": roles.columns["value"]} if "measure" in roles.columns else roles.counts
        entries = [entry(role, at, places) for role, at in counts.items()]
    if "measure" not in roles.columns:
        return entries, names
    meant = _measures(grid, roles, choices, log)
    if (unused := meant == "").any():
        log.note(warning("own.note.other_measures", **grid.marked(unused)))
    return [
        replace(every, series=role, values=np.where(meant == role, every.values, np.nan))
        for role in sorted(set(meant) - {""})
        for every in entries
    ], names


def _measures(grid: Grid, roles: Roles, choices: Choices, log: Log) -> np.ndarray:
    """The role of each row. Of two labels for one role, the plainer is read, or else we ask."""
    column = grid.columns[roles.columns["measure"]]
    labels: dict[str, list[tuple[int, str]]] = {}
    for text in column.texts:
        if found := words.count_role(text):
            role = found[0]
            if role == "beds" and words.may_mean_admissions(text):
                role = choices.options.get("counts", role)
            if words.may_mean_free(text) and "value" in roles.columns:
                values = grid.columns[roles.columns["value"]].take(column.each(text.__eq__))
                role = role if is_steady(values) else role.replace("capacity", "free")
            labels.setdefault(role, []).append((found[1], text))
    meant: dict[str, str] = {}
    for role, rivals in labels.items():
        best = [text for plainness, text in rivals if plainness == max(rivals)[0]]
        if "repeats" in choices.options:
            best = [text for _, text in rivals]
        elif role == "beds" and len(rivals) == 2 and _are_halves(*(text for _, text in rivals)):
            best = [text for _, text in rivals]
            note = info("own.ask.rows", column=column.header, values=[*map(quoted, best)])
            each = (Answer.rows(column.header, text) for text in best)
            raise log.ask(note, [Answer.option("repeats", "sum"), *each])
        elif len({*map(plain, best)}) > 1:
            best = [text for text in best if words.says(words.TOTAL, text)] or best
            if len(best) > 1 and _share_days(grid, roles, best):
                note = info("own.ask.rows", column=column.header, values=[*map(quoted, best[:12])])
                raise log.ask(note, [Answer.rows(column.header, text) for text in best[:12]])
        meant |= dict.fromkeys(best, role)
        roles.labels[role] = best[0][:MAX_NAME_LENGTH]
    if len(column.texts) == 1 and "counts" in choices.options:
        meant = {column.texts[0]: choices.options["counts"]}
    return column.each(lambda text: meant.get(text, ""), object)


def _are_halves(one: str, other: str) -> bool:
    return words.is_the_rest(one, other) or words.is_the_rest(other, one)


def _share_days(grid: Grid, roles: Roles, labels: list[str]) -> bool:
    """A label that was reworded on some day is still one measure."""
    measure, dates = (grid.columns[roles.columns[role]] for role in ("measure", "date"))
    rows = measure.each(labels.__contains__)
    pairs = dates.codes[rows].astype(np.int64) * len(measure.texts) + measure.codes[rows]
    return np.unique(pairs).size > np.unique(dates.codes[rows]).size


def _conflict(
    grid: Grid, entry: _Entries, one: int, other: int, days: Whole, names: list[str], summed: bool
) -> Refusal:
    if summed:
        return Refusal("own.unlabelled_total", column=entry.header, where=grid.where(one))
    across_sheets = grid.sheets is not None and grid.sheets[one] != grid.sheets[other]
    day: object = day_of(days[one]).isoformat()
    if len(names) > 1:
        day = info("own.at.place", day=day, place=names[entry.places[one]])
    return Refusal(
        "own.sheets_conflict" if across_sheets else "own.conflict",
        day=day,
        column=entry.header,
        one=f"{entry.values[one]:.10g}",
        other=f"{entry.values[other]:.10g}",
        where=grid.where(one),
        elsewhere=grid.where(other),
        remedy="sheet" if across_sheets else "repeats",
    )
