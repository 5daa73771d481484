import pytest


@pytest.mark.parametrize("saved_end", ["2023-11-04", "2023-11-25"])
def test_a_scenario_with_another_window_ends_with_the_forecast(analysed, saved_end):
    analysis = analysed(f"model=sh&end=2023-11-18&scenario=2023-10-01~{saved_end}~~~Saved")
    [(_, scenario)] = analysis.scenarios
    assert scenario.dates[-1] == analysis.dates[-1]
