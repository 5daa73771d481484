from dashboard.analysis.analysis import Analysis
from dashboard.locales import Translator
from dashboard.report import answer, tables

t = Translator()


def test_each_error_in_a_comparison_stands_under_its_own_heading(analysed):
    analysis = analysed("model=sh&start=2023-10-15&end=2023-11-18")
    shown = dict(zip(*tables.comparison_rows([analysis], t), strict=True))
    cells = [shown[t(code)] for code in ("metric.mape_train", "metric.mape_test", "table.held_95")]
    metrics = (
        analysis.workings.metrics[name] for name in ("mape_train", "mape_test", "coverage95_test")
    )
    assert cells == [f"{value:.0f}%" for value in metrics]
    assert len(set(cells)) == 3


def test_a_band_that_is_too_wide_gives_no_figure(analysed, monkeypatch):
    analysis = analysed("model=flat&start=2023-10-15&end=2023-11-18")
    for high, cell in ((700, "300 (likely 100 to 700)"), (75_000, "can’t tell")):
        monkeypatch.setattr(Analysis, "level_after", lambda *_, high=high: (300, 100, high))
        assert tables.comparison_rows([analysis], t)[1][1] == cell
    figures = {each.name: t.note(each.value) for each in answer.key_figures(analysis)}
    assert figures["in-14"] == "Unclear"
