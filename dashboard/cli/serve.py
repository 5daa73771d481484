"""`bedcast serve`: the dashboard."""

from dashboard.cli.common import Invocation
from dashboard.cli.flags import say
from dashboard.server import create_app, production
from dashboard.server.hosts import is_loopback


def run(invocation: Invocation) -> None:
    settings = invocation.settings
    production.check_address(settings)
    server = create_app(settings).server
    print(say("server.running", address=settings.address), flush=True)
    if not is_loopback(settings.host) and not settings.password:
        print(say("server.open_to_network"), flush=True)
    production.serve(server, settings)
