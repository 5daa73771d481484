"""Imports are most of a short command's time, so each command makes only those it needs."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
PROGRAM = """
import sys
from dashboard.cli import main
try:
    sys.exit(main(sys.argv[1:]))
finally:
    print("\\n", *sys.modules, file=sys.stderr)
"""
FOR_OTHER_COMMANDS = {
    "dash",
    "flask",
    "jinja2",
    "plotly",
    "pptx",
    "python_calamine",
    "requests",
    "typst",
    "xlsxwriter",
}
FOR_SOURCES = {"pandas", "filelock", "msgspec", "dashboard.sources.public.source"}
FOR_A_FORECAST = {
    "holidays",
    "scipy",
    "dashboard.analysis",
    "dashboard.sources.files",
    "models.auto",
}


def imported_by(*arguments):
    command = [sys.executable, "-c", PROGRAM, *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8", check=True)
    assert done.stdout or "--output" in arguments
    modules = set(done.stderr.splitlines()[-1].split())
    assert "dashboard.cli.parser" in modules
    return modules


@pytest.mark.parametrize("arguments", ["--help", "--version", "forecast --help", "serve --help"])
def test_help_imports_nothing_heavy(arguments):
    assert not imported_by(*arguments.split()) & (FOR_OTHER_COMMANDS | FOR_SOURCES | FOR_A_FORECAST)


def test_a_forecast_from_a_small_file_imports_only_what_it_uses():
    heavy = FOR_OTHER_COMMANDS | FOR_SOURCES | {"holidays", "scipy.signal", "scipy.stats"}
    assert not imported_by("forecast", "tests/inputs/clean.csv") & heavy


def test_a_calendar_imports_only_its_country():
    modules = imported_by("forecast", "tests/inputs/clean.csv", "--calendar", "BE")
    countries = {name for name in modules if name.startswith("holidays.countries.")}
    assert countries == {"holidays.countries.belgium"}


def test_a_source_that_is_not_downloaded_needs_no_web_library():
    assert not imported_by("data", "demo", "--offline") & FOR_OTHER_COMMANDS


def test_a_pdf_needs_no_library_of_the_other_formats(tmp_path):
    arguments = "tests/inputs/clean.csv", "--model", "flat", "--output", tmp_path / "b.pdf"
    assert imported_by("briefing", *arguments) & FOR_OTHER_COMMANDS == {"typst"}
