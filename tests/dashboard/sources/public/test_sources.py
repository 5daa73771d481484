"""What holds for every source."""

import csv
import io
import re
from datetime import date

import numpy as np
import pytest

from dashboard.locales import catalogue
from dashboard.panel.places import fold
from dashboard.sources.public import SOURCES
from tests.dashboard.sources.samples import repairs, say


@pytest.mark.parametrize("name", SOURCES)
def test_every_source_and_file_has_a_name(name):
    source = SOURCES[name]
    codes = [f"source.{name}.{part}" for part in ("name", "title", "credit")]
    codes += [f"file.{file}" for file in source.urls] + [each.title for each in source.layouts]
    assert set(codes) <= catalogue("en").keys()


@pytest.mark.parametrize("name", SOURCES)
def test_every_layout_has_a_telltale_column(name):
    for layout in SOURCES[name].layouts:
        assert SOURCES[name] in SOURCES.with_any(set(map(fold, layout.required)))


@pytest.mark.parametrize("name", SOURCES)
def test_every_place_can_be_found_and_forecast(real, name):
    panel = real(name)
    assert all([say(panel.title), say(panel.credit), *repairs(panel).values()])
    assert len({fold(place.name) for place in panel.places}) == len(panel.places)
    for place in panel.places:
        assert f"level.{place.level}" in catalogue("en")
        assert all(panel.find_place(alias) == place for alias in place.aliases)
        observations = panel.observations(place, panel.forecast_series(place)[0])
        assert np.nanmin(observations.values) >= 0


def cut(path, last):
    """The file as it would have been on that day."""
    text = path.read_text(encoding="utf-8")
    if text.startswith("Province/State"):
        rows = list(csv.reader(io.StringIO(text)))
        width = rows[0].index(f"{last.month}/{last.day}/{last:%y}") + 1
        kept = io.StringIO()
        csv.writer(kept).writerows(row[:width] for row in rows)
        return kept.getvalue().encode()
    header, *rows = text.splitlines(keepends=True)
    dates = re.compile(r"\d{4}-\d\d-\d\d")
    early = (row for row in rows if (found := dates.search(row)) and found[0] <= str(last))
    return (header + "".join(early)).encode()


@pytest.mark.parametrize("name", ["belgium", "france", "germany", "jhu"])
def test_no_value_depends_on_later_days(real, real_data, name):
    source, full, last = SOURCES[name], real(name), date(2020, 6, 20)
    releases = [
        source.read(cut(path, last))
        for path in (real_data / name).iterdir()
        if source.recognise(path.read_bytes())
    ]
    early = source.combine({release.file: release for release in releases})
    assert early.date_of(early.days - 1) == last
    rows, start = [full.places.index(place) for place in early.places], full.day_of(early.first_day)
    for series, counts in early.series.items():
        # Sciensano's newest days of these are withheld until they are complete.
        days = early.days - (3 if series in ("tests", "positive_tests", "all_deaths") else 0)
        expected = full.series[series][rows, start : start + days]
        np.testing.assert_array_equal(counts[:, :days], expected, series)
