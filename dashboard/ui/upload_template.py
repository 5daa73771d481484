"""A table to fill in. It has dates but no counts, so no example can be taken for data."""

import io
from collections.abc import Callable
from datetime import date, timedelta

import xlsxwriter

from dashboard.exports.delimited import to_csv
from dashboard.exports.workbook import XLSX_TYPE
from dashboard.locales import Translator

_HEADERS = ("date", "beds", "icu", "admissions", "discharges", "deaths", "capacity")
_DAYS = 56


def _days() -> list[date]:
    return [date.today() - timedelta(days=back) for back in reversed(range(_DAYS))]


def _as_csv(_: Translator) -> bytes:
    blanks = [None] * (len(_HEADERS) - 1)
    return to_csv([_HEADERS, *([day, *blanks] for day in _days())]).encode()


def _as_workbook(t: Translator) -> bytes:
    output = io.BytesIO()
    settings = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(output, settings) as workbook:
        bold = workbook.add_format({"bold": True})
        table = workbook.add_worksheet(t("upload.template.counts_sheet"))
        table.write_row(0, 0, _HEADERS, bold)
        table.write_column(1, 0, _days())
        table.set_column(0, len(_HEADERS) - 1, 13)
        table.freeze_panes(1, 1)
        guide = workbook.add_worksheet(t("upload.template.guide_sheet"))
        guide.write_column(0, 0, _HEADERS, bold)
        guide.write_column(0, 1, [t(f"upload.template.{header}") for header in _HEADERS])
        guide.write_string(len(_HEADERS) + 1, 1, t("upload.template.rest"))
        guide.set_column(0, 0, 13)
        guide.set_column(1, 1, 100)
    return output.getvalue()


TEMPLATES: dict[str, tuple[str, Callable[[Translator], bytes]]] = {
    "csv": ("text/csv", _as_csv),
    "xlsx": (XLSX_TYPE, _as_workbook),
}
