"""What a server process holds for all its visitors. Nothing here is about any one of them."""

from dashboard.analysis.query import Query
from dashboard.data.catalog import Catalog
from dashboard.data.dataset import Dataset
from dashboard.data.store.uploads import Uploads
from dashboard.settings import Settings
from models.core.notes import Refusal

FALLBACK_SOURCE = "demo"


class Services:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.catalog = Catalog(settings)
        self.uploads = Uploads(settings)

    @property
    def first_feed(self) -> Query | None:
        """What a link that names no data opens, on a server with feeds."""
        return next((Query(name) for name in self.catalog.feeds), None)

    def dataset(self, query: Query) -> Dataset:
        if not query.upload:
            return self.catalog.get(query.source or FALLBACK_SOURCE, query.disease)
        dataset = self.uploads.get(query.upload).dataset
        if query.disease not in (None, dataset.disease):
            raise Refusal("disease.no_choice")
        return dataset
