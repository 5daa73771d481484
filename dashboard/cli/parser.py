"""Builds the commands, runs the one asked for, and turns a refusal into one line and exit 2."""

import argparse
import sys
from importlib import import_module
from typing import NoReturn

from dashboard.cli.flags import COMMANDS, say
from models.core.notes import Refusal


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal("cli.usage", problem=message, command=self.prog)


def run(arguments: list[str]) -> int:
    first = arguments[0] if arguments else "-"
    if first.startswith("-") and first not in ("-h", "--help", "--version"):
        arguments = ["serve", *arguments]
    try:
        flags = _parser(arguments[0]).parse_args(arguments, argparse.Namespace(typed=arguments))
    except Refusal as refusal:
        return _refuse(say.note(refusal.note))
    from dashboard.cli.common import Invocation  # only now, since help needs none of it

    invocation = Invocation(flags)
    try:
        import_module(f"dashboard.cli.{flags.command}").run(invocation)
    except Refusal as refusal:
        return _refuse(invocation.t.note(refusal.note))
    invocation.tell(invocation.advice())
    return 0


def _parser(first: str) -> _Parser:
    """With no more than the `first` argument calls for, which saves time."""
    parser = _Parser(prog="bedcast", description=say("cli.about"))
    version = _version() if first == "--version" else ""
    parser.add_argument("--version", action="version", version=f"bedcast {version}")
    commands = parser.add_subparsers(dest="command")
    for name, add_flags in COMMANDS.items():
        about = say(f"cli.{name}.about")
        command = commands.add_parser(name, help=about, description=about)
        if name == first:
            add_flags(command)
    return parser


def _version() -> str:
    from importlib.metadata import version

    return version("bedcast")


def _refuse(reason: str) -> int:
    print(f"bedcast: {reason}", file=sys.stderr)
    return 2
