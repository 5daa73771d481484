"""A choice stays as it was made: with its place, in its scenario, and with no hidden start."""

from dataclasses import replace
from datetime import date, timedelta
from urllib.parse import parse_qs, urlencode

import numpy as np
import pytest

from dashboard.analysis.board import bed_board
from dashboard.analysis.jobs import Slice
from dashboard.analysis.link import from_link, to_link
from dashboard.analysis.plans import is_current
from dashboard.analysis.selection import select
from dashboard.report import tables
from dashboard.report.answer.planning import assumption
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import compare_view, fitting, main_chart, planning, record_view
from dashboard.ui.components import VALUE
from dashboard.ui.overtaken import looking_back
from dashboard.ui.page import open_page
from tests.dashboard.ui.test_planning import edits

WAVE = "source=demo&place=Eastwold&model=sh&start=2023-10-15&end=2023-11-18"
CHANGE = "patients=-2@2023-11-21"


@pytest.fixture(scope="module")
def services():
    return Services(Settings.from_environment())


def edited(page, edit, value=""):
    keys = ({} if "*" in edit else parse_qs(page.link[1:])) | edit
    link = urlencode({key: each for key, each in keys.items() if each}, True)
    return open_page(link.replace(urlencode({"": VALUE})[1:], value), page.services)


def keeping(page, name):
    return edited(page, planning.scenario_keeper(page).edit, name)


@pytest.fixture(scope="module")
def kept(services):
    link = f"{WAVE}&knot=2023-11-01:pin&change={CHANGE}&stay=5&capacity.beds=300&skip=2023-11-05"
    page = open_page(link, services)
    return page, keeping(page, "A")


@pytest.mark.parametrize(
    "edit",
    [
        {"start": "2023-10-25"},
        {"end": "2023-11-08"},
        {"end": "2023-11-30"},
        {"model": "flat"},
        {"horizon": "7"},
        {"skip": "2023-11-17"},
        {"stay.beds.Eastwold": "20"},
        {"capacity.beds.Eastwold": "9000"},
    ],
    ids=str,
)
def test_a_scenario_keeps_its_figures_and_open_restores_it(kept, edit):
    made, page = kept
    moved = edited(page, edit)
    assert moved.notices == ()
    [(_, saved)] = moved.analysis.scenarios
    assert np.array_equal(saved.forecast.paths, made.analysis.forecast.paths)
    figures = tables.scenario_rows(made.analysis, made.t)[-1][1:]
    assert tables.scenario_rows(moved.analysis, made.t)[-1][1:] == figures
    opened = edited(moved, edits(planning.scenario_card(moved))["scenario-0-open"])
    assert opened.selection.kept() == made.selection.kept()


def test_a_scenario_is_not_drawn_on_another_place_and_open_leaves_that_ones_choices(kept):
    made, page = kept
    there = edited(page, {"place": "Demoland", "knot": "2023-11-03"})
    assert there.analysis.scenarios[0][1].code == "scenarios.elsewhere"
    opened = edited(there, edits(planning.scenario_card(there))["scenario-0-open"])
    assert opened.selection.kept() == made.selection.kept()
    assert "knot.Demoland=2023-11-03" in opened.link


def test_two_scenarios_cannot_share_a_name(kept):
    assert [each.name for each in keeping(kept[1], "A").query.scenarios] == ["A", "A (2)"]


def test_a_short_scenario_is_whole_once_it_has_been_opened(services):
    page = open_page(f"{WAVE}&scenario=2023-10-01~2023-11-11~~~A", services)
    before, after = (
        each.analysis.scenarios[0][1] for each in (page, edited(page, {"model": "flat"}))
    )
    assert np.array_equal(before.forecast.central, after.forecast.central)


def test_a_scenario_holds_no_other():
    query, problems = from_link(urlencode({"scenario": "?scenario=%3F%7EB~A"}))
    assert (query.scenarios, len(problems)) == ((), 1)


def test_what_was_left_at_a_place_is_found_there_alone(services):
    left = "&knot.Eastwold=2023-11-01&what_if.Eastwold=2023-11-25:0.7&set.try_beta.Eastwold=1e-05"
    there = open_page(WAVE + left, services)
    assert there.query == open_page(WAVE + left.replace(".Eastwold", ""), services).query
    assert there.selection.options
    above = edited(open_page(WAVE.replace("Eastwold", "Demoland") + left, services), {})
    assert not (above.notices)
    assert not (above.selection.is_supposed)
    assert not (above.selection.options)
    assert edited(above, {"place": "Eastwold"}).query == there.query


