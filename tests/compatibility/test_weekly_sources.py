"""Links to the weekly sources. Add to these samples, but never change them."""

import pytest

from dashboard.analysis.link import from_link
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog


@pytest.mark.parametrize(
    ("link", "meaning"),
    [
        ("source=usa&disease=covid&place=TX", ("covid", "Texas")),
        ("source=usa", ("flu", "United States")),
        ("source=europe", ("all", "Belgium")),
        ("source=france-emergency&place=IDF", ("flu", "Île-de-France")),
    ],
)
def test_a_link_keeps_its_disease_and_place(real_data, tmp_path, link, meaning):
    query, problems = from_link(link)
    settings = Settings(data_dir=real_data, offline=True, cache_dir=tmp_path)
    panel = Catalog(settings).get(query.source, query.disease)
    assert (panel.disease, panel.find_place(query.place).name, *problems) == meaning
