"""Counts however they are spelled. Thousands and decimals are told apart from the whole column."""

import re

import numpy as np

from dashboard.data.reading.cells import BLANKS
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.grid import Column, Grid
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_BLANKS = BLANKS | {"?", ".", "..", "...", "--", "–", "—", "/", "\\n", "nat", "#n/b", "#nv"}
_UNKNOWN = re.compile(
    r"n\.? ?[acdbrv]\.?|n/[dc]|n\.?v\.?t\.?|k\.? ?a\.?|unknown|missing|inconnu|onbekend|unbekannt",
    re.I,
)
_HIDDEN = re.compile(r"[<≤]=? ?\d+|\*+|#[A-Z/0]+[!?]")  # withheld, or a formula's error
_LARGEST = 1e9
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_STYLES = {
    name: re.compile(
        rf"[+-]?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        r"(?:[eE][+-]?[0-9]{1,2})?"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


def is_blank(text: str) -> bool:
    return len(text) < 12 and (text.lower() in _BLANKS or _UNKNOWN.fullmatch(text) is not None)


def is_number(text: str) -> bool:
    return not np.isnan(_readings(text)).all()


def _readings(text: str) -> tuple[float, float]:
    """The value if the decimal mark is a point, and if it is a comma. NaN where it is none."""
    if len(text) > 30:
        return np.nan, np.nan
    if text.isdecimal():
        return float(text), float(text)
    text = _SPACED.sub("", text).replace("−", "-")
    point, comma = (style.fullmatch(text) for style in _STYLES.values())
    return (
        float(text.replace(",", "")) if point else np.nan,
        float(text.replace(".", "").replace(",", ".")) if comma else np.nan,
    )


def read_counts(grid: Grid, column: Column, choices: Choices, findings: Findings) -> Array:
    """One value a row, with NaN for unknown."""
    readings = np.array([_readings(text) for text in column.texts], float).reshape(-1, 2)
    distinct = np.fmax(readings[:, 0], readings[:, 1])
    doubtful = np.abs(readings[:, 0] - readings[:, 1]) > 0
    if doubtful.any():
        mark = choices.options.get("decimal") or _decimal_mark(readings, doubtful)
        if not mark:
            cell = grid.cell(column, doubtful[column.codes])
            raise Refusal("own.doubtful_count", **cell, remedy="decimal")
        distinct[doubtful] = readings[doubtful, list(_STYLES).index(mark)]
        findings.options["decimal"] = mark
        example = int(doubtful.argmax())
        findings.note(
            info("own.note.marks", cell=column.texts[example], value=f"{distinct[example]:.10g}")
        )
    values: Array = distinct[column.codes] + 0.0  # turns -0 into 0
    hidden = column.each(_HIDDEN.fullmatch)
    bad = (np.isnan(values) & ~column.each(is_blank) & ~hidden) | (values > _LARGEST)
    if bad.any() and "unreadable" not in choices.options:
        raise Refusal("own.not_count", **grid.cell(column, bad), remedy="unreadable")
    for code, unknown in (("own.note.no_number", bad | hidden), ("own.note.negative", values < 0)):
        if unknown.any():
            findings.note(warning(code, column=column.header, **grid.marked(unknown)))
            values[unknown] = np.nan
    return values


def _decimal_mark(readings: Array, doubtful: np.ndarray) -> str | None:
    """Settles cells such as 1.234 from the others in their column."""
    marks = list(_STYLES)
    possible = ~np.isnan(readings[~np.isnan(readings).all(axis=1)]).any(axis=0)
    if possible.sum() < 2:
        return marks[int(possible.argmax())] if possible.any() else None
    as_decimals, as_thousands = readings[doubtful].min(axis=1), readings[doubtful].max(axis=1)
    decimal = readings[doubtful].argmin(axis=1)
    if decimal.min() != decimal.max():
        return None
    others = readings[~doubtful & (readings[:, 0] > 0), 0]
    if not others.size and (as_decimals % 1 == 0).all():
        return marks[int(decimal[0])] if as_decimals.size > 3 else None
    # Patients come whole, so these are thousands, unless the other counts are nowhere near.
    if not others.size or as_thousands.min() / 5 <= others.max() < 1000:
        return marks[1 - int(decimal[0])]
    return None
