"""Skill and coverage on the real Belgian file. The limits are loose: they catch a collapse."""

import pytest

from benchmarks.panels import Case, auto_quantiles, roll, score
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog


@pytest.mark.parametrize(
    ("places", "step", "most"),
    [(slice(1), 9, 0.65), (slice(1, None), 41, 0.75)],
    ids=["country", "provinces"],
)
def test_auto_beats_no_change_with_honest_bands(real_data, tmp_path, places, step, most):
    data = Catalog(Settings(offline=True, data_dir=real_data, cache_dir=tmp_path)).fetch("belgium")
    chosen = [data.places[0], *(place for place in data.places if place.is_part)][places]
    observations = [data.observations(place, "beds") for place in chosen]
    case = Case("Belgium", observations, range(98, data.days - 28, step))
    scores = score(case, roll(case, auto_quantiles))
    assert scores.forecasts.min() >= 100
    assert scores.wis[14] < most
    assert scores.wis[28] < 0.9
    assert scores["50"][[7, 14]].between(0.38, 0.62).all()
    assert scores["95"][[7, 14]].between(0.9, 0.99).all()
