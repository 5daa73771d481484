import io
import json
import re
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

from dashboard.analysis.analysis import analyse
from dashboard.analysis.board import bed_board
from dashboard.analysis.caveats import notes_on
from dashboard.analysis.jobs import Slice
from dashboard.analysis.places import summarise_places
from dashboard.analysis.plans import advise
from dashboard.analysis.query import DatedChange, DatedWhatIf, Query
from dashboard.analysis.record import Record, trials
from dashboard.analysis.selection import select
from dashboard.exports.json_report import as_json
from dashboard.exports.rows import as_csv
from dashboard.exports.workbook import as_workbook
from dashboard.locales import Translator
from dashboard.panel import units
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.report import answer, tables
from dashboard.report.answer.doubts import describe
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.as_svg import round_counts
from dashboard.report.figures.forecast import forecast_chart
from dashboard.sources.files import read_file
from models.core.notes import Refusal, info
from models.evaluation.backtesting import Backtest
from tests.dashboard.everyday import in_unit

FIRST = date(2025, 3, 1)
T = Translator("en", FIRST)
PLACES = (Place("All", "total"), *(Place(name, "place", is_part=True) for name in "AB"))
NOISE = np.random.default_rng(0).normal(1, 0.02, (3, 70))
LEVELS = {
    units.PERCENT: 94,
    units.PER_PEOPLE: 0.4,
    units.PER_ADMISSIONS: 6.5,
    units.PER_EMERGENCY: 1800,
}


def panel_in(unit, values=None):
    name = "occupancy" if unit == units.PERCENT else "admissions"
    series = {name: LEVELS[unit] * NOISE if values is None else values}
    return in_unit(Panel(info("page.place"), info("page.place"), FIRST, PLACES, series), unit, name)


@pytest.fixture(scope="module", params=LEVELS, ids=lambda unit: unit.code)
def analysis(request):
    return analyse(select(Query(), panel_in(request.param)))


def number(text):
    return float(re.search(r"[\d.]*\d", text.replace(",", ""))[0])


def test_every_figure_keeps_its_level_and_its_sign(analysis):
    selection, level = analysis.selection, LEVELS[analysis.unit]
    figure = as_plotly(forecast_chart(selection, analysis, T), T)
    ticks = [*map(T.value, round_counts(forecast_chart(selection, analysis, T)))]
    said = T.value(answer.sentences(analysis)[0].values["load"].values["value"])
    assert len(ticks) > 1
    for text in [said, *ticks, *tables.day_rows(analysis, T)[1][1:6]]:
        assert number(text) == pytest.approx(level, rel=0.5)
        assert text.endswith("%") == (analysis.unit == units.PERCENT)
    assert figure["layout"]["yaxis"]["hoverformat"] == f",.{analysis.unit.decimals}f"


def test_the_headline_names_the_unit(analysis):
    is_percent = analysis.unit == units.PERCENT
    words = "% occupancy" if is_percent else T(f"unit.{analysis.unit.code}")
    assert words in T.note(answer.sentences(analysis)[0])
    assert ("(%)" if is_percent else words) in T.note(answer.subject(analysis.selection))


def test_exports_name_the_unit(analysis):
    record = Record(Backtest(analysis.selection.counts.values, (), ()), 0)
    assert json.loads(as_json(analysis, T, record))["unit"] == analysis.unit.code
    sheet = openpyxl.load_workbook(io.BytesIO(as_workbook(analysis, T, ""))).worksheets[0]
    assert [row[-1] for row in sheet.values][:2] == ["unit", analysis.unit.code]
    assert T(f"unit.{analysis.unit.code}") in as_csv(analysis, T)


def test_no_sum_lever_or_advice(analysis):
    selection = analysis.selection
    assert T("table.total") not in tables.scenario_rows(analysis, T)[0]
    assert advise(analysis) is None
    change = DatedChange.parse("admissions=+10%@2025-05-15")
    with pytest.raises(Refusal, match="no_lever"):
        analyse(select(Query(changes=(change,)), selection.panel))