def test_a_wards_change_counts_above_it_as_on_the_board(services, in_winter):
    plain = open_page("source=demo-hospital&horizon=14", services)
    ward, other = plain.panel.tree.parts_of(plain.selection.place)[:2]
    change = f"patients=-2@{plain.selection.end_date + timedelta(1)}"
    whole = edited(plain, {f"change.{ward.name}": change})
    own, beside = (edited(whole, {"place": each.name}) for each in (ward, other))

    def effect(page):
        return page.analysis.forecast.central - page.analysis.baseline.forecast.central

    assert effect(own)[-1] < -4
    assert effect(whole) == pytest.approx(effect(own), abs=0.5)
    assert not effect(beside).any()
    assert ward.name in whole.t.note(assumption(whole.selection))
    boards = (bed_board(each.selection, Slice())[1] for each in (plain, own, beside))
    before, at_ward, elsewhere = (board.total.exact for board in boards)
    assert elsewhere == pytest.approx(at_ward)
    assert at_ward - before == pytest.approx(effect(whole)[: before.size], abs=0.5)


def test_a_wards_scenario_keeps_the_change_that_was_made_above_it(services):
    plain = open_page("source=demo-hospital&horizon=14", services)
    ward, whole = plain.panel.tree.parts[0].name, plain.selection.place.name
    change = f"admissions=-50%@{plain.selection.end_date + timedelta(1)}"
    made = edited(edited(plain, {"change": change}), {"place": ward})
    assert made.analysis.forecast.central[-1] < 0.8 * made.analysis.baseline.forecast.central[-1]
    page = edited(keeping(made, "A"), {f"change.{whole}": change.replace("50", "20")})
    opened = edited(page, edits(planning.scenario_card(page))["scenario-0-open"])
    assert opened.analysis.forecast.central == pytest.approx(made.analysis.forecast.central)


def test_an_export_is_refused_if_it_would_lack_a_wards_change(client):
    link = f"/export/forecast.csv?{WAVE.replace('Eastwold', 'Demoland')}&change.Eastwold="
    assert client.get(link + CHANGE).status_code == 200
    assert client.get(link + "patients=-2@2023-11-10").status_code == 400


def test_an_open_window_ends_anywhere_and_has_a_way_back(services):
    page = open_page("source=demo&start=2023-10-15&end=2023-11-18", services)
    earlier = edited(page, edits(fitting.window_fields(page))["end"], "2023-08-01")
    assert earlier.analysis.dates[0] == date(2023, 8, 2)
    newest = edited(earlier, edits(looking_back(earlier))["back-to-newest"])
    assert looking_back(newest) is None


def test_an_open_window_reaches_its_first_knot(services):
    page = open_page("source=demo&end=2023-11-18&knot=2023-08-01:pin", services)
    assert page.analysis.workings.knots[0].kept


@pytest.mark.parametrize(("age", "back", "current"), [(1, 0, True), (1, 3, False), (365, 0, False)])
def test_advice_is_for_today_only_from_fresh_counts(demo_data, age, back, current):
    last = date.today() - timedelta(age)
    panel = replace(demo_data, first_day=last - timedelta(demo_data.days - 1))
    query, _ = from_link(f"horizon=550&end={last - timedelta(back)}")
    assert is_current(select(query, panel)) == current


def test_compare_says_what_each_model_learns_from_and_adds_no_knot(services):
    link = "source=demo&view=compare&compare=auto&compare=sh&end=2023-11-18&knot=2023-11-01"
    page = open_page(link, services)
    shown = compare_view.render(page)
    assert "All earlier counts" in str(shown)
    assert "The window" in str(shown)
    assert "knot-0-remove" in str(shown)
    assert "mostKnots" not in main_chart.rules(page)
    assert fitting.window_fields(page).children[0].value == str(page.selection.start_date)


def test_ninety_wards_can_each_have_their_beds():
    query, problems = from_link("&".join(f"capacity.beds.Ward {n}=24" for n in range(90)))
    assert (len(from_link(to_link(query))[0].capacities), problems) == (90, [])


def test_standard_options_here_leave_those_of_other_places(services):
    page = open_page(f"{WAVE}&set.stay_days=9&set.stay_days.Demoland=7", services)
    reset = edits(fitting.model_card(page))["reset-options"]
    for edit in reset, record_view._opening(page, "2023-11-11"):
        assert [key for key in edit if key.startswith("set.")] == ["set.stay_days"]
        query = edited(page, edit).query
        assert not query.options
        assert query.with_choices_of("Demoland").options == (("stay_days", "7"),)


def test_a_scenario_names_its_place_in_the_readers_language(services):
    page = keeping(open_page("source=demo-hospital&model=flat&lang=fr", services), "A")
    told = tables.describe_scenario(page.query.scenarios[0], page.panel, page.t)
    assert told.startswith("Hôpital général")
