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
from dashboard.report.briefing import palette
from dashboard.report.briefing.content import Paragraph, Picture, Section, Span, Table
from dashboard.report.briefing.pdf import as_pdf
from dashboard.report.briefing.slides.deck import as_slides
from dashboard.report.briefing.templates import as_html
from dashboard.report.links import can_be_opened
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.files import read_file
from dashboard.topics import About
from models.core.notes import warning
from tests.briefings import (
    PUBLIC,
    composed,
    grids_of,
    lacking,
    parts_of,
    pdf_pages,
    slide_text,
    slides_of,
    squeezed,
    texts,
)
from tests.dashboard.everyday import analysed, hospital, stand_in
from tests.histories import history

MARKUP = '#read("x") *a* $b$ -- ]\\ // @c'  # of Typst


@pytest.fixture
def wards(monkeypatch):
    stand_in(monkeypatch)
    return hospital()


def test_the_usual_briefing_fits_one_page_and_the_bed_meeting_a_second(demo_data, in_winter):
    general = Catalog(Settings.from_environment()).get("demo-hospital")
    hospital_wide = analysed(
        general, f"change=admissions=-2%25@{general.date_of(general.days + 5)}"
    )
    wave = analysed(demo_data, "model=sh&start=2023-10-15&end=2023-11-18&what_if=2023-11-25:0.7")
    for language in LANGUAGES:
        assert len(pdf_pages(as_pdf(composed(wave, language, PUBLIC)))) == 1
        briefing, t = composed(hospital_wide, language, PUBLIC), Translator(language)
        front, back = (squeezed(page.extract_text()) for page in pdf_pages(as_pdf(briefing)))
        meeting, moves = briefing.annex
        assert meeting.title.startswith(t("flow.title"))
        for row in (*meeting.parts[0].rows, *moves.parts[0].rows):
            assert squeezed("".join(cell.text for cell in row)) in back
        assert squeezed(t("plan.title")) in front
        assert squeezed(moves.parts[0].rows[1][-1].text) not in front
        said = [span.text for part in parts_of(briefing, Paragraph) for span in part.spans]
        assert len(said) == len(set(said))


def test_every_format_says_the_same(wards):
    briefing = composed(
        analysed(replace(wards, simulated=True), "change=stay=5%25@2026-12-28"), "fr"
    )
    said = [part.text for part in (*briefing.lead, *parts_of(briefing, Paragraph))]
    said += [briefing.headline, *briefing.alerts, *(each.title for each in briefing.sections)]
    assert len(said) > 15
    assert lacking(briefing, *said, "Ces données sont simulées", "Lits libres") == []
    assert ">Données simulées</text>" in briefing.chart.svg
    assert briefing.chart.svg in as_html(briefing)


def tags(node):
    if isinstance(node := node.get_object(), dict):
        yield node.get("/S")
        children = node.get("/K", [])
        for child in children if isinstance(children, list) else [children]:
            yield from tags(child)


def test_the_pdf_is_tagged_vectors_and_embedded_text_with_a_title_and_a_language(wards):
    content = as_pdf(composed(analysed(wards), "nl", f"{PUBLIC}?place=(a)"))
    reader = pypdf.PdfReader(io.BytesIO(content))
    [page] = reader.pages
    assert reader.metadata.title == "Briefing · Ziekenhuisbedden · Totaal"
    assert reader.root_object["/Lang"] == "nl"
    assert [round(side) for side in page.mediabox.upper_right] == [595, 842]
    assert list(page.images) == []
    used = page["/Resources"]["/Font"].values()
    faces = [font["/DescendantFonts"][0]["/FontDescriptor"] for font in used]
    assert {bool({"/FontFile2", "/FontFile3"} & face.keys()) for face in faces} == {True}
    assert b"pdfuaid" in reader.root_object["/Metadata"].get_data()
    assert {"/H1", "/Table", "/TH", "/Figure", "/Link"} <= {
        *tags(reader.root_object["/StructTreeRoot"])
    }
    assert {note["/A"]["/URI"] for note in page["/Annots"]} == {f"{PUBLIC}?place=(a)"}


def with_text(briefing, *said):
    section = Section("More", [Paragraph([Span(text, "warning")]) for text in said])
    return replace(briefing, sections=[*briefing.sections, section])


