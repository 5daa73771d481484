from tests.commands import forecast_json


def test_the_likely_first_day_over_capacity_lies_between_the_early_and_the_late_one():
    report = forecast_json("demo", "--model", "sh", "--train", "2023-10-15:2023-11-18")
    risk = report["capacity"]
    assert report["train"]["end"] < risk["first_day_early"] < risk["first_day"]
    assert risk["first_day"] < risk["first_day_late"] <= report["forecast"][-1]["date"]
