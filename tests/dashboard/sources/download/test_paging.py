from urllib.parse import parse_qsl, urlsplit

import pytest

from dashboard.sources.download.fetching import Limits
from models.core.notes import Refusal
from tests.dashboard.sources.samples import say
from tests.dashboard.sources.server import file, status
from tests.dashboard.sources.weekly_samples import as_csv, positivity, rates, usa_rows, weekly

PLACES = [f"Region {number}" for number in range(1, 11)] + ["USA"]
WEEKS = 100
HEADER, *ROWS = as_csv(usa_rows(WEEKS, PLACES)).splitlines(keepends=True)


def socrata(rows=ROWS, cap=10**6, later=None, ignores_offset=False):
    """1,000 rows unless asked otherwise. `later` answers for every page but the first."""

    def answer(handler):
        query = dict(parse_qsl(urlsplit(handler.path).query))
        offset, limit = int(query.get("$offset", 0)), min(int(query.get("$limit", 1000)), cap)
        if offset and later:
            return later(handler)
        return file(HEADER + "".join(rows[0 if ignores_offset else offset :][:limit]))(handler)

    return answer


@pytest.fixture
def usa(server, new_catalog):
    def catalog(query, answer, limits=None):
        server.routes["usa"] = answer
        return new_catalog(limits, urls=server.urls | {"usa": server.url("usa") + query})

    return catalog


@pytest.mark.parametrize(
    ("query", "answer", "requests"),
    [
        ("?$limit=500000", socrata(), 2),
        ("?$limit=550", socrata(), 3),
        ("", socrata(), 3),
        ("?$limit=500000", socrata(cap=333), 5),
        ("", file(HEADER + "".join(ROWS)), 1),
        ("?$limit=500000", socrata(ignores_offset=True), 2),
    ],
    ids=["whole", "limit filled", "no limit", "capped", "plain copy", "copy with the query"],
)
def test_every_row_arrives(usa, server, query, answer, requests):
    panel = usa(query, answer).fetch("usa")
    assert [weekly(panel, place) for place in PLACES] == [[700] * WEEKS] * len(PLACES)
    assert len(server.requests) == requests


@pytest.mark.parametrize(
    ("query", "answer", "cause"),
    [
        ("", socrata(ignores_offset=True), "stopped at 1,000 rows"),
        ("?$limit=550", socrata(ignores_offset=True), "stopped at 550 rows"),
        ("?$limit=550", socrata(later=status(503)), "error 503"),
        ("?$limit=550", socrata(later=file("<html>Busy</html>")), "stopped at 550 rows"),
        ("?$limit=550", socrata(later=socrata([ROWS[-1], *ROWS])), "stopped at 550 rows"),
    ],
    ids=["no limit", "limit filled", "page fails", "web page", "rows moved"],
)
def test_a_part_is_never_taken_for_the_whole(usa, query, answer, cause):
    with pytest.raises(Refusal) as refusal:
        usa(query, answer).fetch("usa")
    assert cause in say(refusal.value.note)


def test_the_size_limit_holds_for_all_pages_together(usa):
    with pytest.raises(Refusal) as refusal:
        usa("?$limit=200", socrata(), Limits(size=len("".join(ROWS)) // 2)).fetch("usa")
    assert "more than the limit" in say(refusal.value.note)


def test_an_unchanged_first_page_does_not_hide_a_new_week(usa, server, skip_time):
    catalog = usa("?$limit=550", socrata(ROWS[: -len(PLACES)]))
    assert len(weekly(catalog.fetch("usa"), "US")) == WEEKS - 1
    server.routes["usa"] = socrata(later=status(404))
    skip_time(24 * 3600)
    assert len(weekly(catalog.fetch("usa"), "US")) == WEEKS - 1  # the last good copy
    server.routes["usa"] = socrata()
    skip_time(24 * 3600)
    assert len(weekly(catalog.fetch("usa"), "US")) == WEEKS


def test_europes_tests_arrive_although_they_are_no_panel_alone(server, new_catalog):
    server.routes["europe_rates"] = file(rates(("Spain", "2025-W02", "total", 20)))
    tests = positivity(("Spain", "2025-W02", "RSV", "RSV", "positivity", 10))
    server.routes["europe_tests"] = file(tests)
    assert weekly(new_catalog().fetch("europe", "rsv"), "Spain") == [2]
