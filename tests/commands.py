"""Runs `bedcast` inside the test's process."""

import contextlib
import io
import json
from typing import NamedTuple

from dashboard.cli import main


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def bedcast(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = main([str(argument) for argument in arguments])
    return Outcome(code, out.getvalue(), err.getvalue())


def forecast_json(*arguments):
    outcome = bedcast("forecast", *arguments, "--format", "json")
    assert outcome.code == 0, outcome.err

    def not_json(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads(outcome.out, parse_constant=not_json)


def forecast_values(*arguments):
    return [day["value"] for day in forecast_json(*arguments)["forecast"]]
