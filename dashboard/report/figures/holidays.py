"""Where public holidays are named on the main chart: clear of the counts and of each other."""

from collections.abc import Sequence
from itertools import product
from typing import Literal

import numpy as np

from dashboard.analysis.selection import Selection
from dashboard.report.figures.chart import Holiday, Line
from dashboard.report.figures.frame import Frame

ROWS = (0.04, 0.11, 0.88)  # as shares of the axis, tried in this order
CLEARANCE = 0.045  # from the middle of a row to a count
LETTERS_ACROSS = 110  # that fit a plot on a laptop or on paper
MOST_LETTERS = 26
GRIP = 3  # in letters, either side of the window's end, whose handle is in the top row
CROWDED_DAYS = 365  # a longer chart names only the holidays ahead
_SIDES: tuple[Literal["left", "right"], ...] = ("right", "left")


def placed_holidays(
    selection: Selection, frame: Frame, lines: Sequence[Line], language: str
) -> list[Holiday]:
    """A name that finds no room beside the `lines` is left to the hover."""
    panel = selection.panel
    named = panel.holiday_names(selection.place, language)
    names = {day: name for when, name in named.items() if (day := panel.day_of(when)) in frame.days}
    if not names:
        return []
    days = np.concatenate([line.days for line in lines])
    heights = frame.up(np.concatenate([line.values for line in lines])).clip(0, 1)
    letter = len(frame.days) / LETTERS_ACROSS
    marks = np.array([*names])
    taken = {row: [(d, d) for d in days[np.abs(heights - row) < CLEARANCE]] for row in ROWS}
    taken[ROWS[-1]].append((selection.end - GRIP * letter, selection.end + GRIP * letter))
    placed = {day: Holiday(day, name, frame.at_height(0)) for day, name in names.items()}
    wanted = marks[(marks > selection.end) | (len(frame.days) <= CROWDED_DAYS)].tolist()
    for day in sorted(wanted, key=lambda day: (day <= selection.end, day)):
        name = names[day]
        label = name if len(name) <= MOST_LETTERS else name[: MOST_LETTERS - 1].rstrip() + "…"
        width = (len(label) + 2) * letter
        for row, side in product(ROWS, _SIDES):
            left, right = (
                (day - letter, day + width) if side == "right" else (day - width, day + letter)
            )
            is_free = all(right < first or last < left for first, last in taken[row])
            if is_free and frame.first <= left and right <= frame.last:
                taken[row].append((left, right))
                placed[day] = Holiday(day, name, frame.at_height(row), label, side)
                break
    return [*placed.values()]
