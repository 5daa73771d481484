"""The web server: the page, its other routes and the guards in front of them."""

import mimetypes
from pathlib import Path

from dash import Dash

from dashboard.server import downloads, guard, history_routes, owners, upload_routes
from dashboard.server.gateway import Application
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui import shell

SERVICES = "bedcast"  # their key among the Flask application's extensions
_PACKAGE = Path(__file__).parents[1]
# A wheel holds the assets inside the package, a checkout beside it.
ASSETS = next(path for path in (_PACKAGE / "assets", _PACKAGE.parent / "assets") if path.is_dir())
# Windows takes types from its registry, and with `nosniff` a browser refuses a wrong one.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".ico": "image/x-icon"}

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%favicon%}{%css%}</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def create_app(settings: Settings) -> Dash:
    for extension, kind in _TYPES.items():
        mimetypes.add_type(kind, extension)
    app = Dash(
        __name__,
        server=Application(__name__),
        title="Bedcast",
        update_title=None,
        assets_folder=str(ASSETS),
        index_string=_INDEX,
        routes_pathname_prefix="/",
        requests_pathname_prefix=settings.base_path,
        compress=True,
        health_endpoint="healthz",
        suppress_callback_exceptions=True,
        add_log_handler=False,
    )
    services = Services(settings)
    app.server.before_request(services.catalog.watch_feeds)
    app.server.extensions[SERVICES] = services
    shell.install(app, services)
    downloads.install(app.server, services)
    upload_routes.install(app.server, services)
    history_routes.install(app.server, services)
    owners.install(app.server, services)
    guard.install(app, settings)
    return app
