"""A chart as PowerPoint's own, with the workbook that its figures can be edited in.

python-pptx cannot combine areas with lines, so the chart's XML comes from a template. The bands are
stacked areas: an unseen one up to the lowest edge, then one from each edge to the next. In the
workbook those are formulas of the edges, so editing an edge moves its band.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from dashboard.analysis.tightness import Days
from dashboard.locales import Translator
from dashboard.panel.units import PERCENT
from dashboard.report.briefing.content import Briefing
from dashboard.report.briefing.slides.master import LANGUAGE_TAGS
from dashboard.report.briefing.templates import TEMPLATES
from dashboard.report.figures.as_svg import round_counts
from dashboard.report.figures.chart import Chart, Line
from dashboard.report.figures.style import flattened
from dashboard.report.rounding import counts
from models.core.observations import Array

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
    colour: str | None = None
    formula: str | None = None


class NativeChart:
    """What python-pptx takes as a chart's data: `xml_bytes` and `xlsx_blob`."""

    def __init__(self, drawn: Chart, briefing: Briefing) -> None:
        self._drawn, self._briefing = drawn, briefing
        self._t = Translator(briefing.language)
        self._columns: list[Series] = []
        lines = [line for line in drawn.lines if line.days.size and not line.marks_days]
        self._days = _days(drawn, lines)
        for line in reversed(lines):
            values = self._on_days(line.days, line.values, is_joined=bool(line.width))
            self._add(line.name, values, line, flattened([(line.colour, line.opacity)]))
        self._lines = self._columns[::-1]
        self._areas = self._add_bands()

    def xml_bytes(self, _kind: object) -> bytes:
        drawn, language = self._drawn, self._briefing.language
        ticks, by_month = round_counts(drawn), drawn.period == "season"
        origin = (drawn.origin - EPOCH).days
        serials = [origin + day for day in self._days]
        step = ticks[1] - ticks[0] if len(ticks) > 1 and not drawn.frame.log else None
        bottom = drawn.frame.bottom
        if step:  # PowerPoint counts its ticks from the axis's end
            bottom = max(ticks[0] - step * (ticks[0] > bottom), 0)
        elif drawn.frame.log:
            bottom = 10.0 ** np.floor(np.log10(bottom))
        decimals = next(n for n in range(7) if round(step or bottom, n) == round(step or bottom, 6))
        digits = f"#,##0.{'0' * decimals}".rstrip(".")
        last = origin + drawn.frame.last if by_month else serials[-1]
        date_format = "mmm" if by_month else "d mmm yyyy"
        return (
            TEMPLATES.get_template("slides/chart.xml")
            .render(
                chart=drawn,
                by_month=by_month,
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
            sheet.write_string(0, 0, self._t("table.date"))
            sheet.write_column(1, 0, [*map(self._drawn.date_of, self._days)])
            for column, series in enumerate(self._columns, start=1):
                sheet.write_string(0, column, series.name)
                for row, value in enumerate(series.values, start=1):
                    if value is not None and series.formula:
                        formula = series.formula.format(row=row + 1)
                        sheet.write_formula(row, column, formula, None, value)
                    elif value is not None:
                        sheet.write_number(row, column, value)
            about = [self._briefing.subject, *self._briefing.alerts]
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
        colour: str | None = None,
        formula: str | None = None,
    ) -> Series:
        letter = xl_col_to_name(len(self._columns) + 1)
        self._columns.append(Series(name, values, letter, line, colour, formula))
        return self._columns[-1]

    def _add_bands(self) -> list[Series]:
        bands = self._drawn.bands
        sides = [(band, band.low, "lower") for band in bands]
        sides += [(band, band.high, "upper") for band in reversed(bands)]
        edges = [
            self._add(self._t(f"chart.{side}", band=band.name), self._edge(band.days, values))
            for band, values, side in sides
        ]
        if not edges or all(value is None for value in edges[0].values):
            return []
        areas = [self._add(edges[0].name, [*edges[0].values], formula=f"={edges[0].letter}{{row}}")]
        inwards = range(len(bands))
        for at, (low, high) in zip([*inwards, *inwards[-2::-1]], pairwise(edges), strict=True):
            pairs = zip(low.values, high.values, strict=True)
            depths = [None if a is None or b is None else round(b - a, 6) for a, b in pairs]
            formula = f"={high.letter}{{row}}-{low.letter}{{row}}"
            fill = flattened((band.colour, band.opacity) for band in bands[: at + 1])
            areas.append(self._add(bands[at].name, depths, colour=fill, formula=formula))
        return areas

    def _edge(self, days: Days, values: Array) -> Values:
        """Blank on the outer of the two rows that the band's first and last days have."""
        edge = self._on_days(days, values, is_joined=True)
        if days[0] in self._days:
            edge[self._days.index(days[0])] = None
        if days[-1] in self._days:
            edge[-1 - self._days[::-1].index(days[-1])] = None
        return edge

    def _on_days(self, days: Days, values: Array, is_joined: bool) -> Values:
        """A line that is joined passes through the rows that only other series have."""
        between = np.interp(self._days, days, values, left=np.nan, right=np.nan)
        return counts(np.where(is_joined | np.isin(self._days, days), between, np.nan))


def _days(drawn: Chart, lines: Sequence[Line]) -> list[int]:
    """Those with a figure. A capacity, which has one every day, is read on the others' days.

    An area slopes down to a blank as if to 0. So that a band's ends are upright, their days have a
    second row, on which the band is blank.
    """
    days = {day for line in lines if not line.is_stepped for day in line.days}
    ends = [day for band in drawn.bands[:1] for day in (band.days[0], band.days[-1])]
    rows = [*days.union(*(band.days for band in drawn.bands)), *ends]
    in_view = sorted(int(day) for day in rows if int(day) in drawn.frame.days)
    return in_view or [drawn.frame.first]
