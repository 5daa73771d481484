"""Prints constraints.txt with each direct dependency at the floor that pyproject.toml declares."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent

pins = map(Requirement, (ROOT / "constraints.txt").read_text().split())
versions = {canonicalize_name(pin.name): str(pin.specifier) for pin in pins}
project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for needed in map(Requirement, project["dependencies"]):
    floors = [bound.version for bound in needed.specifier if bound.operator in (">=", "~=", "==")]
    if len(floors) != 1:
        raise SystemExit(f"{needed} needs one floor in pyproject.toml")
    versions[canonicalize_name(needed.name)] = f"=={floors[0]}"
for name, version in versions.items():
    print(name + version)
