"""The bed board: a total and its parts never contradict each other."""

from datetime import date

import numpy as np
import pytest

from dashboard.analysis import lines, parts, places
from dashboard.analysis.analysis import analyse
from dashboard.analysis.board import bed_board
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.plans import advise, applying
from dashboard.analysis.selection import select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.notes import info
from tests.dashboard.everyday import WARDS, analysed, hospital, selected, stand_in, weekly


@pytest.fixture(autouse=True)
def plain_model(monkeypatch):
    stand_in(monkeypatch)
    monkeypatch.setattr(places, "_summaries", Steps(100))
    monkeypatch.setattr(lines, "_lines", Steps(100))
    monkeypatch.setattr(parts, "_known", Steps(100))


def board_of(panel, link=""):
    return bed_board(selected(panel, link), Slice())[1]


def codes(board):
    return [note.code.removeprefix("board.") for note in board.notes]


def total_off_by(monkeypatch, factor):
    """With too many parts to forecast it from them."""
    monkeypatch.setattr(lines, "MOST_PARTS", 2)
    stand_in(monkeypatch, bias=lambda level: factor if level > 600 else 1)


@pytest.mark.parametrize("factor", [0.995, 1.002, 1.004, 1.006])
def test_parts_add_up_to_the_totals_own_forecast_and_say_how_far_they_moved(monkeypatch, factor):
    total_off_by(monkeypatch, factor)
    data = hospital()
    board = board_of(data)
    assert list(board.total.patients) == list(analysed(data).forecast.central.round())
    assert list(sum(row.patients for row in board.parts)) == list(board.total.patients)
    own = [analysed(data, f"place={row.place.name}") for row in board.parts]
    pairs = list(zip(board.parts, own, strict=True))
    moved = round(max(abs(row.exact - each.forecast.central).max() for row, each in pairs))
    assert [note.values for note in board.notes] == [{"most": moved}]
    assert all(list(row.tenths) == list(each.pressure.tenths) for row, each in pairs)
    assert board.parts[0].place.name == "Medicine"


def test_a_large_gap_is_shown_and_not_spread(monkeypatch):
    total_off_by(monkeypatch, 1.1)
    board = board_of(hospital())
    assert codes(board) == ["disagree"]
    assert all(list(row.patients) == list(row.outlook.central.round()) for row in board.parts)
    assert list(sum(row.patients for row in board.parts) + board.rest) == list(board.total.patients)


def test_a_total_is_not_safe_while_all_its_parts_are_tight():
    board = board_of(hospital(), "threshold=70&capacity.beds.Total=2000")
    assert board.total.tenths.min() >= 5
    assert {"all_tight", "capacity_differs"} <= set(codes(board))


@pytest.mark.parametrize(("in_total", "code"), [(True, "incomplete"), (False, "leaves_out")])
def test_a_total_with_a_part_missing_says_so(in_total, code):
    data = hospital()
    beds = data.series["beds"]
    if not in_total:
        beds[0] -= beds[3]
    beds[3, -60:] = np.nan
    board = board_of(data)
    assert [place.name for place, _ in board.missing] == ["Children"]
    assert code in codes(board)
    assert (board.rest is not None) == in_total


def test_a_place_that_reported_late_is_shown_on_the_same_dates():
    data = hospital()
    on_time = board_of(hospital())
    data.series["beds"][2, -3:] = np.nan
    late = board_of(data)
    assert late.days == on_time.days
    assert [list(row.patients) for row in late.parts] == [list(r.patients) for r in on_time.parts]


def test_weekly_counts_fill_that_weekday_only():
    board = board_of(weekly(hospital(), 2))
    for row in (board.total, *board.parts):
        assert np.flatnonzero(np.isfinite(row.patients + row.tenths)).tolist() == [6, 13, 20, 27]


def test_the_board_is_made_in_slices_and_new_limits_need_no_new_forecast():
    data = hospital()
    assert bed_board(selected(data), Slice(0)) == (0, None)
    assert board_of(data).parts[0].place.name == "Medicine"
    link = "threshold=99&capacity.beds.Surgery=150"
    _, board = bed_board(selected(data, link), Slice(0))
    surgery = analysed(data, link + "&place=Surgery")
    assert list(board.parts[0].tenths) == list(surgery.pressure.tenths)
    assert board.parts[0].summary.chance == surgery.pressure.risk.probability == 1


