"""Builds the commands, runs the one asked for, and turns a refusal into one line and exit 2."""

import argparse
import sys
from importlib.metadata import version
from typing import NoReturn

from dashboard.cli import backtest, briefing, data, forecast, serve
from dashboard.cli.common import Invocation, say
from models.core.notes import Refusal

COMMANDS = {
    "serve": serve,
    "data": data,
    "forecast": forecast,
    "backtest": backtest,
    "briefing": briefing,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal("cli.usage", problem=message, command=self.prog)


def run(arguments: list[str]) -> int:
    parser = _Parser(prog="bedcast", description=say("cli.about"))
    parser.add_argument("--version", action="version", version=f"bedcast {version('bedcast')}")
    commands = parser.add_subparsers(dest="command")
    for name, command in COMMANDS.items():
        about = say(f"cli.{name}.about")
        command.add_arguments(commands.add_parser(name, help=about, description=about))
    first = arguments[0] if arguments else "-"
    if first.startswith("-") and first not in ("-h", "--help", "--version"):
        arguments = ["serve", *arguments]
    invocation = Invocation()
    invocation.flags.typed = arguments
    try:
        parser.parse_args(arguments, invocation.flags)
        COMMANDS[invocation.flags.command].run(invocation)
    except Refusal as refusal:
        print(f"bedcast: {invocation.t.note(refusal.note)}", file=sys.stderr)
        return 2
    return 0
