from datetime import date
from urllib.parse import urlencode

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.analysis.link import from_link, to_link
from dashboard.analysis.query import (
    Capacity,
    CapacityStep,
    DatedKnot,
    DatedWhatIf,
    DateRange,
    Query,
    Scenario,
)
from dashboard.locales import Translator

DAY = date(2020, 10, 1)
EVERYTHING = Query(
    source="france",
    place="Côte-d'Or & <b>",
    series="icu",
    model="sh",
    start=date(2020, 9, 1),
    end=DAY,
    horizon=60,
    knots=(DatedKnot(DAY), DatedKnot(date(2020, 9, 9), pinned=True)),
    what_ifs=(DatedWhatIf(DAY, 0.7),),
    skipped=(DateRange(DAY, DAY), DateRange(date(2020, 9, 2), DAY)),
    scenarios=(
        Scenario("a~b, c&d", Query(place="x~&y", end=DAY, what_ifs=(DatedWhatIf(DAY, 1.25),))),
    ),
    elsewhere=(Query(place="St. Anne", knots=(DatedKnot(DAY),), options=(("loss", "log"),)),),
    options=(("try_beta", "1e-05"),),
    capacities=(
        Capacity("icu", CapacityStep(10)),
        Capacity("beds", CapacityStep(120, DAY), "St. Ann & co"),
    ),
    view="compare",
    compared=("sh", "flat"),
    zoom=DateRange(date(2020, 8, 1), DAY),
    log_scale=True,
    presenting=True,
    language="nl",
)


def test_every_choice_survives_the_round_trip():
    assert from_link(to_link(EVERYTHING)) == (EVERYTHING, [])


@pytest.mark.parametrize(
    "damage",
    [
        "end=2020-13-01",
        "end=0001-01-01",
        "horizon=551",
        "horizon=nan",
        "source=/etc/passwd",
        "source=http://127.0.0.1/file.csv",
        "what_if=2020-10-01:99",
        "what_if=2020-10-01",
        "capacity.beds=-1",
        "zoom=2020-10-02:2020-10-01",
        "scenario=x",
        "colour=red",
    ],
)
def test_a_damaged_part_is_named_and_the_rest_kept(damage):
    query, (problem,) = from_link(f"?model=sh&{damage}")
    assert query == Query(model="sh")
    assert damage.partition("=")[0] in Translator().note(problem)


@pytest.mark.parametrize(
    ("key", "field", "most"),
    [
        ("knot=2020-10-{:02}", "knots", 8),
        ("what_if=2020-10-{:02}:0.5", "what_ifs", 4),
        ("scenario=2020-09-01~2020-10-01~~~{}", "scenarios", 4),
    ],
)
def test_lists_are_bounded(key, field, most):
    query, problems = from_link("&".join(key.format(day) for day in range(1, 30)))
    assert len(getattr(query, field)) == most
    assert problems


def test_a_huge_link_is_refused_whole():
    assert from_link("place=" + "x" * 10_000)[1][0].code == "query.too_long"


_PAIRS = [pair.split("=", 1) for pair in to_link(EVERYTHING)[1:].split("&")]
_TEXT = st.sampled_from([value for _, value in _PAIRS]) | st.text(max_size=12)


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.lists(st.tuples(st.sampled_from([key for key, _ in _PAIRS]) | _TEXT, _TEXT)), st.text())
def test_any_link_gives_a_query_that_reads_back_cleanly(pairs, tail):
    query, problems = from_link(urlencode(pairs) + tail)
    assert all(Translator().note(problem) for problem in problems)
    assert from_link(to_link(query)) == (query, [])
