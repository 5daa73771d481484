"""A forecast as data for other programs. Field and column names here are a public interface."""

from dashboard.exports.delimited import to_csv
from dashboard.exports.hubverse import HUBVERSE_COLUMNS, as_hubverse, hubverse_rows
from dashboard.exports.json_report import as_json, json_report, to_json
from dashboard.exports.remarks import caveats
from dashboard.exports.rows import as_csv, panel_rows

__all__ = [
    "HUBVERSE_COLUMNS",
    "as_csv",
    "as_hubverse",
    "as_json",
    "caveats",
    "hubverse_rows",
    "json_report",
    "panel_rows",
    "to_csv",
    "to_json",
]
