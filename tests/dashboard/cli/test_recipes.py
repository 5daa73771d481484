"""A recipe is saved, replayed and overridden, and a program can answer the reader's questions."""

import json

from tests.commands import bedcast
from tests.dashboard.reading.own.tables import INPUTS

TRAPS = INPUTS / "more-traps"


def test_next_weeks_file_is_read_as_the_first_was(tmp_path):
    recipe = tmp_path / "recipe.toml"
    bedcast("data", TRAPS / "month-to-date.csv", "--save-recipe", recipe)
    read = bedcast(
        "data", TRAPS / "month-to-date-next-week.csv", "--recipe", recipe, "--format", "json"
    )
    admissions = [row["admissions"] for row in json.loads(read.out)["table"] if row["admissions"]]
    assert admissions == [22, 23, 17, 19, 35, 21]  # the steps from 203 to 340


def test_a_file_that_no_longer_fits_is_asked_about_and_a_flag_overrides(tmp_path):
    recipe, renamed = tmp_path / "recipe.toml", tmp_path / "renamed.csv"
    first = bedcast("data", INPUTS / "clean.csv", "--save-recipe", recipe)
    renamed.write_text((INPUTS / "clean.csv").read_text().replace("beds", "heads", 1))
    asked = bedcast("data", renamed, "--recipe", recipe, "--format", "json")
    question = json.loads(asked.out)["question"]
    assert (asked.code, "no column “beds”" in question["text"]) == (2, True)
    assert (
        bedcast("data", renamed, "--recipe", recipe, *question["choices"][0]["flags"]).out
        == first.out
    )


def test_a_recipe_holds_no_value_of_a_patient(tmp_path):
    recipe, stays = tmp_path / "recipe.toml", tmp_path / "stays.csv"
    header, *rows = (INPUTS / "stays.csv").read_text().splitlines()
    stays.write_text("\n".join([f"{header},diagnosis", *(f"{row},leprosy" for row in rows)]))
    assert bedcast("data", stays, "--where", "diagnosis=leprosy", "--save-recipe", recipe).code == 0
    assert "leprosy" not in recipe.read_text()
    assert "diagnosis" in bedcast("data", stays, "--recipe", recipe).err


def test_a_mistyped_recipe_is_refused(tmp_path):
    (recipe := tmp_path / "recipe.toml").write_text('colums = {beds = "beds"}')
    assert "“colums” is unknown" in bedcast("data", INPUTS / "clean.csv", "--recipe", recipe).err


def test_a_patients_row_is_never_taken_for_the_header(tmp_path):
    told = bedcast("data", INPUTS / "stays.csv", "--header", "2", "--save-recipe", tmp_path / "r")
    assert ("no header" in told.err, (tmp_path / "r").exists()) == (True, False)
