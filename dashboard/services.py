"""What a server process holds for all its visitors. Nothing here is about any one of them."""

from dashboard.analysis.query import Query
from dashboard.history.uploads import Uploads
from dashboard.panel.panel import Panel
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.topics import About
from models.core.notes import Refusal

FALLBACK_SOURCE = "demo"


class Services:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.catalog = Catalog(settings)
        self.uploads = Uploads(settings, self.catalog.histories)

    @property
    def first_feed(self) -> Query | None:
        """What a link that names no data opens, on a server with feeds."""
        return next((Query(name) for name in self.catalog.feeds), None)

    def panel(self, query: Query) -> Panel:
        if not query.upload:
            return self.catalog.get(query.source or FALLBACK_SOURCE, query.disease)
        panel = self.uploads.get(query.upload).panel
        if query.disease not in (None, panel.disease):
            raise Refusal("disease.no_choice", About.DISEASE)
        return panel
