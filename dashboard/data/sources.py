"""Every source, in the order of menus."""

from collections.abc import Mapping

from dashboard.data import belgium, demo
from dashboard.data.source import Source

SOURCES: Mapping[str, Source] = {
    "belgium": belgium.SOURCE,
    "demo": demo.SOURCE,
}
