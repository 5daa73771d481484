"""`bedcast serve`: the dashboard."""

from argparse import ArgumentParser

from dashboard.cli.common import Invocation, add_source_flags, say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--host", metavar="H", help=say("cli.flag.host"))
    parser.add_argument("--port", metavar="P", help=say("cli.flag.port"))
    parser.add_argument("--workers", metavar="N", help=say("cli.flag.workers"))
    parser.add_argument("--public-url", metavar="URL", help=say("cli.flag.public_url"))
    add_source_flags(parser)


def run(invocation: Invocation) -> None:
    from dashboard.server import (
        create_app,  # Dash is slow to import, and only needed here
        production,
    )

    settings = invocation.settings
    production.check_address(settings)
    server = create_app(settings).server
    print(say("server.running", address=settings.address), flush=True)
    if settings.host not in ("127.0.0.1", "localhost", "::1") and not settings.password:
        print(say("server.open_to_network"), flush=True)
    production.serve(server, settings)
