"""What a briefing says, in each of its formats."""

import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pypdf
import pytest

from dashboard.exports.workbook import as_workbook
from dashboard.locales import LANGUAGES, Translator, catalogue
from dashboard.panel.places import Place
from dashboard.report.briefing import fonts
from dashboard.report.briefing.content import BedBoard, Table, TileMap
from dashboard.report.briefing.paper import pages
from dashboard.report.briefing.paper.marks import Group, Text
from dashboard.report.briefing.pdf import as_pdf
from dashboard.report.briefing.slides.deck import as_slides
from dashboard.report.briefing.web import as_html
from dashboard.report.links import can_be_opened
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.files import read_file
from dashboard.topics import About
from models.core.notes import warning
from tests.briefings import (
    PUBLIC,
    composed,
    lacking,
    pdf_pages,
    slide_text,
    slides_of,
    squeezed,
    texts,
)
from tests.dashboard.everyday import analysed, hospital, stand_in
from tests.histories import history


@pytest.fixture
def wards(monkeypatch):
    stand_in(monkeypatch)
    return hospital()


def part_of(briefing, kind):
    return next((p for each in briefing.sections for p in each.parts if isinstance(p, kind)), None)


def placed_texts(marks, x=0.0, y=0.0):
    for mark in marks:
        if isinstance(mark, Group):
            yield from placed_texts(mark.marks, x + mark.x, y + mark.y)
        elif isinstance(mark, Text) and mark.text.strip():
            width = mark.size * fonts.in_source_sans(mark.text.strip(), mark.is_bold)
            yield x + mark.x - mark.anchor * width, y + mark.y, width, mark


def assert_legible(briefing):
    """No text is tiny, off the page, or on top of other text."""
    for marks in pages.pages(briefing):
        found = list(placed_texts(marks))
        for number, (x, y, width, mark) in enumerate(found):
            assert mark.size >= 6.5, mark
            assert 25 < x < x + width < pages.A4[0] - 25, mark
            assert 25 < y < pages.A4[1] - 15, mark
            for other_x, other_y, other_width, other in found[:number]:
                is_level = abs(y - other_y) < 0.45 * (mark.size + other.size)
                overlap = min(x + width, other_x + other_width) - max(x, other_x)
                assert not (is_level and overlap > 0.1), (mark, other)


def test_the_usual_briefing_fits_one_page_and_the_bed_meeting_a_second(demo_data):
    general = Catalog(Settings.from_environment()).get("demo-hospital")
    for analysis in (
        analysed(general, f"change=admissions=10%25@{general.date_of(general.days + 5)}"),
        analysed(demo_data, "model=sh&start=2023-10-15&end=2023-11-18&what_if=2023-11-25:0.7"),
    ):
        for language in LANGUAGES:
            briefing = composed(analysis, language, PUBLIC + "?" + "key=value&" * 18)
            assert part_of(briefing, BedBoard)
            meeting = Translator(language)("flow.title")
            others = [each for each in briefing.sections if each.title != meeting]
            assert len(pdf_pages(as_pdf(replace(briefing, sections=others)))) == 1
            assert len(pdf_pages(as_pdf(briefing))) == 1 + len(briefing.sections) - len(others)
            assert_legible(briefing)


def test_every_format_says_the_same(wards):
    briefing = composed(
        analysed(replace(wards, simulated=True), "change=stay=5%25@2026-12-28"), "fr"
    )
    sections = briefing.past_week, *briefing.sections
    said = [p.text for each in sections if not each.is_detail for p in each.paragraphs]
    said += [briefing.headline, briefing.lead.text, briefing.assumption.text, *briefing.alerts]
    said += [figure.value for figure in briefing.figures]
    assert len(said) > 15
    assert lacking(briefing, *said, "Ces données sont simulées", "Medicine320") == []
    assert briefing.chart.remarks == ["Données simulées"]


def test_the_pdf_is_vectors_and_embedded_text_with_a_title_and_a_language(wards):
    content = as_pdf(composed(analysed(wards), "nl", f"{PUBLIC}?place=(a)"))
    reader = pypdf.PdfReader(io.BytesIO(content))
    [page] = reader.pages
    assert reader.metadata.title == "Briefing · Ziekenhuisbedden · Totaal"
    assert reader.root_object["/Lang"] == "nl"
    assert [round(side) for side in page.mediabox.upper_right] == [595, 842]
    assert list(page.images) == []
    used = page["/Resources"]["/Font"].values()
    assert {"/FontFile2" in font["/FontDescriptor"] for font in used} == {True}
    assert {note["/A"]["/URI"] for note in page["/Annots"]} == {f"{PUBLIC}?place=(a)"}


def test_the_font_has_our_languages_and_europes_alphabets():
    wording = "".join(text for language in LANGUAGES for text in catalogue(language).values())
    names = "Łódź Őrség Țară İç Việt Παθολογική Ґанок Ђурђево Терапия \u202f−×≈▲↑↓"
    assert fonts.lacking(wording + names) <= {"\n"}


def test_what_cannot_fit_flows_on_and_no_warning_is_cut(wards):
    warnings = [warning("query.number", value=f"{n} " + "long words " * 20) for n in range(30)]
    briefing = composed(analysed(replace(wards, repairs=tuple(warnings), simulated=True)))
    assert lacking(briefing, *(f"“{n} long" for n in range(30))) == []
    paper = pdf_pages(as_pdf(briefing))
    assert len(paper) > 1
    assert all("simulated" in page.extract_text() for page in paper)
    assert_legible(briefing)
    slides = slides_of(as_slides(briefing))
    assert "More warnings follow" in slide_text(slides[0])
    assert all("simulated" in slide_text(slide) for slide in slides)


