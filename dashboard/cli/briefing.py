"""`bedcast briefing`: the briefing as a file, for a scheduled job."""

import shlex
from dataclasses import replace
from pathlib import Path

from dashboard.analysis.analysis import Analysis, analyse
from dashboard.analysis.caveats import repairs_of
from dashboard.analysis.link import to_link
from dashboard.cli.common import Invocation
from dashboard.cli.forecast import selection_of
from dashboard.locales import Translator
from dashboard.replacing import replace_file
from dashboard.report.briefing import briefing
from models.core.notes import Refusal

_LOCAL_FLAGS = ("--output", "--data-dir", "--public-url", "--offline")


def run(invocation: Invocation) -> None:
    flags = invocation.flags
    analysis = analyse(selection_of(invocation, flags.place))
    t = Translator(flags.lang, invocation.panel.first_day)
    query = replace(analysis.selection.pinned(), language=flags.lang)
    link = invocation.settings.address + to_link(query) if query.source else None
    command = _command(invocation, analysis)
    content = briefing(analysis, t, link, command, flags.output.suffix.lower())
    if not query.source and flags.output.resolve() == Path(flags.data).resolve():
        raise Refusal("cli.briefing.overwrites_data", name=str(flags.output))
    try:
        _write(flags.output, content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise Refusal(
            "cli.briefing.unwritable", name=str(flags.output), cause=error.strerror
        ) from None
    overtaken = [note for note in analysis.selection.overtaken if note.level != "info"]
    invocation.tell([*repairs_of(analysis.selection), *overtaken])


def _write(path: Path, content: bytes) -> None:
    """Yesterday's briefing stays whole until today's is."""
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
        path.write_bytes(content)
    else:
        replace_file(path, content)


def _command(invocation: Invocation, analysis: Analysis) -> str:
    """As it was typed, with the window written out and with nothing of this machine.

    A briefing travels, and the name of a file or folder may be that of a patient or a server.
    """
    flags, selection = invocation.flags, analysis.selection
    typed, words = iter(flags.typed), ["bedcast"]
    for word in typed:
        flag, has_value, _ = word.partition("=")
        if local := next((each for each in _LOCAL_FLAGS if _spells(flag, each)), None):
            if not has_value and local != "--offline":
                next(typed, None)
            words += ["--output", flags.output.name] * (local == "--output")
        else:
            is_file = word == flags.data and not selection.query.source
            words.append("FILE" if is_file else word)
    if flags.train == ":":
        words += ["--train", f"{selection.start_date}:{selection.end_date}"]
    return shlex.join(words)


def _spells(word: str, flag: str) -> bool:
    """A flag may be shortened."""
    return len(word) > len("--") and flag.startswith(word)
