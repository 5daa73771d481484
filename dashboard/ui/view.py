"""What a view hands back to the shell."""

from dataclasses import dataclass
from typing import Any

from dash import html

from dashboard.ui.components import Node, action, aria, row
from dashboard.ui.page import Page

Parts = dict[str, Any]  # by their names in `shell.OUTPUTS`


@dataclass(frozen=True)
class Rendered:
    """While `unfinished`, the browser asks again, and each request does one slice of the work."""

    children: Node
    unfinished: bool = False


def with_progress(page: Page, done: int, planned: int, *children: Node) -> Rendered:
    """A long job's results so far, under its progress and a button that stops or resumes it."""
    t, stopped = page.t, page.command == "stop"
    if done == planned:
        return Rendered([None, *children])
    words = t("page.stopped" if stopped else "page.progress", done=done, planned=planned)
    command = "resume" if stopped else "stop"
    progress = row(
        html.Progress(value=str(done), max=planned, **aria(label=words)),
        html.Span(words),
        action(command, t(f"page.{command}"), command=command),
        kind="progress",
    )
    return Rendered([progress, *children], unfinished=not stopped)
