"""How fast and how large the running dashboard is. Each figure is a ratio within one run."""

from typing import NamedTuple


class Result(NamedTuple):
    name: str
    value: float
    most: float | None = None  # the target
    detail: str = ""
