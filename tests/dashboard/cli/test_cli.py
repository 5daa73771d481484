import csv
import io

import pytest

from tests.commands import bedcast, forecast_json

TRAIN = "demo", "--model", "sh", "--train", "2023-10-15:2023-11-18"


def rows_of(*arguments):
    outcome = bedcast(*arguments)
    assert outcome.code == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_json_holds_the_horizon_with_23_quantiles_a_day():
    report = forecast_json(*TRAIN, "--horizon", 10)
    assert report["train"] == {"start": "2023-10-15", "end": "2023-11-18"}
    assert [day["date"] for day in report["forecast"]] == [f"2023-11-{d}" for d in range(19, 29)]
    assert len(report["forecast"][0]["quantiles"]) == 23
    assert {"beta", "gamma", "s0", "h0"} <= set(report["parameters"])
    assert "simulated" in report["notes"][0]


def test_the_default_window_ends_with_the_data_and_has_no_test_error():
    report = forecast_json("demo")
    assert report["train"]["end"] == rows_of("data", "demo")[-1]["date"]
    assert len(report["forecast"]) == 28
    assert report["metrics"]["mape_test"] is None


def test_every_format_has_the_same_numbers():
    days = forecast_json(*TRAIN)["forecast"]
    wide = rows_of("forecast", *TRAIN, "--format", "csv")
    assert [(r["date"], float(r["value"])) for r in wide] == [(d["date"], d["value"]) for d in days]
    assert "simulated" in wide[0]["note"]
    hub = rows_of("forecast", *TRAIN, "--format", "hubverse")
    assert {(r["target_end_date"], r["output_type_id"]): float(r["value"]) for r in hub} == {
        (day["date"], level): value for day in days for level, value in day["quantiles"].items()
    }
    assert (hub[0]["reference_date"], hub[0]["horizon"]) == ("2023-11-18", "1")
    assert f"{round(days[-1]['value']):,}" in bedcast("forecast", *TRAIN).out


def test_the_sh_paper_from_its_file(real_data):
    path = real_data / "older" / "COVID19BE_HOSP_2020-07-20.csv"
    report = forecast_json(
        path, "--model", "sh", "--train", "2020-04-13:2020-05-11", "--horizon", 60
    )
    assert report["parameters"]["gamma"] == pytest.approx(0.065825, abs=1e-6)
    assert report["metrics"]["mape_test"] == pytest.approx(7.64, abs=0.01)


def test_the_sh_paper_for_france(real_data):
    flags = "--data-dir", real_data, "--model", "sh", "--train", "2020-04-13:2020-05-11"
    report = forecast_json("france", *flags, "--horizon", 60)
    assert report["parameters"]["gamma"] == pytest.approx(0.055292, abs=1e-6)
    assert report["metrics"]["mape_test"] == pytest.approx(14.14, abs=0.01)


def test_places_match_without_case_or_accents(real_data):
    rows = rows_of("data", "belgium", "--data-dir", real_data, "--place", "LIEGE")
    assert {row["place"] for row in rows} == {"Liège"}
    assert max(int(row["beds"] or 0) for row in rows) == 1238


def test_a_skipped_day_is_not_a_held_out_day_or_a_fitted_one():
    whole, skipping = (
        forecast_json(*TRAIN),
        forecast_json(*TRAIN, "--skip", "2023-11-19:2023-12-31"),
    )
    assert skipping["forecast"] == whole["forecast"]
    assert skipping["metrics"]["mape_test"] is None
    assert forecast_json(*TRAIN, "--skip", "2023-11-17")["forecast"] != whole["forecast"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("forecast nowhere.csv", "neither a file nor a source"),
        ("forecast .", "cannot be read"),
        ("forecast belgium", "offline"),
        ("forecast demo --data-dir nowhere", "does not exist"),
        ("forecast demo --place Eastwood", "Eastwold"),
        ("forecast demo --series nurses", "no series “nurses”"),
        ("forecast demo --model magic", "no model “magic”"),
        ("forecast demo --train 2023-11-01", "START:END"),
        ("forecast demo --train 2023-11-31:2023-12-01", "not a date"),
        ("forecast demo --train 2023-11-20:2023-11-01", "after its end"),
        ("forecast demo --train 2019-01-01:2019-03-01", "2023-01-02 to 2024-12-13"),
        ("forecast demo --model sh --train 2023-11-01:2023-11-03", "at least"),
        ("forecast demo --horizon 0", "from 1 to 550"),
        ("forecast demo --set colour", "NAME=VALUE"),
        ("forecast demo --model sh --set colour=red", "no option “colour”"),
        ("forecast demo --model sh --set try_beta=high", "needs a number"),
        ("forecast demo --what-if 2023-01-05:0.7", "after the training window"),
        ("forecast demo --model flat --what-if 2024-12-20:0.7", "no transmission"),
        ("forecast demo --capacity many", "not a number"),
        ("forecast demo --format pdf", "--help"),
        ("forecast demo --series admissions --capacity 5", "counts beds"),
        pytest.param("forecast " + "x" * 300, "cannot be read", id="long name"),
        ("predict demo", "--help"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, cause):
    outcome = bedcast(*arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    assert outcome.err.count("\n") == 1
