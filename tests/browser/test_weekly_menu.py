def test_daily_admissions_are_summed_to_weeks_from_the_menu(demo):
    demo.open("source=demo-hospital&series=admissions")
    days = demo.traces()["Forecast"]
    demo.choose("by", "week").choose("horizon-weeks", "14")
    weeks = demo.traces()["Forecast"]
    assert weeks["x"] == [days["x"][6], days["x"][13]]
    assert abs(weeks["y"][0] / sum(days["y"][:7]) - 1) < 0.05
    assert "in the week to" in demo.text("#headline")
    demo.press("#handle-end", "ArrowLeft")
    assert demo.traces()["Forecast"]["x"][1] == weeks["x"][0]
