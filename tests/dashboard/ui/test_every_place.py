"""No link, place, model or window ends in anything but an answer or a named refusal."""

from datetime import date
from urllib.parse import urlencode

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dashboard.analysis.analysis import Analysis, attempt
from dashboard.analysis.caveats import notes_on
from dashboard.analysis.link import VIEWS
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.locales import LANGUAGES, Translator
from dashboard.report import answer
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.sources.catalog import SOURCES, Catalog
from dashboard.ui.shell import respond
from models import MODELS


@pytest.mark.slow
@pytest.mark.parametrize("source", SOURCES)
def test_every_model_at_every_real_place(source, real_data):
    panel = Catalog(Settings.from_environment(data_dir=real_data)).get(source)
    t, chance = Translator("en", panel.first_day), np.random.default_rng(0)
    home, forecasts = select(Query(), panel), 0
    step = 4 if panel.step_days == 1 else 2  # the daily files take far longer
    for number, place in enumerate(panel.places):
        names = panel.forecast_series(place)
        for turn, model in enumerate(MODELS, number):
            suited = [
                n for n in names[:2] if not MODELS[model].objection(panel.observations(place, n))
            ]
            series = (suited or names)[0]
            first, last = select(Query(place=place.name, series=series), panel).counts.known_span
            # The last day; and, in turns, the thin first weeks and somewhere between.
            earlier = min(first + 20, last), int(chance.integers(first, last + 1))
            for end in (last, *earlier[turn % step : turn % step + 1]):
                start = max(end - int(chance.integers(10, 70)), first)
                window = {"start": panel.date_of(start), "end": panel.date_of(end)}
                result = attempt(
                    Query(place=place.name, series=series, model=model, **window),
                    home,
                )
                if not isinstance(result, Analysis):
                    assert t.note(result)
                    continue
                forecasts += 1
                assert np.isfinite(result.forecast.quantiles).all()
                figures = (note for f in answer.key_figures(result) for note in (f.value, f.detail))
                assert all(map(t.note, [*answer.sentences(result), *notes_on(result), *figures]))
    # The papers' models need daily counts of patients, which the weekly files lack.
    models = MODELS if panel.step_days == 1 else home.suited_models
    assert forecasts > len(panel.places) * len(models)


_DAYS = st.dates(date(2022, 12, 1), date(2025, 2, 1)) | st.dates(date(1900, 1, 1), date(2200, 1, 1))
_NEAR = st.dates(date(2023, 10, 1), date(2023, 12, 31))
_OPTIONS = sorted({option.name for model in MODELS.values() for option in model.options})
_VALUES = st.sampled_from(["0", "1", "0.5", "1e-9", "1e9", "-1", "2023-11-01", "1900-01-01", "x"])


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=120,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.fixed_dictionaries(
        {"model": st.sampled_from(list(MODELS)), "end": _NEAR | _DAYS},
        optional={
            "start": _NEAR | _DAYS,
            "series": st.sampled_from(["icu", "admissions", "deaths", "cases"]),
            "place": st.sampled_from(["Westfen", "nowhere"]),
            "horizon": st.sampled_from([1, 2, 7, 365]),
            "view": st.sampled_from(VIEWS),
            "lang": st.sampled_from(list(LANGUAGES)),
            "log": st.just(1),
            "knot": (_NEAR | _DAYS).map("{}:pin".format) | _NEAR,
            "what_if": st.builds("{}:{}".format, _DAYS, st.sampled_from([0, 0.7, 5])),
            "capacity.beds": st.sampled_from([0, 900, 10**9]) | _DAYS.map("{}:50".format),
            "zoom": st.builds("{}:{}".format, _DAYS, _DAYS),
            "skip": st.builds("{}:{}".format, _DAYS, _DAYS),
            "scenario": st.builds("{}~{}~~~x".format, _NEAR | _DAYS, _NEAR | _DAYS),
        },
    ),
    st.dictionaries(st.sampled_from(_OPTIONS).map("set.{}".format), _VALUES, max_size=8),
)
def test_any_link_draws_a_page(caplog, link, options):
    request = {"search": urlencode({"source": "demo"} | link | options), "mode": "page"}
    parts = respond(request, Services(Settings.from_environment()), "en")
    assert "masthead" in parts, caplog.text
