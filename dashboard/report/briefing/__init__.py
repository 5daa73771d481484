"""An analysis as a document to send: `compose` decides what it says, and each format writes it."""

from dashboard.analysis.analysis import Analysis
from dashboard.locales import Translator
from dashboard.report.briefing.composing import compose

PPTX_TYPE = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def briefing(
    analysis: Analysis, t: Translator, link: str | None, command: str = "", suffix: str = ".html"
) -> str | bytes:
    """Any unknown `suffix` gets HTML. Each writer brings a large library, so waits until needed."""
    if suffix == ".pdf":
        from dashboard.report.briefing.pdf import as_pdf

        return as_pdf(compose(analysis, t, link, command))
    if suffix == ".pptx":
        from dashboard.report.briefing.slides.deck import as_slides

        return as_slides(compose(analysis, t, link, command))
    from dashboard.report.briefing.templates import as_html

    return as_html(compose(analysis, t, link, command))
