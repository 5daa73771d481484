"""Entries are asked for by name, so a slip would show only when some file reached that line."""

import ast
import tomllib
from pathlib import Path

from dashboard.reading import lexicon

FOLDER = Path(lexicon.__file__).parent
ASKING = ("says", "saying", "without", "pattern", "may_have_come", "_leaving_out")


def test_the_entries_that_are_asked_for_exist():
    calls = [
        node
        for path in FOLDER.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in ASKING
    ]
    asked = {arg.value for call in calls for arg in call.args if isinstance(arg, ast.Constant)}
    entries = tomllib.loads((FOLDER / "lexicon.toml").read_text("utf-8"))["patterns"]
    assert len(asked) > 50
    assert asked <= entries.keys()