FOUR = "stay=5&change=patients=-4@2026-12-21"


def test_a_change_to_a_ward_is_in_its_row_and_in_the_total():
    data, link = hospital(), f"place=Medicine&threshold=84&{FOUR}"
    before, board = board_of(data, "threshold=84"), board_of(data, link)
    moved = {
        new.place.name: round((new.patients - old.patients)[-1])
        for new, old in zip(board.rows, before.rows, strict=True)
    }
    assert moved == {"Total": -20, "Medicine": -20, "Surgery": 0, "Children": 0}
    assert list(sum(row.patients for row in board.parts)) == list(board.total.patients)
    assert list(board.parts[0].tenths) == list(analysed(data, link).pressure.tenths)
    assert board.total.tenths.sum() < before.total.tenths.sum()


def test_a_change_to_the_total_is_shared_among_the_wards_and_shows_on_their_pages():
    data, link = hospital(), f"threshold=84&{FOUR}"
    before, board = ({r.place.name: r for r in board_of(data, e).rows} for e in ("", link))
    moved = {name: (row.exact - before[name].exact)[-1] for name, row in board.items()}
    shares = {name: -20 * level / 622.1 for name, (level, _) in WARDS.items()}
    assert moved == pytest.approx({"Total": -20, **shares}, abs=0.1)
    for name, row in board.items():
        elsewhere = "stay.beds.Total=5&change.Total=patients=-4@2026-12-21"
        own = analysed(data, f"threshold=84&place={name}&{elsewhere}")
        assert own.selection.is_supposed
        assert row.exact == pytest.approx(own.forecast.central)
        assert list(row.tenths) == list(own.pressure.tenths)


def test_a_wards_change_counts_in_a_total_that_keeps_its_own_forecast(monkeypatch):
    total_off_by(monkeypatch, 1.1)
    link = "stay.beds.Surgery=5&change.Surgery=patients=-4@2026-12-21"
    whole = analysed(hospital(), link)
    assert (whole.forecast.central - whole.baseline.forecast.central)[-1] == pytest.approx(
        -20, 0.01
    )


def test_a_totals_list_includes_what_was_set_in_its_wards():
    data, ward, total = hospital(), "list.Surgery=2026-12-29:1", "list.Total=2026-12-29:12"
    alone, both = (analysed(data, e).forecast.central for e in (total, f"{total}&{ward}"))
    assert both == pytest.approx(alone)
    assert advise(analysed(data, ward)).plan.patients == 3  # of the usual 4, and they come back


@pytest.mark.parametrize("change", ["admissions=-30%", "stay=-30%"])
def test_a_plan_under_a_change_does_what_it_says(change):
    steps = "&".join(f"capacity.beds={e}" for e in (900, "2027-01-12:380", "2027-01-15:900"))
    before = analysed(hospital(), f"horizon=56&change={change}@2026-12-21&{steps}")
    advice = advise(before)
    after = analyse(select(applying(advice, before.selection), before.selection.panel))
    assert advice.plan.shift.min() < -20
    assert after.forecast.central - before.forecast.central == pytest.approx(
        advice.plan.shift, abs=0.5
    )


def test_beds_added_to_a_full_ward_fill_in_the_total_too(monkeypatch):
    stand_in(monkeypatch, full_at=lambda level: 280 if 250 < level < 350 else None)
    data = hospital({**WARDS, "Medicine": (301.3, 280)})
    before, after = (board_of(data, link) for link in ("", "capacity.beds.Medicine=290"))
    assert (after.total.exact - before.total.exact)[0] == pytest.approx(10)
    assert after.notes == []


def test_a_summary_is_laid_out_on_the_days_of_whoever_asks():
    counts = np.full((2, 200), np.nan)
    counts[0, 6::7], counts[1, 3::7] = 200, 300
    wards = tuple(Place(name, "ward", is_part=True) for name in "AB")
    title = info("own.title")
    data = Panel(title, title, date(2025, 1, 1), wards, {"beds": counts}, step_days=7)
    for name in "AB":
        selection = selected(data, f"place={name}&by=week&end=2025-07-01&model=flat")
        days = np.array(places.days_ahead(selection))
        ((_, summary),) = places.summaries_of(wards[:1], selection, Slice())
        assert set(days[np.isfinite(summary.outlook.central)] % 7) == {6}
