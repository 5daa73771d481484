import numpy as np
import pytest

from dashboard.locales import LANGUAGES, Translator
from models import MODELS, Change, Observations, Refusal, capacity_risk, forecast
from models.planning.outlook import chance_full
from tests.models import simulations as sim
from tests.models.planning.wards import END, simulate, told

STEADY = np.full(200, 600.0)
FIRST = END + 1


def codes(result):
    assert all(Translator(code).note(note) for note in result.notes for code in LANGUAGES)
    return [note.code for note in result.notes]


@pytest.mark.parametrize(
    ("levers", "stay", "settled"),
    [
        ([("admissions", 0.1)], 6, 660),
        ([("stay", -0.05)], 6, 570),
        ([("patients", -4)], 6, 576),
        ([("patients", 4), ("patients", 1)], 6, 630),
        ([("admissions", 0.1), ("admissions", 0.1)], 6, 726),
        ([("admissions", 0.1), ("stay", -0.5), ("patients", -4)], 6, (110 - 4) * 3),
        ([("stay", -0.5), ("patients", -10)], 1.2, (500 - 10) * 0.6),
    ],
)
def test_changes_settle_where_littles_law_says(monkeypatch, levers, stay, settled):
    result = told(monkeypatch, STEADY)(*(Change(*lever, FIRST) for lever in levers), stay_days=stay)
    assert (result.central[-1], result.paths[0, -1]) == pytest.approx((settled, settled))


def test_noise_in_the_paths_does_not_blunt_a_postponement(monkeypatch):
    paths = np.random.default_rng(0).poisson(60, (200, 100))
    result = told(monkeypatch, paths)(Change("patients", -2, FIRST), stay_days=5)
    np.testing.assert_allclose(result.paths[:, -1], paths[:, -1] - 10)


def test_a_change_acts_on_both_its_end_days_and_then_wears_off(monkeypatch):
    result = told(monkeypatch, STEADY)(Change("patients", -4, FIRST + 2, FIRST + 3), stay_days=4)
    assert 600 - result.central[:6] == pytest.approx([0, 0, 4, 7, 5.25, 3.9375])
    assert result.central[-1] == pytest.approx(600)


def test_no_more_are_postponed_than_are_admitted(monkeypatch):
    run = told(monkeypatch, STEADY)
    closed, after = (FIRST, FIRST + 2), Change("patients", -1, FIRST + 3)
    excessive = run(Change("patients", -5000, *closed), after, stay_days=5)
    assert excessive.central[:4] == pytest.approx([480, 384, 307.2, 0.8 * 307.2 + 119])
    nobody = run(Change("admissions", -1, *closed), after, stay_days=5)
    np.testing.assert_allclose(excessive.paths, nobody.paths)


def during(day):
    return 5 <= day <= 18


@pytest.mark.parametrize(
    ("kind", "amount", "hospital"),
    [
        ("admissions", 0.5, {"admit": lambda day, n: (3 * n + day % 2) // 2 if during(day) else n}),
        ("stay", -0.3, {"leave": lambda day: 0.7 if during(day) else 1}),
        ("patients", -10, {"admit": lambda day, n: n - 10 * during(day)}),
        ("patients", -500, {"admit": lambda day, n: 0 if during(day) else n}),
    ],
)
def test_changes_match_a_hospital_simulated_patient_by_patient(monkeypatch, kind, amount, hospital):
    def rate(day):
        return (25 if day % 7 > 4 else 45) * (1 + max(day, 0) / 60)

    def censuses(**policy):
        return np.array([simulate(random, 35, rate, 6, **policy)[0] for _ in range(150)])

    random = np.random.default_rng(1)
    run = told(monkeypatch, censuses())
    result = run(Change(kind, amount, FIRST + 5, FIRST + 18), stay_days=6)
    happened = censuses(**hospital).mean(axis=0)
    assert np.abs(run().central - happened).max() > 50
    np.testing.assert_allclose(result.central, happened, atol=6)
    np.testing.assert_allclose(result.paths.mean(axis=0), happened, atol=6)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_keeps_its_draws_and_its_earlier_days(model):
    data = sim.observations_for(MODELS[model], sim.hospital())
    fewer = [Change(kind, -0.2, FIRST + 7) for kind in ("admissions", "stay", "patients")]
    base, changed, longer = (
        forecast(model, data, start=20, end=END, changes=changes, horizon=horizon)
        for changes, horizon in [([], 28), (fewer, 28), (fewer, 40)]
    )
    np.testing.assert_array_equal(changed.paths[:, :7], base.paths[:, :7])
    np.testing.assert_allclose(longer.paths[:, :28], changed.paths)
    assert (changed.demand >= 0).all()
    assert (changed.demand <= base.demand + 1e-9).all()
    assert (changed.central[7:] < base.central[7:]).all()


def test_notes_state_what_is_assumed(monkeypatch):
    run = told(monkeypatch, STEADY)
    assert codes(run()) == []
    assert codes(run(Change("stay", -0.1, FIRST), stay_days=3)) == ["stay.given"]
    assert codes(run(Change("patients", -1, FIRST))) == ["stay.assumed", "lever.no_return"]
    assert codes(run(Change("patients", 1, FIRST + 200))) == ["stay.assumed", "lever.late"]
    assert "lever.intensive_care" in codes(told(monkeypatch, STEADY, "icu")(Change("stay", 1, 70)))


def test_admissions_change_on_the_day(monkeypatch):
    run = told(monkeypatch, [10, 10, 10, 10], "admissions")
    result = run(
        Change("admissions", 0.5, FIRST + 1), Change("patients", -20, FIRST + 2, FIRST + 2)
    )
    assert list(result.central) == [10, 15, 0, 15]


@pytest.mark.parametrize(
    ("target", "change", "code"),
    [
        ("deaths", Change("admissions", 0.1, FIRST), "series"),
        ("active", Change("patients", 1, FIRST), "series"),
        ("admissions", Change("stay", 0.1, FIRST), "series"),
        ("beds", Change("beds", 1, FIRST), "kind"),
        ("beds", Change("admissions", 10, FIRST), "share"),
        ("beds", Change("stay", -1, FIRST), "share"),
        ("beds", Change("patients", np.nan, FIRST), "patients"),
        ("beds", Change("patients", 1, END), "early"),
        ("beds", Change("patients", 1, FIRST + 1, FIRST), "reversed"),
    ],
)
def test_a_change_that_means_nothing_is_refused(monkeypatch, target, change, code):
    with pytest.raises(Refusal, match=rf"`changes`.*input\.change_{code}"):
        told(monkeypatch, STEADY, target)(change)


def test_weekly_admissions_take_no_daily_change():
    data = Observations({"admissions": np.where(np.arange(99) % 7, np.nan, 70)}, "admissions")
    with pytest.raises(Refusal, match="change_weekly"):
        forecast("flat", data, changes=[Change("patients", -1, 100)])


def test_a_full_hospital_is_changed_in_its_demand_and_capped_in_its_counts(monkeypatch):
    run = told(monkeypatch, [STEADY, STEADY + 100], full_at=620)
    result = run(Change("patients", -4, FIRST), stay_days=5)
    assert result.demand[:, -1] == pytest.approx([580, 680])
    assert (*result.paths[:, -1], result.central[-1]) == pytest.approx((580, 620, 620))
    assert capacity_risk(result, 620).probability == 0.5


def test_full_is_reaching_the_ceiling():
    chance = chance_full(np.array([[9.6, 8, 8], [8, 12, 8], [8, 9, 8], [8, 8, 8]]), 10)
    assert chance == 0.5
