"""Links to the weekly sources. Add to these samples, but never change them."""

import pytest

from tests.compatibility.doors import Site


@pytest.mark.parametrize(
    ("link", "meaning"),
    [
        ("source=usa&disease=covid&place=TX", ("covid", "Texas")),
        ("source=usa", ("flu", "United States")),
        ("source=europe", ("all", "Belgium")),
        ("source=france-emergency&place=IDF", ("flu", "Île-de-France")),
    ],
)
def test_a_link_keeps_its_disease_and_place(real_data, monkeypatch, link, meaning):
    monkeypatch.setenv("BEDCAST_DATA_DIR", str(real_data))
    report = Site().forecast(f"{link}&model=flat&horizon=7")
    assert (report["disease"], report["place"]) == meaning
