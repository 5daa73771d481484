"""Which places are compared, which are ranked, and which caveats each one gets."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from dashboard.analysis.board import bed_board
from dashboard.analysis.caveats import repairs_of
from dashboard.analysis.jobs import Slice
from dashboard.analysis.levels import chosen_level, levels_of
from dashboard.analysis.places import summarise_places
from dashboard.locales import Translator
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.public import belgium, france, usa
from tests.dashboard.everyday import hospital, selected


@pytest.fixture(scope="module")
def real(real_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    settings = Settings.from_environment()
    return Catalog(replace(settings, offline=True, data_dir=real_data, cache_dir=folder)).get


def with_places(places):
    return replace(hospital(), places=places, series={"beds": np.full((len(places), 90), 50.0)})


def names(places):
    return [place.name for place in places]


@pytest.mark.parametrize(
    ("places", "sizes"),
    [
        (belgium.PLACES, {"province": 11, "region": 3}),
        (france.PLACES, {"department": 104, "region": 18}),
        (usa.PLACES, {"state": 56, "region": 10}),
    ],
)
def test_each_level_holds_the_countrys_people_once(places, sizes):
    levels = levels_of(with_places(places))
    assert {level: len(members) for level, members in levels.items()} == sizes
    for members in levels.values():
        people = sum(place.population for place in members)
        assert people == pytest.approx(places[0].population, rel=0.002)


def test_belgiums_file_of_deaths_alone_gives_its_three_regions():
    levels = levels_of(with_places(belgium.PLACES[:4]))
    assert {k: names(v) for k, v in levels.items()} == {
        "region": ["Flanders", "Wallonia", "Brussels"]
    }


@pytest.mark.parametrize(
    ("link", "level"),
    [
        ("", "province"),
        ("place=Flanders", "region"),
        ("place=Flanders&level=province", "province"),
        ("level=region", "region"),
        ("level=department", "province"),
        ("series=all_deaths", "region"),
    ],
)
def test_the_level_is_that_asked_for_or_that_which_suits_the_place_and_series(link, level):
    panel = with_places(belgium.PLACES)
    deaths = panel.series["beds"].copy()
    deaths[[place.level == "province" for place in panel.places]] = np.nan
    panel = replace(panel, series={**panel.series, "all_deaths": deaths})
    assert chosen_level(selected(panel, link))[0] == level


def with_a_ward_doubled(days):
    """Its count then exceeds its beds, so it would lead the list and the board."""
    panel = hospital(days=140)
    beds = panel.series["beds"].copy()
    beds[1:] += np.random.default_rng(1).integers(-4, 5, beds[1:].shape)
    beds[2, -days:] *= 2
    beds[0] = beds[1:].sum(axis=0)
    return replace(panel, series={**panel.series, "beds": beds})


@pytest.mark.parametrize(("days", "model"), [(1, "auto"), (5, "auto"), (5, "flat")])
def test_a_ward_whose_count_has_just_doubled_is_marked_and_follows_the_others(days, model):
    selection = selected(with_a_ward_doubled(days), f"model={model}")
    listed = summarise_places(selection, Slice())
    assert [(p.name, bool(s.doubt)) for p, s in listed][1:] == [
        ("Children", False),
        ("Surgery", True),
    ]
    _, board = bed_board(selection, Slice())
    assert [row.place.name for row in board.parts] == ["Medicine", "Children", "Surgery"]


def test_once_the_new_level_has_held_the_ward_is_ranked_again():
    (first, summary), *_ = summarise_places(selected(with_a_ward_doubled(14)), Slice())
    assert (first.name, summary.doubt) == ("Surgery", None)


@pytest.mark.parametrize("day", range(17, 26))
def test_hauts_de_seine_is_not_ranked_on_its_fall(real, day):
    france = real("france")
    places = [france.find_place(code) for code in ("92", "59")]
    listed = summarise_places(selected(france, f"end=2020-09-{day}"), Slice(), places)
    summary = dict(listed)[places[0]]
    if day in (17, 25):  # before it, and a week on
        assert summary.ahead[0] < 1.25 * summary.now
    else:
        assert summary.doubt
        assert listed[-1][0] == places[0]


def told(panel, place):
    t = Translator("en", panel.first_day)
    return " ".join(map(t.note, repairs_of(selected(panel, f"place={place}"))))


def test_a_caveat_is_told_only_to_the_places_that_it_names(real):
    flu = real("europe", "flu")
    belgian, icelandic = told(flu, "Belgium"), told(flu, "Iceland")
    assert [name for name in names(flu.places) if name in belgian] == ["Belgium"]
    assert [name for name in names(flu.places) if name in icelandic] == ["Iceland"]
    assert "are tested in a usual week in Iceland," in icelandic
    assert "are tested" not in belgian
    assert len(selected(flu).panel.repairs) == len(flu.repairs)


def test_a_gap_is_told_to_its_place_and_to_the_sum_that_lacks_it(real):
    germany = real("germany")
    places = "Germany", "Saarland", "Bayern"
    assert ["Saarland" in told(germany, place) for place in places] == [True, True, False]


def test_a_place_hears_of_its_own_first_correction_and_not_of_anothers(real):
    world = real("jhu")
    notes = repairs_of(selected(world, "place=France"))
    fall = next(note for note in notes if note.code == "repair.falls")
    assert fall.values["place"] == "France"
    assert fall.values["day"] > date(2020, 3, 1)
    assert np.isnan(world.series_of(world.find_place("France"))["cases"])[
        world.day_of(fall.values["day"])
    ]


def test_a_place_that_may_well_stay_empty_is_no_concern(real_data):
    panel = Catalog(Settings.from_environment(data_dir=real_data)).get("france-emergency")
    island = panel.find_place("Martinique")
    [(_, summary)] = summarise_places(selected(panel), Slice(), [island])
    assert (summary.now, summary.ahead[0] > 20, summary.concern) == (0, True, (0, 0))