def test_past_forecasts_are_in_the_unit(analysis):
    [made] = trials(analysis.selection, [("auto", 50)], Slice())
    assert made.central == pytest.approx(LEVELS[analysis.unit], rel=0.1)


def test_places_in_another_unit_are_not_compared():
    other = {("admissions", "B"): units.PER_ADMISSIONS}
    plain = panel_in(units.PER_PEOPLE)
    panel = replace(plain, place_units=other)
    found = {p.name: s for p, s in summarise_places(select(Query(), panel), Slice())}
    assert found["A"].unit == units.PER_PEOPLE
    assert "per 100 admissions" in T.note(found["B"])
    assert panel.fingerprint != plain.fingerprint


def test_the_threshold_applies_to_a_percentage_and_nothing_is_added_up():
    selection = select(Query(), panel_in(units.PERCENT, NOISE * [[88], [96], [80]]))
    _, board = bed_board(selection, Slice())
    assert [(row.place.name, row.tenths.min() >= 5) for row in board.parts] == [
        ("A", True),
        ("B", False),
    ]
    assert (board.rest, board.notes) == (None, [])
    tight = analyse(select(Query(place="A"), selection.panel))
    assert "everyday.tight_always" in [note.code for note in answer.sentences(tight)]


@pytest.mark.parametrize(("highest", "passes"), [(99.9, False), (101, True)])
def test_a_band_passes_100_only_where_the_data_have(highest, passes):
    values = 97 * NOISE
    values += highest - values.max(axis=1, keepdims=True)
    made = analyse(select(Query(horizon=90), panel_in(units.PERCENT, values)))
    assert (made.forecast.quantiles.max() > 100) == passes
    assert made.forecast.demand.max() > 100


def test_a_file_of_percentages_opens_on_its_own_total():
    rows = (
        f"2025-03-{day + 1:02},{name},{share:.1f}%\n"
        for name, shares in zip(("A", "B", "Total"), 90 * NOISE[:, :30], strict=True)
        for day, share in enumerate(shares)
    )
    panel = read_file(("date,ward,Occupancy %\n" + "".join(rows)).encode())
    selection = select(Query(), panel)
    _, board = bed_board(selection, Slice())
    assert selection.place.name == board.total.place.name == "Total"
    assert sorted(row.place.name for row in board.parts) == ["A", "B"]


def test_a_wave_in_percent_names_its_tight_days():
    rising = NOISE * 90 * np.exp(0.04 * np.arange(-69, 1))
    made = analyse(select(Query(), panel_in(units.PERCENT, rising)))
    assert not made.is_everyday
    assert any(note.code.startswith("everyday.tight") for note in answer.sentences(made))
    assert "unit.held_at_full" in [note.code for note in notes_on(made)]


def test_a_small_rate_that_collapses_is_doubted_in_its_own_unit():
    values = (1.2 * NOISE).round(2)
    assert not select(Query(), panel_in(units.PER_PEOPLE, values.copy())).findings.marked
    values[0, -1] = 0.2
    [doubt] = select(Query(), panel_in(units.PER_PEOPLE, values)).findings.marked
    assert (doubt.kind, doubt.values["counts"]) == ("jump", [0.2])


def test_a_small_countrys_rate_may_fall_by_a_few_patients():
    values = np.tile(0.27 * np.resize([4, 5, 3, 6], 70), (3, 1))
    values[:, -1] = 0.27
    assert not select(Query(), panel_in(units.PER_PEOPLE, values)).findings.marked


def test_a_doubt_about_two_days_quotes_percentages():
    values = 94 * NOISE
    values[0, 40:42] = 9, 8
    selection = select(Query(), panel_in(units.PERCENT, values))
    [doubt] = selection.findings.marked
    assert "(9% and 8%)" in T.note(describe(doubt, selection))


@pytest.mark.parametrize("unit", LEVELS)
def test_only_counts_take_a_what_if(unit):
    selection = select(Query(what_ifs=(DatedWhatIf(date(2025, 5, 15), 0.8),)), panel_in(unit))
    assert not selection.takes_what_ifs
    with pytest.raises(Refusal, match=r"unit\.no_what_if"):
        analyse(selection)