def test_a_stale_feed_is_told_before_the_headline(wards):
    late = warning("feed.late", About.NOT_FRESH, title="Wards", last=wards.last_day, days=4)
    briefing = composed(analysed(replace(wards, repairs=(late,))))
    found, words = texts(briefing), squeezed("“Wards” has no counts after")
    for name in ("html", "pdf"):
        assert found[name].count(words) == 1
        assert found[name].index(words) < found[name].index(squeezed(briefing.headline))
    assert all(words in squeezed(slide_text(slide)) for slide in slides_of(as_slides(briefing)))


def test_names_stay_text(monkeypatch):
    stand_in(monkeypatch)
    names = ["=1+1 <b>&amp;", "Παθολογική Терапия Łódź", "a\x00b\x1b\u202ec\nd", "内科", "W" * 900]
    data = hospital(dict.fromkeys(names, (100, 100)))
    data = replace(data, places=(Place("</title><script>", "total"), *data.places[1:]))
    briefing = composed(analysed(data), command="bedcast briefing 'a\x07<i>.csv'")
    shown = *names[:2], "</title><script>", "a[U+0000]b[U+001B][U+202E]c d", "a[U+0007]<i>.csv"
    assert lacking(briefing, *shown, "WWW…WWW") == []
    assert lacking(briefing, "内科") == [("pdf", "内科")]
    only_pdf = lacking(briefing, "[U+5185][U+79D1]", "font lacks some characters")
    assert {name for name, _ in only_pdf} == {"html", "pptx"}
    assert not re.search("<(script|b|i)>|W{80}", as_html(briefing))
    assert_legible(briefing)


def test_the_board_is_the_pages_and_only_for_the_whole(wards):
    board = part_of(composed(analysed(wards)), BedBoard)
    assert [row.name for row in board.rows] == ["Total", "Medicine", "Surgery", "Children"]
    medicine = board.rows[1]
    assert (medicine.beds, medicine.cells[2], medicine.cells[6]) == ("320", ("313", 2), ("283", 0))
    assert [c.day for c in board.columns[:7] if c.is_day_off] == ["25", "26", "27"]
    assert part_of(composed(analysed(wards, "place=Surgery")), BedBoard) is None


def test_a_long_board_leaves_out_no_tight_place(monkeypatch):
    stand_in(monkeypatch)
    tight, calm = (
        {f"{kind} {n}": (100, beds) for n in range(12)} for kind, beds in (("T", 100), ("C", 200))
    )
    briefing = composed(analysed(hospital(calm | tight, days=70)))
    total, *rows = part_of(briefing, BedBoard).rows
    assert [row.name for row in rows] == [*tight, "Other places"]
    assert (total.cells[0][0], rows[0].cells[0][0], rows[-1].cells[0][0]) == (
        "2,400",
        "100",
        "1,200",
    )
    assert "one by one: 12 more places" in briefing.sections[0].paragraphs[-1].text


def test_places_with_positions_get_a_map(wards):
    names = ["Namur", "Liège", "Hainaut", "Limburg", "Antwerpen", "Luxembourg", "Brussels"]
    data = hospital(dict.fromkeys(names, (100, np.nan)), days=70)
    provinces = (replace(place, level="province") for place in data.places[1:])
    briefing = composed(analysed(replace(data, places=(data.places[0], *provinces))))
    assert {tile.label for tile in part_of(briefing, TileMap).tiles} >= {*names}
    assert lacking(briefing, "Hainaut0%", "In 14 days: expected change", "Up 25% or more") == []
    assert_legible(briefing)


def test_places_with_no_beds_and_no_map_are_listed():
    briefing = composed(analysed(read_file(history()), "by=week&model=flat"))
    header, *rows = part_of(briefing, Table).rows
    assert header == ["Place", "Latest figure", "In 2 weeks"]
    assert {row[0] for row in rows} == {"North", "South", "West"}


OWN_ADDRESSES = "127.0.0.1:8050 127.8.0.1 127.1 0.0.0.0:80 0 [::1]:8050 [::] [::ffff:127.0.0.1]"
OWN_NAMES = "localhost LOCALHOST. app.localhost localhost.localdomain user@localhost"


@pytest.mark.parametrize("host", [*OWN_ADDRESSES.split(), *OWN_NAMES.split(), "[fe80::1]", "[bad"])
def test_a_link_to_the_readers_own_machine_cannot_be_opened(host):
    assert not can_be_opened(f"http://{host}/?source=demo")


@pytest.mark.parametrize(
    "host", ["beds", "10.0.0.7:8050", "[2001:db8::1]", "localhost.example.org"]
)
def test_a_link_to_another_machine_can(host):
    assert can_be_opened(f"http://{host}/?source=demo")


@pytest.mark.parametrize(("root", "is_kept"), [("http://0.0.0.0:8050/", False), (PUBLIC, True)])
def test_only_a_link_that_can_be_opened_is_in_any_file(wards, root, is_kept):
    def unzipped(content):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return b"".join(map(archive.read, archive.namelist()))

    analysis, link = analysed(wards, "place=Surgery"), f"{root}?source=demo"
    briefing, t = composed(analysis, link=link), Translator("en", wards.first_day)
    zipped = as_slides(briefing), as_workbook(analysis, t, link)
    files = as_html(briefing).encode(), as_pdf(briefing), *map(unzipped, zipped)
    assert [root.encode() in content for content in files] == [is_kept] * 4
