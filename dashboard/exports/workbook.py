"""A forecast as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence

import xlsxwriter

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.flows import has_flows
from dashboard.exports.flows import rows_for
from dashboard.exports.remarks import caveats
from dashboard.exports.rows import forecast_rows
from dashboard.locales import Translator
from dashboard.report import answer
from dashboard.report.answer.planning import effect_notes
from dashboard.report.links import can_be_opened

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

MOST_PARTS = 40  # for a sheet of flows, which is made in one request


def as_workbook(analysis: Analysis, t: Translator, link: str) -> bytes:
    """The CSV's table and its unit on the first sheet, what it means, and any flows."""
    output = io.BytesIO()
    settings = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(output, settings) as workbook:
        rows = enumerate(forecast_rows(analysis, t))
        units = ([*cells, analysis.unit.code if number else "unit"] for number, cells in rows)
        _add_table(workbook, t("table.forecast"), units)

        selection = analysis.selection
        notes = [answer.subject(selection), *answer.sentences(analysis), *caveats(analysis)]
        notes += [note for note in effect_notes(analysis) if note not in notes]
        credit = t("page.credit", credit=selection.panel.credit)
        about = workbook.add_worksheet(t("briefing.about_sheet"))
        lines = [*map(t.note, notes), t("briefing.columns"), credit]
        for number, line in enumerate(lines + [link] * can_be_opened(link)):
            about.write_string(number, 0, line)
        about.set_column(0, 0, 110, workbook.add_format({"text_wrap": True}))

        parts = selection.panel.tree.parts_of(selection.place)
        if has_flows(selection) and analysis.is_everyday and len(parts) <= MOST_PARTS:
            _add_table(workbook, t("flow.sheet"), rows_for(selection))
    return output.getvalue()


def _add_table(workbook: xlsxwriter.Workbook, name: str, rows: Iterable[Sequence[object]]) -> None:
    sheet = workbook.add_worksheet(name)
    for number, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            # Plain `write` makes a formula of "{=…}" whatever the settings say.
            write = sheet.write_string if isinstance(cell, str) else sheet.write
            write(number, column, cell)
    sheet.set_row(0, None, workbook.add_format({"bold": True}))
    sheet.set_column(0, 3, 14)
    sheet.freeze_panes(1, 1)
