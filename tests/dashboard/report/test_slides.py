"""The PowerPoint briefing: its native chart, and what PowerPoint is strict about."""

import io
import posixpath
import zipfile
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import openpyxl
import pytest
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.util import Pt

from dashboard.locales import LANGUAGES
from dashboard.report.briefing.content import Span
from dashboard.report.briefing.fonts import in_arial, wrapped
from dashboard.report.briefing.slides.deck import as_slides
from models.core.notes import warning
from tests.briefings import PUBLIC, composed, slides_of
from tests.dashboard.everyday import analysed, hospital, stand_in

# The order that the schema gives to the children of what we write ourselves.
ORDER = {
    "chartSpace": "date1904 lang roundedCorners chart spPr externalData",
    "chart": "title autoTitleDeleted plotArea legend plotVisOnly dispBlanksAs",
    "plotArea": "layout areaChart lineChart dateAx valAx spPr",
    "ser": "idx order tx spPr marker cat val smooth",
    "scaling": "logBase orientation max min",
    "legend": "legendPos legendEntry overlay txPr",
    "tcPr": "lnB solidFill",
    "pPr": "spcBef buChar defRPr",
    "rPr": "solidFill hlinkClick",
}


@pytest.fixture
def analysis(monkeypatch):
    stand_in(monkeypatch)
    return analysed(replace(hospital(), simulated=True), "change=admissions=9%25@2026-12-28")


def chart_of(briefing):
    shapes = slides_of(as_slides(briefing))[0].shapes
    [frame] = (shape for shape in shapes if shape.has_chart)
    blob = frame.chart.part.chart_workbook.xlsx_part.blob
    return frame, *(openpyxl.load_workbook(io.BytesIO(blob), data_only=v).active for v in (1, 0))


def test_the_chart_is_native_and_shows_the_forecasts_own_figures(analysis):
    frame, cells, _ = chart_of(composed(analysis))
    bands, lines = frame.chart.plots
    days = [row[0].date() for row in list(cells.values)[1:]]
    drawn = {series.name: series.values for series in lines.series}
    at = days.index(analysis.dates[9])
    assert drawn["What-if (assumption)"][at] == pytest.approx(
        analysis.forecast.central[9], abs=0.01
    )
    assert drawn["Capacity"][at] == 730
    assert drawn["Counted"][days.index(analysis.selection.end_date)] == analysis.latest[1]
    edges = [sum(each.values[at] for each in list(bands.series)[: n + 1]) for n in range(6)]
    wanted = sorted(edge[9] for percent in (50, 80, 95) for edge in analysis.forecast.band(percent))
    assert edges == pytest.approx(wanted, abs=0.01)
    assert type(frame.chart.category_axis).__name__ == "DateAxis"
    assert frame.chart.chart_title.text_frame.text == "Simulated data"
    assert "Busiest" in frame.element.xpath("./*/p:cNvPr/@descr")[0]


def test_the_workbook_holds_what_is_drawn_and_its_names_are_no_formulas(analysis):
    briefing = composed(analysis)
    named = [replace(line, name=f"={line.name}") for line in briefing.chart.lines]
    chart = replace(briefing.chart, lines=named, title="{=1+1}")
    frame, cells, formulas = chart_of(replace(briefing, chart=chart))
    for series in (each for plot in frame.chart.plots for each in plot.series):
        name, values = (series._element.xpath(f"c:{n}//c:f/text()")[0] for n in ("tx", "val"))
        assert cells[name.split("!")[1].replace("$", "")].value == series.name
        column = cells[values.split("!")[1].replace("$", "")]
        assert tuple(cell.value for (cell,) in column) == series.values
    assert {cell.data_type for cell in formulas[1] if cell.value} == {"s"}
    assert {"=Counted", "{=1+1}"} <= {cell.value for cell in formulas[1]}
    assert any(
        cell.data_type == "f" for cell in formulas[formulas.max_row - 1]
    )  # the bands' depths


def test_the_package_is_whole_and_in_the_schemas_order(analysis):
    archive = zipfile.ZipFile(io.BytesIO(as_slides(composed(analysis, link=PUBLIC))))
    names = archive.namelist()
    assert len(names) == len(set(names))
    for name in (name for name in names if name.endswith((".xml", ".rels"))):
        root = ElementTree.fromstring(archive.read(name))
        for element in root.iter():
            if (
                name.endswith(".rels")
                and "Target" in element.attrib
                and "TargetMode" not in element.attrib
            ):
                folder = posixpath.dirname(posixpath.dirname(name))
                assert posixpath.normpath(posixpath.join(folder, element.get("Target"))) in names
            order = ORDER.get(element.tag.partition("}")[2])
            if order and name.startswith(("ppt/slides/", "ppt/charts/")):
                places = [order.split().index(child.tag.partition("}")[2]) for child in element]
                assert places == sorted(places), element.tag
        ids = [each.get("id") for each in root.iterfind(".//{*}cNvPr")]
        assert len(ids) == len(set(ids))


def needed_height(shape):
    """From what is in the file, and not from what its writer measured."""
    frame = shape.text_frame
    width, height = shape.width, 0
    if not shape.is_placeholder:
        width -= frame.margin_left + frame.margin_right
        height = frame.margin_top + frame.margin_bottom
    for paragraph in frame.paragraphs:
        size = paragraph.runs[0].font.size
        room = width - int(paragraph._p.pPr.get("marL", 0))
        spans = [Span(r.text.strip(), "strong" if r.font.bold else "plain") for r in paragraph.runs]
        height += paragraph.space_before + 1.2 * size * len(wrapped(spans, room / size, in_arial))
    return height


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_slide_has_a_real_title_and_nothing_overflows(analysis, language):
    repairs = tuple(warning("query.number", value=f"{n} {'word ' * 90 * n}") for n in (0, 1, 8))
    crowded = analysed(replace(analysis.selection.panel, repairs=repairs))
    for briefing in (composed(each, language, PUBLIC) for each in (analysis, crowded)):
        slides = slides_of(as_slides(briefing))
        assert slides[0].shapes.title.text == briefing.headline
        for slide in slides:
            assert [p.placeholder_format.type for p in slide.placeholders] == [PP_PLACEHOLDER.TITLE]
            for shape in slide.shapes:
                assert 0 < shape.left < shape.left + shape.width < Pt(960)
                assert 0 < shape.top < shape.top + shape.height < Pt(540)
                if shape.has_text_frame and shape.text_frame.text:
                    assert needed_height(shape) <= shape.height + Pt(0.5), shape.text_frame.text
            for a, b in combinations(slide.shapes, 2):
                across = min(a.left + a.width, b.left + b.width) - max(a.left, b.left)
                down = min(a.top + a.height, b.top + b.height) - max(a.top, b.top)
                assert min(across, down) < Pt(0.5), (a.name, b.name)
