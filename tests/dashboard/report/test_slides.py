"""The PowerPoint briefing: its native chart, and what PowerPoint is strict about."""

import io
import posixpath
import zipfile
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import combinations
from xml.etree import ElementTree

import openpyxl
import pytest
from PIL import ImageFont
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.util import Pt

from dashboard.locales import LANGUAGES
from dashboard.report.briefing.content import Paragraph, Section, Span, Table
from dashboard.report.briefing.slides.deck import as_slides
from dashboard.report.briefing.slides.master import TITLE_SIZE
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
    "tcPr": "solidFill",
    "pPr": "spcBef defRPr",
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
    named = [replace(line, name=f"={line.name}") for line in briefing.chart.drawn.lines]
    chart = replace(briefing.chart, drawn=replace(briefing.chart.drawn, lines=named))
    frame, cells, formulas = chart_of(replace(briefing, chart=chart, subject="{=1+1}"))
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


@cache
def face(is_bold):
    name = f"SourceSansPro-{'Bold' if is_bold else 'Regular'}.ttf"
    return ImageFont.truetype(files("font_source_sans_pro") / "files" / name, 100)


def needed_height(shape):
    """By the letters' widths, which its writer only estimates. Arial is about a tenth wider."""
    height = 0
    for paragraph in shape.text_frame.paragraphs:
        size, lines, used = paragraph.runs[0].font.size or Pt(TITLE_SIZE), 1, 0
        for run in paragraph.runs:
            for word in run.text.split():
                width = 1.1 * size * face(run.font.bold is not False).getlength(f"{word} ") / 100
                lines, used = (
                    (lines + 1, width) if used + width > shape.width else (lines, used + width)
                )
        height += (paragraph.space_before or 0) + 1.2 * size * lines
    return height


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_slide_has_a_real_title_and_nothing_overflows(analysis, language):
    usual = composed(analysis, language, PUBLIC)
    long = [Paragraph([Span(f"{n} {'little ' * 90 * n}", "warning")]) for n in (0, 1, 8)]
    table = Table.of([["Place", "Beds"], *([f"Ward {n}", "8"] for n in range(50))])
    for briefing in (usual, replace(usual, lead=long, annex=[Section("Many", [table])])):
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
