"""Each row's controls edit that row, and leave its neighbours alone."""

from urllib.parse import urlencode

import pytest

from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import planning
from dashboard.ui.page import open_page
from tests.dashboard.everyday import hospital, selected


def edits(node):
    """The edit of each control beneath a node, by the control's id."""
    if isinstance(node, list):
        return {name: edit for child in node for name, edit in edits(child).items()}
    if hasattr(node, "edit"):
        return {node.id: node.edit}
    return edits(node.children) if hasattr(node, "children") else {}


@pytest.mark.parametrize(
    ("card", "row", "key", "entry"),
    [
        (planning.what_if_controls, "what-if", "what_if", "2023-11-2{}:0.7"),
        (planning.capacity_card, "step", "capacity.beds.Demoland", "2023-11-2{}:900"),
        (planning.scenario_card, "scenario", "scenario", "?model=sh&end=2023-11-0{0}~Plan {0}"),
    ],
    ids=["what-if", "capacity", "scenario"],
)
def test_removing_the_middle_row_keeps_the_others(card, row, key, entry):
    first, middle, last = map(entry.format, (1, 2, 3))
    link = "source=demo&model=sh&end=2023-11-18&" + urlencode({key: [first, middle, last]}, True)
    page = open_page(link, Services(Settings.from_environment()), "en")
    assert edits(card(page))[f"{row}-1-remove"] == {key: [first, last]}


@pytest.mark.parametrize(
    ("link", "source"),
    [("", "data"), ("capacity.beds.Surgery=9", "parts"), ("capacity.beds.Total=9", None)],
)
def test_beds_say_where_they_come_from(link, source):
    assert selected(hospital(), link).beds.source == source


def test_a_new_step_opens_and_closes_nothing():
    link = "source=demo&model=sh&end=2023-11-18&capacity.beds.Demoland=900"
    page = open_page(link, Services(Settings.from_environment()), "en")
    added = edits(planning.capacity_card(page))["add-step"]
    assert added == {"capacity.beds.Demoland": ["900", "2023-11-25:900"]}
