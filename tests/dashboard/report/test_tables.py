from dashboard.locales import Translator
from dashboard.report import tables

t = Translator()


def test_each_error_in_a_comparison_stands_under_its_own_heading(analysed):
    analysis = analysed("model=sh&start=2023-10-15&end=2023-11-18")
    shown = dict(zip(*tables.comparison_rows({"sh": analysis}, t), strict=True))
    cells = [shown[t(code)] for code in ("metric.mape_train", "metric.mape_test", "table.held_95")]
    metrics = (
        analysis.workings.metrics[name] for name in ("mape_train", "mape_test", "coverage95_test")
    )
    assert cells == [f"{value:.0f}%" for value in metrics]
    assert len(set(cells)) == 3
