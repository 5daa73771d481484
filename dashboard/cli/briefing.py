"""`bedcast briefing`: the briefing as a file, for a scheduled job."""

import shlex
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from dashboard.analysis.analysis import Analysis, analyse
from dashboard.analysis.link import to_link
from dashboard.analysis.selection import in_own_step
from dashboard.cli.common import Invocation
from dashboard.cli.forecast import selection_of
from dashboard.locales import Translator
from dashboard.report.briefing import briefing, briefing_pdf, briefing_slides
from models.core.notes import Refusal

# Any other ending, or none, gets HTML.
_WRITERS: dict[str, Callable[..., str | bytes]] = {".pdf": briefing_pdf, ".pptx": briefing_slides}


def run(invocation: Invocation) -> None:
    flags = invocation.flags
    analysis = analyse(in_own_step(selection_of(invocation, flags.place)))
    t = Translator(flags.lang, invocation.dataset.first_day)
    query = replace(analysis.selection.pinned(), language=flags.lang)
    link = invocation.settings.address + to_link(query) if query.source else None
    write = _WRITERS.get(flags.output.suffix.lower(), briefing)
    content = write(analysis, t, link, _command(invocation, analysis))
    if not query.source and flags.output.resolve() == Path(flags.data).resolve():
        raise Refusal("cli.briefing.overwrites_data", name=str(flags.output))
    try:
        _write(flags.output, content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise Refusal(
            "cli.briefing.unwritable", name=str(flags.output), cause=error.strerror
        ) from None
    overtaken = [note for note in analysis.selection.overtaken if note.level != "info"]
    invocation.tell([*analysis.selection.repairs, *overtaken])


def _write(path: Path, content: bytes) -> None:
    """Yesterday's briefing stays whole until today's is."""
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
        path.write_bytes(content)
        return
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _without_address(words: list[str], address: str | None) -> list[str]:
    """The command is shown only where no link is, so its address would lead nowhere."""
    if address in words:
        at = words.index(address)
        return words[: at - 1] + words[at + 1 :]
    return [word for word in words if not (address and word.endswith(f"={address}"))]


def _command(invocation: Invocation, analysis: Analysis) -> str:
    """As it was typed, with the window written out and without the folders of this machine."""
    flags, selection = invocation.flags, analysis.selection
    words = _without_address(flags.typed, flags.public_url)
    for path in (flags.data, flags.output, flags.data_dir):
        words = [word.replace(str(path), Path(path).name) if path else word for word in words]
    window = (
        [] if flags.train != ":" else ["--train", f"{selection.start_date}:{selection.end_date}"]
    )
    return shlex.join(["bedcast", *words, *window])
