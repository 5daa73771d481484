"""Every source, in the order of menus."""

from collections.abc import Mapping

from dashboard.data.sources import belgium, demo, france, germany, jhu
from dashboard.data.sources.source import Source

SOURCES: Mapping[str, Source] = {
    "belgium": belgium.SOURCE,
    "france": france.SOURCE,
    "germany": germany.SOURCE,
    "jhu": jhu.SOURCE,
    "demo": demo.SOURCE,
}
