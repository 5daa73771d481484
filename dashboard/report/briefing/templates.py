"""The templates of the HTML briefing and of a slide's chart. Both escape every value."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from dashboard.report.briefing import palette

TEMPLATES = Environment(
    loader=PackageLoader("dashboard.report.briefing", "."),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals["palette"] = palette
TEMPLATES.filters["kind"] = lambda part: type(part).__name__
