"""Public holidays on the main chart. They are one trace, which redraws faster than annotations."""

from collections.abc import Sequence

from dashboard.analysis.selection import Selection
from dashboard.locales import Translator
from dashboard.report.figures import style
from dashboard.report.figures.frame import Frame
from dashboard.report.figures.style import Part

HEIGHT = 0.085  # of the marks, as a share of the axis
LETTERS_ACROSS = 120  # that fit a plot on a laptop or on paper
MOST_LETTERS = 26
CROWDED_DAYS = 365  # a longer chart names only the holidays ahead
ROWS = ("top", "bottom")


def holiday_traces(selection: Selection, frame: Frame, t: Translator) -> list[Part]:
    panel = selection.panel
    named = panel.holiday_names(selection.place, t.language)
    names = {day: name for when, name in named.items() if (day := panel.day_of(when)) in frame.days}
    if not names:
        return []
    y = frame.at_height(HEIGHT)
    x = style.dates(panel, names)
    trace = style.points(t("chart.holiday"), x, [y] * len(x), style.HOLIDAY, "diamond")
    trace["marker"]["size"] = 7
    named_days = [day for day in names if day > selection.end or len(frame.days) <= CROWDED_DAYS]
    labels = _labels(names, sorted(named_days, key=lambda day: (day <= selection.end, day)), frame)
    stem = {"type": "constant", "symmetric": False, "value": frame.top - y, "valueminus": 0}
    return [
        trace
        | {
            "mode": "markers+text",
            "cliponaxis": False,
            "text": [style.text(labels[day][0]) for day in names],
            "textposition": [labels[day][1] for day in names],
            "textfont": {"size": 11, "color": style.HOLIDAY},
            "hovertext": [style.text(name) for name in names.values()],
            "hovertemplate": "%{hovertext}<extra></extra>",
            "error_y": stem
            | {"width": 0, "thickness": 1, "color": style.tint(0.25, style.HOLIDAY)},
        }
    ]


def _labels(
    names: dict[int, str], order: Sequence[int], frame: Frame
) -> dict[int, tuple[str, str]]:
    """Each day's text and its position. A name that finds no room is left to the hover."""
    taken: dict[str, list[tuple[float, float]]] = {row: [] for row in ROWS}
    labels = dict.fromkeys(names, ("", "top center"))
    for day in order:
        text = names[day]
        text = text if len(text) <= MOST_LETTERS else text[: MOST_LETTERS - 1].rstrip() + "…"
        at, width = (day - frame.first) / len(frame.days) * LETTERS_ACROSS, len(text) + 1
        starts = {"center": at - width / 2, "right": at, "left": at - width}
        for side, row in ((side, row) for side in starts for row in ROWS):
            left, right = starts[side], starts[side] + width
            is_free = all(right <= a or b <= left for a, b in taken[row])
            if is_free and left >= 0 and right <= LETTERS_ACROSS:
                taken[row].append((left, right))
                labels[day] = text, f"{row} {side}"
                break
    return labels
