"""`bedcast serve`: the dashboard."""

from argparse import ArgumentParser

from dashboard.cli.common import Invocation, add_source_flags, say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", metavar="H", help=say("cli.flag.host"))
    parser.add_argument("--port", metavar="P", type=int, help=say("cli.flag.port"))
    add_source_flags(parser)


def run(invocation: Invocation) -> None:
    from dashboard.server import create_app  # Dash is slow to import, and only needed here

    settings = invocation.settings
    create_app(settings).server.run(settings.host, settings.port)
