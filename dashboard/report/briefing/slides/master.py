"""An empty 16:9 presentation whose master has our colours, typeface and title."""

import re
from datetime import UTC, datetime

from pptx import Presentation
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.presentation import Presentation as Deck
from pptx.util import Pt

from dashboard.report.briefing.content import Briefing
from dashboard.report.briefing.palette import ACCENT, INK, PAPER
from dashboard.report.briefing.wording import shortened
from dashboard.report.figures.style import PALETTE

SLIDE = 960, 540
SIDE = 36
WIDTH = SLIDE[0] - 2 * SIDE
TITLE_TOP, TITLE_HEIGHT, TITLE_SIZE = 44, 34, 22
PROPERTY_LENGTH = 255
LANGUAGE_TAGS = {"en": "en-GB", "fr": "fr-FR", "nl": "nl-BE"}
_LAYOUT = "Title Only"


def new_deck(briefing: Briefing) -> Deck:
    """From python-pptx's own template, which is 4:3 and has its author's name and printer."""
    deck = Presentation()
    _widen(deck)
    for layout in [each for each in deck.slide_layouts if each.name != _LAYOUT]:
        deck.slide_layouts.remove(layout)
    _set_title(deck)
    _set_theme(deck)
    unwanted = RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.PRINTER_SETTINGS
    for relations in (deck.part.rels, deck.part.package._rels):
        for name in [name for name, each in relations.items() if each.reltype in unwanted]:
            relations.pop(name)
    tag = LANGUAGE_TAGS[briefing.language]
    for letters in (
        *deck.element.xpath(".//a:defRPr"),
        *deck.slide_master.element.xpath(".//a:defRPr"),
    ):
        letters.set("lang", tag)
    about = deck.core_properties
    about.title = shortened(briefing.title, PROPERTY_LENGTH)
    about.language = tag
    about.author = about.last_modified_by = "Bedcast"
    about.comments = ""
    about.created = about.modified = datetime.now(UTC).replace(tzinfo=None)
    return deck


def _widen(deck: Deck) -> None:
    stretch = Pt(SLIDE[0]) / (deck.slide_width or 1)
    for shape in deck.slide_master.placeholders:
        shape.left, shape.width = round(shape.left * stretch), round(shape.width * stretch)
    deck.slide_width, deck.slide_height = Pt(SLIDE[0]), Pt(SLIDE[1])
    del deck.element.xpath("p:sldSz")[0].attrib["type"]


def _set_title(deck: Deck) -> None:
    master = deck.slide_master
    title = master.placeholders[0]
    title.left, title.top, title.width, title.height = map(
        Pt, (SIDE, TITLE_TOP, WIDTH, TITLE_HEIGHT)
    )
    [body] = title.element.xpath("p:txBody/a:bodyPr")
    body.attrib.update({"lIns": "0", "tIns": "0", "rIns": "0", "bIns": "0", "anchor": "t"})
    [style] = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
    style.set("algn", "l")
    [letters] = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr/a:defRPr")
    letters.attrib.update({"sz": str(100 * TITLE_SIZE), "b": "1"})


def _set_theme(deck: Deck) -> None:
    """Arial is on every computer, so text takes the room that was left for it."""
    theme = deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    text = theme.blob.decode().replace('<a:latin typeface="Calibri"', '<a:latin typeface="Arial"')
    colours = {"dk1": INK, "dk2": ACCENT, "lt2": PAPER, "hlink": ACCENT, "folHlink": ACCENT}
    colours |= {f"accent{number}": colour for number, colour in enumerate(PALETTE[:6], start=1)}
    for name, colour in colours.items():
        own = f'<a:{name}><a:srgbClr val="{colour[1:].upper()}"/></a:{name}>'
        text = re.sub(f"<a:{name}>.*?</a:{name}>", own, text, count=1, flags=re.DOTALL)
    theme._blob = text.encode()
