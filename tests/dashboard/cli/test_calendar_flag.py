import pytest

from tests.commands import bedcast
from tests.dashboard.reading.own.tables import INPUTS

CLEAN = INPUTS / "clean.csv"


@pytest.mark.parametrize("command", ["data", "forecast", "backtest"])
def test_a_wrong_code_is_one_line(command):
    code, out, err = bedcast(command, CLEAN, "--calendar", "UK")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "Did you mean GB?" in err


@pytest.mark.parametrize(
    ("arguments", "advised"),
    [
        (["forecast", CLEAN], True),
        (["backtest", CLEAN], True),
        (["forecast", CLEAN, "--calendar", "be"], False),
        (["forecast", CLEAN, "--calendar", "none"], False),
        (["forecast", "demo"], False),
    ],
)
def test_own_data_with_no_calendar_get_advice(arguments, advised):
    outcome = bedcast(*arguments, "--model", "flat")
    assert (outcome.code, "--calendar" in outcome.err) == (0, advised)


@pytest.mark.parametrize(("data", "kept"), [(CLEAN, "--calendar nl"), ("demo", "calendar=NL")])
def test_a_briefing_says_how_to_make_it_again(data, kept, tmp_path):
    path = tmp_path / "briefing.html"
    flags = "--model", "flat", "--calendar", "nl", "--public-url", "https://beds.example.org"
    bedcast("briefing", data, *flags, "--output", path)
    assert kept in path.read_text(encoding="utf-8")
