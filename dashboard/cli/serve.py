"""`bedcast serve`: the dashboard."""

import os
import sys

from dashboard.cli.common import Invocation
from dashboard.cli.flags import say
from dashboard.server import SERVICES, create_app, production
from dashboard.server.hosts import is_loopback


def run(invocation: Invocation) -> None:
    settings = invocation.settings
    production.check_address(settings)
    server = create_app(settings).server
    print(say("server.running", address=settings.address), flush=True)
    if not is_loopback(settings.host) and not (settings.password or settings.proxy_signs_in):
        print(say("server.open_to_network"), flush=True)
    watch_feeds = server.extensions[SERVICES].catalog.watch_feeds
    if sys.platform == "win32":
        watch_feeds()
    else:  # in each worker as it starts, and never in the process that forks them
        os.register_at_fork(after_in_child=watch_feeds)
    production.serve(server, settings)
