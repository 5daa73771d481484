import pytest

from dashboard.reading.recipe import Recipe
from models.core.notes import Refusal


def test_numbers_and_a_bare_header_are_taken_as_people_write_them():
    text = 'header = 2\nwithout = "Notes"\noptions.hour = 8\nacross.A = [7, "beds"]'
    assert Recipe.of_toml(text) == Recipe(
        header="2", without=("Notes",), options={"hour": "8"}, across={"A": ("7", "beds")}
    )


@pytest.mark.parametrize(
    "line",
    [
        'shet = "A"',
        "sheet = true",
        "header = 1.5",
        "complete = 1",
        'columns = "beds"',
        "without = [[1]]",
        'across = { A = ["ICU"] }',
    ],
)
def test_a_key_that_is_unknown_or_of_another_type_is_named(line):
    with pytest.raises(Refusal, match="bad_key") as refusal:
        Recipe.of_toml(line)
    assert refusal.value.note.values == {"key": line.split()[0]}