def test_the_pdf_has_our_languages_and_other_scripts_and_says_what_it_lacks(wards):
    briefing, lack = composed(analysed(wards)), squeezed("shown as boxes")
    letters = {letter for each in LANGUAGES for text in catalogue(each).values() for letter in text}
    names = "Łódź Őrség Țară İç Việt Παθολογική Ґанок Ђурђево Терапия \u202f−×≈▲↑↓ جراحة"
    found = texts(with_text(briefing, " ".join(letters), names))["pdf"]
    assert (set("جراحة") <= set(found), lack in found) == (True, False)
    assert lack in texts(with_text(briefing, "\U0010fffd"))["pdf"]


def test_what_cannot_fit_flows_on_and_no_warning_is_cut(wards):
    warnings = [f"“{n} " + "long words " * 20 for n in range(30)]
    briefing = with_text(composed(analysed(replace(wards, simulated=True))), *warnings)
    assert lacking(briefing, *(f"“{n} long" for n in range(30))) == []
    paper = pdf_pages(as_pdf(briefing))
    assert len(paper) > 1
    assert all("simulated" in page.extract_text() for page in paper)
    assert all("simulated" in slide_text(slide) for slide in slides_of(as_slides(briefing)))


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
    names = ["=1+1 <b>&amp;", "Παθολογική Терапия Łódź", "a\x00b\x1b\u202ec\nd", MARKUP, "W" * 900]
    data = hospital(dict.fromkeys(names, (100, 100)))
    data = replace(data, places=(Place("</title><script>", "total"), *data.places[1:]))
    briefing = composed(analysed(data), command="bedcast briefing 'a\x07<i>.csv'")
    shown = (
        *names[:2],
        MARKUP,
        "</title><script>",
        "a[U+0000]b[U+001B][U+202E]c d",
        "a[U+0007]<i>.csv",
    )
    assert lacking(briefing, *shown, "WWW…WWW") == []
    assert not re.search("<(script|b|i)>|W{80}", as_html(briefing))


def test_the_grid_gives_beds_spare_and_is_only_for_the_whole(wards):
    [grid] = grids_of(composed(analysed(wards)))
    corner, *names = grid
    assert (corner, names) == (
        "Beds spare, or short (−)",
        ["Total", "Medicine", "Surgery", "Children"],
    )
    cells = [(grid["Medicine"][at].text, grid["Medicine"][at].fill) for at in (2, 6)]
    assert cells == [(str(320 - 313), palette.TIGHT), (str(320 - 283), None)]
    assert [day.text[-2:] for day in grid[corner][:7] if day.fill] == ["25", "26", "27"]
    assert grids_of(composed(analysed(wards, "place=Surgery"))) == []


def test_beds_short_stand_out_and_patients_never_share_their_grid(monkeypatch):
    stand_in(monkeypatch)
    data = hospital({"Full": (100, 95), "Unknown": (50, np.nan)}, days=70)
    spare, patients = grids_of(composed(analysed(data)))
    assert (spare["Full"][0].text, spare["Full"][0].fill) == ("−5", palette.SHORT)
    assert [*patients] == ["Patients expected", "Total", "Unknown"]
    assert patients["Unknown"][0].text == "50"


def test_a_long_grid_leaves_out_no_tight_place(monkeypatch):
    stand_in(monkeypatch)
    tight, calm = (
        {f"{kind} {n}": (100, beds) for n in range(12)} for kind, beds in (("T", 100), ("C", 200))
    )
    briefing = composed(analysed(hospital(calm | tight, days=70)))
    [grid] = grids_of(briefing)
    assert [*grid][1:] == ["Total", *tight]
    assert (grid["Total"][0].text, grid["T 0"][0].text) == ("1,200", "0")
    assert "one by one: 12 more places" in briefing.sections[0].paragraphs[-1].text


def test_places_with_positions_get_a_map(wards):
    names = ["Namur", "Liège", "Hainaut", "Limburg", "Antwerpen", "Luxembourg", "Brussels"]
    data = hospital(dict.fromkeys(names, (100, np.nan)), days=70)
    provinces = (replace(place, level="province") for place in data.places[1:])
    briefing = composed(analysed(replace(data, places=(data.places[0], *provinces))))
    assert {tile.label for tile in parts_of(briefing, Picture)[0].drawn.tiles} >= {*names}
    assert lacking(briefing, "Hainaut0%", "In 14 days: expected change", "Up 25% or more") == []
    beside_the_map = slide_text(slides_of(as_slides(briefing))[1])
    assert ("Hainaut" in beside_the_map, "Up 25% or more" in beside_the_map) == (True, True)


def test_places_with_no_beds_and_no_map_are_listed():
    briefing = composed(analysed(read_file(history()), "by=week&model=flat"))
    header, *rows = ([cell.text for cell in row] for row in parts_of(briefing, Table)[0].rows)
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
