"""Renaming a message must never change a number."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
MAY_READ = ("dashboard/locales/", "models/core/notes.py", "dashboard/history/released/version_1.py")


def reads_a_code(node):
    names = (each for each in ast.walk(node) if isinstance(each, ast.Attribute))
    return any(
        each.attr == "code" and not re.search("unit|position", ast.unparse(each)) for each in names
    )


def decisions(source):
    for node in ast.walk(ast.parse(source)):
        is_tested = isinstance(node, ast.Call) and getattr(node.func, "attr", "").endswith("swith")
        if (is_tested or isinstance(node, ast.Compare | ast.Match)) and reads_a_code(node):
            yield node.lineno


def test_only_wording_and_migration_branch_on_a_code():
    assert [*decisions("a = note.code == 'x'\nb = n.note.code.startswith('y')")] == [1, 2]
    files = (path for top in ("dashboard", "models") for path in (ROOT / top).rglob("*.py"))
    named = {path.relative_to(ROOT).as_posix(): path.read_text() for path in files}
    found = [(name, *decisions(text)) for name, text in named.items() if ".code" in text]
    assert [each for each in found if each[1:] and not each[0].startswith(MAY_READ)] == []
