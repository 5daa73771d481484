"""The templates of the HTML briefing and of a slide's chart. Both escape every value."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.report.briefing import palette
from dashboard.report.briefing.content import Briefing

TEMPLATES = Environment(
    loader=PackageLoader("dashboard.report.briefing", "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals["palette"] = palette
TEMPLATES.filters["kind"] = lambda part: type(part).__name__


def as_html(briefing: Briefing) -> str:
    """One file with no script and no outside request, to mail or print."""
    return TEMPLATES.get_template("briefing.html").render(b=briefing)
