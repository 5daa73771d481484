"""What must hold for every registered model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dashboard.locales import Translator
from models import MODELS, Knot, Note, Observations, Refusal, WhatIf, forecast, suggest_knots
from models.core.exhibits import Curves
from tests.models import simulations as sim

START, END = 20, 59
HOSPITAL = sim.hospital()
DAYS = np.arange(100)

every_model = pytest.mark.parametrize("model", MODELS)
with_knots = pytest.mark.parametrize("model", [n for n, m in MODELS.items() if m.takes_knots])
with_what_ifs = pytest.mark.parametrize("model", [n for n, m in MODELS.items() if m.takes_what_ifs])


def run(model, series=HOSPITAL, **request):
    data = sim.observations_for(MODELS[model], series, population=8e9)
    return forecast(model, data, **{"start": START, "end": END} | request)


def changed(change):
    return {name: change(values) for name, values in HOSPITAL.items()}


def unknown_on(days):
    return changed(lambda values: np.where(days, np.nan, values))


def assert_valid(result, horizon=28):
    assert result.central.shape == (horizon,)
    assert result.paths.shape[1] == horizon
    for values in (result.central, result.paths):
        assert np.isfinite(values).all()
        assert (values >= 0).all()
    assert (np.diff(result.quantiles, axis=0) >= 0).all()
    for values in (result.fit.fitted, result.fit.residuals, result.fit.growth):
        assert values.shape == (result.end - result.start + 1,)
        assert not np.isinf(values).any()
    assert all(value is None or np.isfinite(value) for value in result.fit.parameters.values())
    assert all(Translator().note(note) for note in result.notes)
    for exhibit in result.fit.exhibits(horizon):
        if isinstance(exhibit, Curves):
            assert all(line.x.shape == line.y.shape for line in exhibit.lines)


ORDINARY = {
    "a wave": HOSPITAL,
    "counts of 1 to 3": changed(lambda values: 1 + values % 3),
    "some zeros": changed(lambda values: values % 3),
    "constant": changed(np.ones_like) | {"beds": np.full(100, 20.0), "icu": np.full(100, 7.0)},
    "no weekends": unknown_on(DAYS % 7 >= 5),
    "a long gap": unknown_on((DAYS > 30) & (DAYS < 45)),
    "unknown first day": unknown_on(DAYS <= START),
    "unknown last day": unknown_on(DAYS >= END),
    "millions": changed(lambda values: 1e3 * values),
}


@every_model
@pytest.mark.parametrize("kind", ORDINARY)
def test_ordinary_series_get_a_forecast_near_their_last_counts(model, kind):
    result = run(model, ORDINARY[kind])
    assert_valid(result)
    last_week = sim.observations_for(MODELS[model], ORDINARY[kind]).values[END - 6 : END + 1]
    assert 0.6 * np.nanmin(last_week) <= result.central[0] <= 1.6 * np.nanmax(last_week)


@every_model
def test_weekly_counts_get_a_forecast(model):
    totals = {f"total_{name}": HOSPITAL[name].cumsum() for name in ("discharges", "deaths")}
    series = {"beds": HOSPITAL["beds"], "icu": HOSPITAL["icu"]} | totals
    weekly = {name: np.where(DAYS % 7, np.nan, values) for name, values in series.items()}
    result = run(model, weekly, start=0, end=84)
    assert_valid(result)
    assert result.central[6] == pytest.approx(
        run(model, series, start=0, end=84).central[6], rel=0.5
    )


@every_model
def test_an_empty_hospital_stays_empty_or_is_refused_by_name(model):
    try:
        outcome = run(model, changed(lambda values: 0 * values)).band(95)[1].max() < 5
    except Refusal as refusal:
        outcome = refusal.note.code == "fit.all_zero"
    assert outcome


@every_model
def test_impossible_counts_are_refused(model):
    with pytest.raises(Refusal, match=r"fit\.too_large"):
        run(model, changed(lambda values: 1e200 * values))


@every_model
def test_five_days_are_refused_with_the_number_needed(model):
    with pytest.raises(Refusal, match=f"needed={MODELS[model].min_days}"):
        run(model, start=0, end=4)


counts = st.one_of(st.integers(0, 3), st.integers(0, 10**9), st.just(np.nan))


@every_model
@settings(max_examples=12, derandomize=True, deadline=None, database=None)
@given(rows=st.lists(st.tuples(*[counts] * 5), min_size=12, max_size=40), knot=st.integers(-3, 40))
def test_any_series_gives_a_valid_forecast_or_a_named_refusal(model, rows, knot):
    series = dict(zip(HOSPITAL, np.array(rows, float).T, strict=True))
    try:
        result = run(model, series, start=0, end=None, knots=[knot] * MODELS[model].takes_knots)
    except Refusal as refusal:
        result = refusal.note
    if isinstance(result, Note):
        assert Translator().note(result)
    else:
        assert_valid(result)


@every_model
def test_nothing_after_the_window_matters(model):
    other = changed(lambda values: np.where(DAYS > END, 9 * values + 5, values))
    first, second = run(model), run(model, other)
    np.testing.assert_array_equal(first.paths, second.paths)
    np.testing.assert_array_equal(first.central, second.central)
    assert first.fit.parameters == second.fit.parameters


@every_model
def test_a_longer_horizon_leaves_earlier_days_unchanged(model):
    short, long = run(model, horizon=9), run(model, horizon=365)
    assert_valid(long, 365)
    np.testing.assert_allclose(long.paths[:, :9], short.paths, rtol=1e-12)
    np.testing.assert_allclose(long.central[:9], short.central, rtol=1e-12)


@every_model
def test_intensive_care_never_passes_all_beds(model):
    series = HOSPITAL | {"icu": np.minimum(HOSPITAL["beds"], 40 * 1.07**DAYS)}
    if MODELS[model].objection(Observations(series)) or MODELS[model].objection(
        Observations(series, "icu")
    ):
        assert model in ("tracing", "sird")  # each forecasts only one of the two
        return
    beds, icu = (
        forecast(model, Observations(series, name), start=START, end=END)
        for name in ("beds", "icu")
    )
    assert (icu.central <= beds.central).all()
    assert (icu.quantiles <= beds.quantiles + 1e-9).all()


@with_what_ifs
@pytest.mark.parametrize("end", [32, END], ids=["rising", "falling"])
def test_what_ifs_start_on_their_day_and_less_transmission_is_fewer_beds_at_first(model, end):
    def scenario(*what_ifs):
        result = run(model, start=end - 30, end=end, horizon=150, what_ifs=what_ifs)
        return np.vstack([result.central, result.quantiles, np.sort(result.paths, axis=0)])

    baseline = scenario()
    ordered = np.array([scenario(WhatIf(end + 8, factor)) for factor in (0, 0.7, 1, 1.3, 5)])
    np.testing.assert_array_equal(ordered[2], baseline)
    assert (ordered[..., :7] == baseline[:, :7]).all()
    at_first = ordered[..., :9]  # later, a wave may have been postponed or spent
    assert (np.diff(at_first, axis=0) >= -1e-9 * at_first[1:]).all()
    assert ordered[1, 0, 21] < 0.98 * baseline[0, 21] < ordered[3, 0, 21]


@with_knots
def test_a_knot_that_cannot_be_tried_comes_back_with_its_reason(model):
    from_all = MODELS[model].uses_all_history
    knots = [
        Knot(5),
        Knot(START if from_all else END, pinned=True),  # there, the last count may be a step
        Knot(40, pinned=True),
        Knot(41, pinned=True),
        Knot(99),
    ]
    results = run(
        model, knots=knots, options={"learn_from": "window"} if from_all else {}
    ).fit.knots
    assert [result.asked for result in results] == [knot.day for knot in knots]
    assert [(result.placed, result.kept) for result in results if not result.reason] == [(40, True)]
    reasons = [result.reason.code.split(".")[1] for result in results if result.reason]
    assert reasons == ["outside", "near_edge", "near_knot", "outside"]


@with_knots
def test_a_real_change_is_suggested_and_kept(model):
    beds = sim.sh_wave(60, beta=2e-7, s0=7e5, gamma=0.1, change=(30, 0.45))[0]
    beds = sim.with_noise(beds, np.random.default_rng(1), 0.003)
    series = {"beds": beds, "icu": beds, "discharges": 0.08 * beds, "deaths": 0.02 * beds}
    data = sim.observations_for(MODELS[model], series)
    day = suggest_knots(model, data)[0]
    (result,) = forecast(model, data, knots=[day]).fit.knots
    assert abs(day - 30) <= 8
    assert result.kept
    assert result.delta_aic < -6
