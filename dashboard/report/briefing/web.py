"""A briefing as one HTML file with no script and no outside request, to mail or print."""

from dashboard.report.briefing.content import Briefing
from dashboard.report.briefing.templates import TEMPLATES


def as_html(briefing: Briefing) -> str:
    return TEMPLATES.get_template("briefing.html").render(b=briefing)
