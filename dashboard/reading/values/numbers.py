"""Counts however they are spelled. Thousands and decimals are told apart from the whole column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dashboard.reading.values.spelling import is_blank
from models.core.observations import Array

_HIDDEN = re.compile(r"[<≤]=? ?\d+|\*+|#[A-Z/0]+[!?]")  # withheld, or a formula's error
_LARGEST = 1e9
_LONGEST = 30
_SPACED = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_STYLES = {
    name: re.compile(
        rf"[+-]?(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        r"(?:[eE][+-]?[0-9]{1,2})?"
    )
    for name, mark, group in (("point", ".", ","), ("comma", ",", "."))
}


class Numbers(NamedTuple):
    """One entry for each text, with NaN in `values` where it is no number.

    The `doubtful` texts, such as 1.234, were read with the decimal `mark`; if that is None, nothing
    settles them. `hidden` texts stand for a number that is not given, and `bad` ones for nothing.
    """

    values: Array
    doubtful: NDArray[np.bool_]
    mark: str | None
    hidden: NDArray[np.bool_]
    bad: NDArray[np.bool_]


def is_number(text: str) -> bool:
    return not np.isnan(_readings(text)).all()


def is_withheld(text: str) -> bool:
    return _HIDDEN.fullmatch(text) is not None


def is_fraction(text: str) -> bool:
    return re.fullmatch(r"\d+[.,](?!\d{3}$)\d*[1-9]\d*|0[.,]\d+", text) is not None


def _readings(text: str) -> tuple[float, float]:
    """The value if the decimal mark is a point, and if it is a comma. NaN where it is none."""
    if len(text) > _LONGEST:
        return np.nan, np.nan
    if text.isdecimal():
        return float(text), float(text)
    text = _SPACED.sub("", text).replace("−", "-")
    point, comma = (style.fullmatch(text) for style in _STYLES.values())
    return (
        float(text.replace(",", "")) if point else np.nan,
        float(text.replace(".", "").replace(",", ".")) if comma else np.nan,
    )


def read_numbers(texts: Sequence[str], mark: str | None = None, *, whole: bool = False) -> Numbers:
    """A column's distinct texts. If they are known to be `whole`, 1.234 can only be thousands."""
    readings = _all_readings(texts)
    if whole:
        readings[readings % 1 > 0] = np.nan
    values = np.fmax(readings[:, 0], readings[:, 1]) + 0.0  # turns -0 into 0
    doubtful = np.abs(readings[:, 0] - readings[:, 1]) > 0
    if doubtful.any() and (mark := mark or _decimal_mark(readings, doubtful)):
        values[doubtful] = readings[doubtful, list(_STYLES).index(mark)] + 0.0
    hidden, bad = np.zeros(len(texts), bool), values > _LARGEST
    for at in np.flatnonzero(np.isnan(values)).tolist():
        hidden[at] = is_withheld(texts[at])
        bad[at] = not hidden[at] and not is_blank(texts[at])
    return Numbers(values, doubtful, mark, hidden, bad)


def _all_readings(texts: Sequence[str]) -> Array:
    if all(map(str.isdecimal, texts)) and max(map(len, texts), default=0) <= _LONGEST:
        return np.array(list(map(float, texts))).repeat(2).reshape(-1, 2)  # far quicker
    return np.array([_readings(text) for text in texts], float).reshape(-1, 2)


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
