"""Reads a briefing back as text, whatever its format."""

import html
import io
import re

import pptx
import pypdf

from dashboard.locales import Translator
from dashboard.report.briefing.composing import compose
from dashboard.report.briefing.content import Table
from dashboard.report.briefing.pdf import as_pdf
from dashboard.report.briefing.slides.deck import as_slides
from dashboard.report.briefing.templates import as_html

PUBLIC = "https://beds.example.org/"


def composed(analysis, language="en", link=None, command=None):
    t = Translator(language, analysis.selection.panel.first_day)
    return compose(analysis, t, link, command)


def parts_of(briefing, kind):
    sections = *briefing.sections, *briefing.annex
    return [part for section in sections for part in section.parts if isinstance(part, kind)]


def grids_of(briefing):
    """The places' grids, each as its cells by the name of their row."""
    grids = (table for table in parts_of(briefing, Table) if table.kind == "grid")
    return [{name.text: cells for name, *cells in table.rows} for table in grids]


def squeezed(text):
    """Formats break their lines in different places."""
    return re.sub(r"\s+", "", text)


def pdf_pages(content):
    return pypdf.PdfReader(io.BytesIO(content), strict=True).pages


def slides_of(content):
    return list(pptx.Presentation(io.BytesIO(content)).slides)


def slide_text(slide):
    return " ".join(slide.element.xpath(".//a:t/text()"))


def texts(briefing):
    """By format, squeezed."""
    page = re.sub(r"(?s)<head>.*</head>|<[^>]+>", "", as_html(briefing))
    found = {
        "html": html.unescape(page),
        "pdf": "".join(page.extract_text() for page in pdf_pages(as_pdf(briefing))),
        "pptx": "".join(map(slide_text, slides_of(as_slides(briefing)))),
    }
    return {name: squeezed(text) for name, text in found.items()}


def lacking(briefing, *wanted):
    """Each format with a text that it does not have."""
    found = texts(briefing)
    return [(name, text) for name in found for text in wanted if squeezed(text) not in found[name]]
