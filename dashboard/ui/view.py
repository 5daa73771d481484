"""What a view hands back to the shell."""

from dataclasses import dataclass

from dashboard.ui.components import Node


@dataclass(frozen=True)
class Rendered:
    """While `unfinished`, the browser asks again, and each request does one slice of the work."""

    children: Node
    unfinished: bool = False
