"""A briefing as one HTML file with no script and no outside request, to mail or print."""

from collections.abc import Iterable

from dashboard.report.briefing.content import Briefing
from dashboard.report.briefing.drawing import DASHES, Point
from dashboard.report.briefing.paper import pages, plots
from dashboard.report.briefing.templates import TEMPLATES

RESERVE = 55  # points


def _percent(share: float) -> str:
    return f"{round(100 * share, 2):g}%"


def _outline(points: Iterable[Point]) -> str:
    """In a box of 1,000 by 1,000, which is stretched over the plot."""
    return "M" + "L".join(f"{round(1000 * x, 1):g} {round(1000 * y, 1):g}" for x, y in points)


TEMPLATES.filters |= {"percent": _percent, "outline": _outline, "kind": lambda x: type(x).__name__}
TEMPLATES.globals |= {"pages": pages, "plots": plots, "dashes": DASHES}


def as_html(briefing: Briefing) -> str:
    """It prints by the PDF's plan, in a font of the reader's with letters of the same height."""
    plan = pages.plan(briefing, RESERVE)
    return TEMPLATES.get_template("briefing.html").render(b=briefing, plan=plan)
