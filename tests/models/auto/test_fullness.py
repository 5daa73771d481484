import numpy as np
import pytest

from models import capacity_risk
from models.auto.fullness import find_ceiling
from tests.models.auto.censuses import auto, hospital, notes, ward


@pytest.mark.parametrize(("demand", "beds"), [(10, 11), (50, 52), (400, 410)])
@pytest.mark.parametrize("turned_away", [True, False], ids=["turned away", "waiting"])
def test_a_ward_that_is_often_full_gets_its_chance_of_being_full(demand, beds, turned_away):
    given, seen = [], []
    for seed in range(8):
        counts = ward(np.full(400, demand / 5), seed, beds=beds if turned_away else np.inf)
        counts = np.minimum(counts, beds)
        result = auto(counts, calendar=None)
        assert (
            result.fit.full_at == notes(result)["often_full"]["count"] == result.paths.max() == beds
        )
        assert capacity_risk(result, beds).enough > beds
        given.append((np.round(result.demand[:, 7:]) >= beds).mean())
        seen.append((counts == beds).mean())
    assert np.mean(given) == pytest.approx(np.mean(seen), abs=0.09)


@pytest.mark.parametrize("mean", [0.3, 2, 10, 50, 500])
@pytest.mark.parametrize("days", [60, 400])
def test_a_ward_with_room_is_seldom_called_full(mean, days):
    wards = ward(np.full(days, mean / 5), copies=200)
    assert np.mean([find_ceiling(counts) is not None for counts in wards]) < 0.05


def test_counts_carried_forward_or_on_a_rota_are_no_ceiling():
    counts = hospital(500, days=300)
    counts[-20:] = counts.max()
    assert find_ceiling(counts) is None
    assert find_ceiling(np.resize([50.0, 52, 54, 55, 53, 45, 42], 200)) is None
    assert find_ceiling(np.full(200, 20.0)) is None


@pytest.mark.parametrize(("beds", "days", "ceiling"), [(520, 2, None), (440, 45, 440)])
def test_the_ceiling_follows_beds_that_open_or_close(beds, days, ceiling):
    before = ward(np.full(300, 95), beds=470)
    after = ward(np.full(days, beds / (3.5 if beds > 470 else 5)), seed=1, beds=beds, start=470)
    assert (find_ceiling(before), find_ceiling(np.r_[before, after])) == (470, ceiling)
