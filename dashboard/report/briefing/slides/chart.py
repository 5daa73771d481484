"""A chart as PowerPoint's own, with the workbook that its figures can be edited in.

python-pptx cannot combine areas with lines, so the chart's XML comes from a template. The bands are
stacked areas: an unseen one up to the lowest edge, then one from each edge to the next. In the
workbook those are formulas of the edges, so editing an edge moves its band.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from dashboard.panel.units import PERCENT
from dashboard.report.briefing.content import Briefing
from dashboard.report.briefing.drawing import Chart, Line
from dashboard.report.briefing.slides.master import LANGUAGE_TAGS
from dashboard.report.briefing.templates import TEMPLATES

SHEET = "Sheet1"
EPOCH = date(1899, 12, 30)
LOCALE_IDS = {"en": "809", "fr": "40C", "nl": "813"}  # so that months are in the slide's language
Values = list[float | None]


@dataclass(frozen=True)
class Series:
    """A column of the workbook. `formula` has {row} for its row, and gives its known values."""

    name: str
    values: Values
    letter: str
    line: Line | None = None
    fill: str | None = None
    formula: str | None = None


class NativeChart:
    """What python-pptx takes as a chart's data: `xml_bytes` and `xlsx_blob`."""

    def __init__(self, drawn: Chart, briefing: Briefing) -> None:
        self._drawn, self._briefing = drawn, briefing
        self._columns: list[Series] = []
        lines = [line for line in drawn.lines if line.days and not line.is_annotation]
        self._days = _days(drawn, lines)
        for line in reversed(lines):
            self._add(line.name, self._on_days(line.days, line.values, bool(line.width)), line)
        self._lines = self._columns[::-1]
        self._areas = self._add_bands()

    def xml_bytes(self, _kind: object) -> bytes:
        drawn, language = self._drawn, self._briefing.language
        ticks, serials = [count for count, _ in drawn.y_ticks], list(map(_serial, self._days))
        step = ticks[1] - ticks[0] if len(ticks) > 1 and not drawn.axes.is_log else None
        bottom = drawn.axes.bottom
        if step:  # PowerPoint counts its ticks from the axis's end
            bottom = max(ticks[0] - step * (ticks[0] > bottom), 0)
        elif drawn.axes.is_log:
            bottom = 10.0 ** np.floor(np.log10(bottom))
        decimals = next(n for n in range(7) if round(step or bottom, n) == round(step or bottom, 6))
        digits = f"#,##0.{'0' * decimals}".rstrip(".")
        last = _serial(drawn.axes.last) if drawn.by_month else serials[-1]
        date_format = "mmm" if drawn.by_month else "d mmm yyyy"
        return (
            TEMPLATES.get_template("slides/chart.xml")
            .render(
                chart=drawn,
                language=LANGUAGE_TAGS[language],
                sheet=SHEET,
                serials=serials,
                last=last,
                lines=self._lines,
                areas=self._areas,
                named_areas=range(1, len(drawn.bands) + 1),
                weeks=max(-(-(last - serials[0]) // (7 * 7)), 1),
                date_format=f"[$-{LOCALE_IDS[language]}]" + date_format,
                number_format=digits + '"%"' * (drawn.unit == PERCENT),
                bottom=round(float(bottom), 6),
                step=step and round(step, 6),
            )
            .encode()
        )

    @property
    def xlsx_blob(self) -> bytes:
        """Names are written as strings, so that none becomes a formula or a link."""
        output = io.BytesIO()
        settings = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
        with xlsxwriter.Workbook(output, settings) as workbook:
            sheet = workbook.add_worksheet(SHEET)
            sheet.write_string(0, 0, self._briefing.words["date"])
            sheet.write_column(1, 0, self._days)
            for column, series in enumerate(self._columns, start=1):
                sheet.write_string(0, column, series.name)
                for row, value in enumerate(series.values, start=1):
                    if value is not None and series.formula:
                        formula = series.formula.format(row=row + 1)
                        sheet.write_formula(row, column, formula, None, value)
                    elif value is not None:
                        sheet.write_number(row, column, value)
            about = [self._drawn.title, *self._drawn.remarks, *self._briefing.alerts]
            for row, text in enumerate([*about, self._briefing.credit.text]):
                sheet.write_string(row, len(self._columns) + 2, text)
            sheet.set_column(0, len(self._columns), 14)
            sheet.set_row(0, 48, workbook.add_format({"bold": True, "text_wrap": True}))
            sheet.freeze_panes(1, 1)
        return output.getvalue()

    def _add(
        self,
        name: str,
        values: Values,
        line: Line | None = None,
        fill: str | None = None,
        formula: str | None = None,
    ) -> Series:
        letter = xl_col_to_name(len(self._columns) + 1)
        self._columns.append(Series(name, values, letter, line, fill, formula))
        return self._columns[-1]

    def _add_bands(self) -> list[Series]:
        bands, words = self._drawn.bands, self._briefing.words
        sides = [(band, band.low, "lower") for band in bands]
        sides += [(band, band.high, "upper") for band in reversed(bands)]
        edges = [
            self._add(f"{band.name}, {words[side]}", self._edge(band.days, values))
            for band, values, side in sides
        ]
        if not edges or all(value is None for value in edges[0].values):
            return []
        areas = [self._add(edges[0].name, [*edges[0].values], formula=f"={edges[0].letter}{{row}}")]
        for band, (low, high) in zip([*bands, *bands[-2::-1]], pairwise(edges), strict=True):
            pairs = zip(low.values, high.values, strict=True)
            depths = [None if a is None or b is None else round(b - a, 6) for a, b in pairs]
            formula = f"={high.letter}{{row}}-{low.letter}{{row}}"
            areas.append(self._add(band.name, depths, fill=band.colour, formula=formula))
        return areas

    def _edge(self, days: Sequence[date], values: Sequence[float]) -> Values:
        """Blank on the outer of the two rows that the band's first and last days have."""
        edge = self._on_days(days, values, is_joined=True)
        if days[0] in self._days:
            edge[self._days.index(days[0])] = None
        if days[-1] in self._days:
            edge[-1 - self._days[::-1].index(days[-1])] = None
        return edge

    def _on_days(
        self, days: Sequence[date], values: Sequence[float | None], is_joined: bool
    ) -> Values:
        """A line that is joined passes through the rows that only other series have."""
        given: Mapping[date, float | None] = dict(zip(days, values, strict=True))
        known = np.array([np.nan if value is None else value for value in values], float)
        between = np.interp(list(map(_serial, self._days)), list(map(_serial, days)), known)
        filled = (round(float(v), 2) if is_joined and np.isfinite(v) else None for v in between)
        return [
            given.get(day, value if days[0] < day < days[-1] else None)
            for day, value in zip(self._days, filled, strict=True)
        ]


def _days(drawn: Chart, lines: Sequence[Line]) -> list[date]:
    """Those with a figure. A capacity, which has one every day, is read on the others' days.

    An area slopes down to a blank as if to 0. So that a band's ends are upright, their days have a
    second row, on which the band is blank.
    """
    days = {day for line in lines if not line.is_stepped for day in line.days}
    ends = [day for band in drawn.bands[:1] for day in (band.days[0], band.days[-1])]
    rows = [*days.union(*(band.days for band in drawn.bands)), *ends]
    in_view = sorted(day for day in rows if drawn.axes.first <= day <= drawn.axes.last)
    return in_view or [drawn.axes.first]


def _serial(day: date) -> int:
    return (day - EPOCH).days
