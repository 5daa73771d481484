"""An analysis as a document to send: `compose` decides what it says, and each format writes that.

A writer is imported when it is first needed, since each brings a large library.
"""

from dashboard.analysis.analysis import Analysis
from dashboard.locales import Translator
from dashboard.report.briefing.composing import compose

PPTX_TYPE = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def briefing(
    analysis: Analysis, t: Translator, link: str | None, command: str | None = None
) -> str:
    from dashboard.report.briefing.web import as_html

    return as_html(compose(analysis, t, link, command))


def briefing_pdf(
    analysis: Analysis, t: Translator, link: str | None, command: str | None = None
) -> bytes:
    from dashboard.report.briefing.pdf import as_pdf

    return as_pdf(compose(analysis, t, link, command))


def briefing_slides(
    analysis: Analysis, t: Translator, link: str | None, command: str | None = None
) -> bytes:
    from dashboard.report.briefing.slides.deck import as_slides

    return as_slides(compose(analysis, t, link, command))
