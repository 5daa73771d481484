"""What release 0.1 offered. Add to these samples, but never change them."""

import json
import re
from functools import reduce
from importlib.metadata import entry_points

import numpy as np
import pytest

import models
from tests.commands import bedcast
from tests.compatibility.doors import HERE, Site, assert_holds_the_clean_file, restore, values
from tests.servers import ROOT

RELEASE = json.loads((HERE / "0.1.json").read_text(encoding="utf-8"))
LINK = (
    "?source=demo&place=Eastwold&series=icu&model=sh&start=2023-10-15&end=2023-11-18&horizon=21"
    "&knot=2023-10-25&knot=2023-11-05:pin&what_if=2023-11-25:0.7&skip=2023-10-20:2023-10-21"
    "&scenario=2023-10-01~2023-11-11~2023-10-20~2023-11-20:1.15~Holidays+%7E+late"
    "&compare=sh&compare=flat&zoom=2023-09-01:2023-12-31&log=1&present=1&lang=fr"
    "&set.gamma_from=window&capacity.icu=80&capacity.icu.Eastwold=2023-11-21:95"
    "&capacity.icu.Westfen=20"
)
VIEWS = {
    "forecast": "Forecast",
    "compare": "Compare",
    "record": "Scores",
    "places": "All places",
    "data": "Your data",
    "briefing": "Briefing",
}


def test_a_link_means_what_it_meant():
    site = Site()
    report = site.forecast(LINK)
    assert (report["place"], report["series"], report["model"]) == ("Eastwold", "icu", "sh")
    assert report["train"] == {"start": "2023-10-15", "end": "2023-11-18"}
    assert report["forecast"][-1]["date"] == "2023-12-09"
    assert [(knot["asked"], knot["pinned"]) for knot in report["knots"]] == [
        ("2023-10-25", False),
        ("2023-11-05", True),
    ]
    assert report["what_ifs"] == [{"date": "2023-11-25", "factor": 0.7}]

    page = site.page(LINK)
    assert page.notices == ""
    assert values(report)[-1] < page.line("Prévision sans l’hypothèse")["2023-12-09"]
    assert list(page.line("Exclus")) == ["2023-10-20", "2023-10-21"]
    assert min(page.line("Holidays ~ late (hypothèse)")) == "2023-11-12"
    assert [page.line("Capacité")[day] for day in ("2023-11-20", "2023-11-21")] == [80, 95]
    assert page.chart["layout"]["xaxis"]["range"] == ["2023-09-01", "2023-12-31"]
    assert page.chart["layout"]["yaxis"]["type"] == "log"
    assert page.is_presented
    assert page.control("Langue")["value"] == "fr"
    assert page.control("Jours utilisés pour la durée de séjour")["value"] == "window"

    compared = site.page(f"{LINK}&view=compare").having("rows")["rows"]
    assert [row[0] for row in compared] == ["Vague hospitalière (SH)", "Statu quo"]


@pytest.mark.parametrize(("view", "tab"), VIEWS.items())
def test_views(view, tab):
    page = Site().page(f"source=demo&view={view}")
    assert page.notices == ""
    assert page.control(tab)["current"]
    assert not page.control("Briefing" if view == "data" else "Your data")["current"]


def test_routes():
    client = Site().client
    files = "briefing.html", "forecast.csv", "forecast.xlsx", "hubverse.csv"
    for path in ("healthz", "upload/template.csv", *(f"export/{name}{LINK}" for name in files)):
        response = client.get(f"/{path}")
        assert response.status_code == 200
        assert b"_dash-config" not in response.data  # Dash answers any unknown path with the page


def test_a_stored_upload_opens_whole(tmp_path):
    restore("uploads", tmp_path / "uploads")
    assert_holds_the_clean_file(Site(), RELEASE["upload_id"])


@pytest.mark.parametrize(("command", "fields"), RELEASE["json_fields"].items())
def test_json_fields(command, fields):
    report = json.loads(bedcast(*command.split()).out)

    def step(value, key):
        return value[int(key)] if isinstance(value, list) else value[key]

    for field in fields.split():
        assert not isinstance(reduce(step, field.split("/")[1:], report), dict | list)
    assert report["forecast"]


@pytest.mark.parametrize(("command", "header"), RELEASE["csv_headers"].items())
def test_csv_columns(command, header, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert bedcast(*command.split()).out.startswith(header)


@pytest.mark.parametrize(("command", "flags"), RELEASE["flags"].items())
def test_flags(command, flags, capsys):
    # Help ends in an exit, which would take what `bedcast` has captured with it.
    (script,) = entry_points(group="console_scripts", name="bedcast")
    with pytest.raises(SystemExit):
        script.load()([command, "--help"])
    assert set(flags.split()) <= set(re.findall(r"--[a-z-]+", capsys.readouterr().out))


@pytest.mark.parametrize(("model", "options"), RELEASE["model_options"].items())
def test_models_and_their_options(model, options):
    declared = models.MODELS[model].options
    choices = {f"{option.name}={choice}" for option in declared for choice in option.choices}
    assert set(options.split()) <= {option.name for option in declared} | choices


def test_library_calls():
    assert set(RELEASE["library_names"].split()) <= set(models.__all__)
    beds = np.round(100 * np.exp(np.sin(np.arange(120) / 25)))
    assert models.forecast("auto", list(beds), horizon=14).quantiles.shape == (23, 14)

    data = models.Observations({"beds": beds, "icu": beds // 5}, target="icu", population=400_000)
    window = {"start": 30, "end": 89, "options": {"generation_days": 5}}
    assert isinstance(models.suggest_knots("drift", data, knots=[45], **window), tuple)
    changes = {"knots": [models.Knot(60, pinned=True)], "what_ifs": [models.WhatIf(96, 0.7)]}
    result = models.forecast("drift", data, horizon=10, seed=1, **window, **changes)
    low, high = result.band(95)
    assert (result.model, result.start, result.end) == ("drift", 30, 89)
    assert result.central.shape == low.shape == high.shape == result.paths.shape[1:] == (10,)
    assert result.fit.fitted.shape == result.fit.residuals.shape == (60,)
    assert (result.fit.knots[0].placed, result.fit.knots[0].kept) == (60, True)
    assert result.growth.halving_days > 0 > result.growth.daily
    assert "beta" in result.fit.parameters

    scores = models.backtest("flat", beds, origins=range(40, 100, 7), horizon=14).scores(14)
    assert (scores.scored, scores.failed, scores.relative_wis) == (9, 0, 1)
    assert (
        min(scores.wis, scores.mape, scores.median_error, abs(scores.bias), scores.coverage[95]) > 0
    )
    with pytest.raises(models.Refusal) as refused:
        models.forecast("sh", beds[:3])
    assert (refused.value.note.code, refused.value.note.values["known"]) == (
        "input.window_short",
        3,
    )
