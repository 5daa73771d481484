import csv
from dataclasses import replace
from importlib.resources import files
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

from dashboard.analysis.jobs import Slice
from dashboard.analysis.levels import levels_of
from dashboard.analysis.places import Doubt, summarise_places
from dashboard.locales import Translator
from dashboard.panel.places import Place
from dashboard.panel.units import COUNT, PER_PEOPLE
from dashboard.report.maps import place_map, to_svg
from dashboard.sources.public import belgium, europe, france, germany, usa
from dashboard.sources.public.tiles import layouts, positions
from models.core.notes import info
from tests.dashboard.conftest import MARKUP
from tests.dashboard.everyday import FIRST_DAY, hospital, in_unit, selected, stand_in

WORLD = (files("dashboard.sources.public") / "places/world.csv").read_text(encoding="utf-8")
COUNTRIES = tuple(
    Place(row["name"], "country", is_part=True) for row in csv.DictReader(WORLD.splitlines())
)
T = Translator("en", FIRST_DAY)


def with_places(places):
    return replace(hospital(), places=places, series={"beds": np.full((len(places), 90), 50.0)})


@pytest.mark.parametrize(
    "places",
    [*(s.PLACES for s in (belgium, europe, france, germany, usa)), COUNTRIES],
)
def test_every_known_place_has_one_tile_and_few_tiles_are_spare(places):
    for level, members in levels_of(with_places(places)).items():
        mapped = [position.name for position in positions(level, members)]
        assert [place.name for place in members if mapped.count(place.name) != 1] == []
        assert len(mapped) <= len(members) + 1


def test_no_tiles_overlap():
    for _, layout in layouts().values():
        for a, b in combinations(layout, 2):
            assert max(abs(a.column - b.column), abs(a.row - b.row)) > 0.999, (a, b)


def test_a_hospitals_wards_have_no_map():
    wards = hospital({"Limburg": (30, 40), "Namur": (30, 40)})
    assert place_map(selected(wards), "place", wards.places[1:], [], T) is None


@pytest.fixture
def mapped(monkeypatch):
    """Belgium's map, from what each province is said to have now and in two weeks."""
    stand_in(monkeypatch)
    [(_, usual)] = summarise_places(selected(hospital({"Map": (9, 12)})), Slice())

    def tiles_of(figures, link="", unit=None):
        panel = in_unit(with_places(belgium.PLACES), unit or COUNT)
        selection, done = selected(panel, link), []
        for name, found in figures.items():
            if isinstance(found, dict):
                found = replace(usual, **{"chance": None, "unit": selection.unit} | found)
            done.append((panel.find_place(name), found))
        drawn = place_map(selection, "province", levels_of(panel)["province"], done, T)
        return drawn, {tile.label: (tile.figure, tile.shade.label) for tile in drawn.tiles}

    return tiles_of


def going(now, later, **more):
    return {"now": now, "ahead": (later, later / 2, 2 * later), **more}


def test_a_tile_tells_a_change_from_chance_and_both_from_doubt(mapped):
    doubt = Doubt(info("board.doubtful"), info("board.doubtful"))
    figures = {
        "Antwerpen": going(200, 260),
        "Limburg": going(200, 90),
        "Hainaut": going(200, 204),
        "Namur": going(1, 3),
        "Luxembourg": going(0, 30, ahead=(30, 12, 60)),
        "Oost-Vlaanderen": going(0, 10, ahead=(10, 0, 20)),
        "West-Vlaanderen": going(200, 260, ahead=(260, 20, 3000)),
        "Liège": going(247, 430, doubt=doubt, chance=1.0),
        "Brussels": info("board.others"),
    }
    drawn, tiles = mapped(figures)
    assert [tiles[name] for name in (*figures, "Vlaams-Brabant")] == [
        ("+30%", "Up 25% or more"),
        ("−55%", "Down 50% or more"),
        ("+2%", "Little change, or too few to tell"),
        ("≈", "Little change, or too few to tell"),
        ("▲", "Up 50% or more"),
        ("≈", "Little change, or too few to tell"),
        ("–", "No figure"),
        ("?", "Last counts in doubt"),
        ("–", "No figure"),
        ("…", "No figure"),
    ]
    assert {tile.shade for tile in drawn.tiles} <= set(drawn.legend)


def test_counts_go_by_population_and_a_rate_stays_as_it_is(mapped):
    figures = {"Antwerpen": going(186, 186), "Luxembourg": going(86, 86)}
    drawn, tiles = mapped(figures, "colour=latest")
    assert drawn.title == "Hospital beds: latest figure per 100,000 people"
    assert [tiles[name] for name in figures] == [("10", "Under 30"), ("30", "30 or more")]
    drawn, tiles = mapped({"Antwerpen": going(1.5, 1.5)}, "colour=latest", PER_PEOPLE)
    assert drawn.title == "Hospital beds per 100,000 people: latest figure"
    assert tiles["Antwerpen"][0] == "1.5"


def test_a_real_risk_colours_the_map_unless_something_else_is_asked_for(mapped):
    figures = {"Namur": going(9, 9, chance=0.49), "Liège": going(9, 9, chance=0.0)}
    _, tiles = mapped(figures | {"Hainaut": going(9, 9)})
    assert [tiles[name][0] for name in (*figures, "Hainaut")] == ["50%", "<5%", "–"]
    assert tiles["Namur"][1] == "50% or more"
    assert mapped(figures, "colour=change")[0].colour == "change"
    assert mapped({"Namur": going(9, 9)}, "colour=risk")[0].colour == "change"


def test_the_image_is_plain_and_text_stays_text(mapped):
    drawn, _ = mapped({"Namur": info("query.number", value=MARKUP)})
    root = ElementTree.fromstring(to_svg(drawn))
    tags = {element.tag.partition("}")[2] for element in root.iter()}
    assert tags == {"svg", "g", "title", "rect", "text"}
    texts = list(root.itertext())
    assert {tile.figure for tile in drawn.tiles} <= set(texts)
    assert any(MARKUP in text for text in texts)
