"""A test that reaches inside would have to change with the code, and so would guard nothing."""

import ast

import pytest

import models
from tests.compatibility.doors import HERE

HELPERS = ("tests.commands.", "tests.servers.", "tests.compatibility.")


def names_used(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            yield from (f"{module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "models":
            yield f"models.{node.attr}"


def is_internal(name):
    package, _, rest = name.partition(".")
    if package == "models":
        return rest not in ("", "__all__", *models.__all__)
    if package == "tests":  # the other helpers hand out internals
        return not f"{name}.".startswith(HELPERS)
    return package in ("dashboard", "")  # a relative import could be of anything


def test_no_test_here_reaches_inside():
    used = {
        (path.name, name)
        for path in HERE.rglob("*.py")
        for name in names_used(path.read_text(encoding="utf-8"))
    }
    assert ("test_doors.py", "models") in used
    assert [each for each in used if is_internal(each[1])] == []


@pytest.mark.parametrize(
    "source",
    [
        "import dashboard",
        "def later():\n    from dashboard.cli import main",
        "import models.core",
        "from models import core",
        "from models.core.notes import Refusal",
        "models.core.notes",
        "from tests.dashboard.everyday import hospital",
        "from ..dashboard import everyday",
    ],
)
def test_each_way_inside_is_noticed(source):
    assert any(map(is_internal, names_used(source)))
