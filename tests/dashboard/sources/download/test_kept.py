"""The releases that are kept of a live source."""

import shutil
from datetime import date

import numpy as np
import pytest

from tests.dashboard.sources.public.test_germany import HEADER
from tests.dashboard.sources.samples import day, lines, values
from tests.dashboard.sources.server import file

DAY = 24 * 3600


@pytest.fixture
def download(new_catalog, server, skip_time):
    """Each download comes a day after the last, in a new process."""

    def fetch(*counts, first=0):
        rows = (
            f"{day(n)},Deutschland,Erwachsene,{c},1,500,70" for n, c in enumerate(counts, first)
        )
        server.routes["germany_country"] = file(lines(HEADER, *rows))
        skip_time(DAY)
        return new_catalog().fetch("germany")

    return fetch


def releases(panel):
    return [values(panel.known_on(each), "Germany", "icu") for each in panel.releases.days]


def test_each_download_that_changes_a_figure_is_kept(download, new_catalog):
    for counts in ([10, 20], [10, 25, 30], [10, 25, 30], [11, 25, 33, 40]):
        download(*counts)
    panel = new_catalog(offline=True).get("germany")
    assert releases(panel) == [[10, 20], [10, 25, 30], [11, 25, 33, 40]]
    assert [(each - date.today()).days for each in panel.releases.days] == [-3, -2, 0]


def test_a_release_may_reach_further_back_than_those_before(download):
    download(10, 20, first=1)
    download(10, 25, 30, first=1)
    panel = download(5, 10, 25, 30)
    first = panel.known_on(panel.releases.days[0]).series["icu"][0]
    np.testing.assert_array_equal(first, [np.nan, 10, 20])


def test_days_that_the_publisher_drops_are_kept_and_no_release_is_refused_for_it(download):
    download(*range(10, 110))
    for more in (1, 2):
        panel = download(*range(60, 110 + more), first=50)
        assert values(panel, "Germany", "icu") == [*range(10, 110 + more)]
    assert len(panel.releases.days) == 3


def test_releases_outlive_the_cache(download, tmp_path):
    download(10, 20)
    shutil.rmtree(tmp_path / "cache")
    assert releases(download(10, 25, 30)) == [[10, 20], [10, 25, 30]]


def test_a_refused_download_is_no_release(download):
    download(10, 20, 30)
    assert releases(download(10)) == [[10, 20, 30]]


def test_damage_costs_the_earlier_releases_and_not_the_counts(download, tmp_path):
    download(10, 20)
    (tmp_path / "uploads/histories.sqlite").write_bytes(b"no database" * 99)
    assert releases(download(10, 25, 30)) == [[10, 25, 30]]


def test_every_disease_is_kept_though_nobody_looked_at_it(new_catalog, server, skip_time):
    header = "weekendingdate,jurisdiction,totalconfflunewadm,totalconfc19newadm"
    for counts in ([70, 70], [70, 140, 210]):
        rows = (f"2025-01-{4 + 7 * n:02},USA,7,{count}" for n, count in enumerate(counts))
        server.routes["usa"] = file(lines(header, *rows))
        skip_time(7 * DAY)
        new_catalog().fetch("usa", "flu")
    covid = new_catalog(offline=True).get("usa", "covid")
    assert [covid.known_on(each).series["admissions"][0, 7] for each in covid.releases.days] == [
        70,
        140,
    ]


def test_nothing_is_kept_of_an_archive(new_catalog, tmp_path):
    assert new_catalog().fetch("belgium").releases is None
    assert not (tmp_path / "uploads").exists()
