"""What is said, and left unsaid, of a what-if."""

from dashboard.analysis.trust import whole_trust
from dashboard.exports.json_report import as_json
from dashboard.locales import Translator
from dashboard.report import answer
from dashboard.report.answer.planning import effect_notes
from dashboard.report.briefing import briefing

RISING = "model=sh&start=2023-10-29&end=2023-11-25&horizon=120"
LESS = f"{RISING}&what_if=2023-11-26:0.85"


def test_a_what_if_is_not_scored_against_what_happened(analysed):
    assert answer.held_out_error(analysed(RISING))
    assumed = analysed(LESS)
    assert answer.held_out_error(assumed) is None
    assert [v for name, v in assumed.workings.metrics.items() if name.endswith("_test")] == [
        None
    ] * 3


def test_a_postponed_wave_is_told_once_beside_the_assumption(analysed):
    analysis = analysed(LESS)
    assert [note.code for note in effect_notes(analysis)] == ["what_if.postpones"]
    t = Translator(first_day=analysis.selection.panel.date_of(0))
    page = briefing(analysis, t, link=None)
    assert page.count("postpones part of the wave") == 1
    assert "hidden from the model" not in page
    assert as_json(analysis, t, whole_trust(analysis).record).count("postpones part of") == 1
