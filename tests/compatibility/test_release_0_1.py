"""What release 0.1 offered. Add to these samples, but never change them."""

import json
import re
import shutil
from datetime import date
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import models
from dashboard import exports
from dashboard.cli import main
from dashboard.server import create_app
from dashboard.services import Services
from dashboard.settings import Settings
from dashboard.ui.page import open_page
from tests.commands import bedcast
from tests.servers import ROOT

HERE = Path(__file__).parent
RELEASE = json.loads((HERE / "0.1.json").read_text(encoding="utf-8"))
LINK = (
    "?source=demo&place=Eastwold&series=icu&model=sh&start=2023-10-15&end=2023-11-18&horizon=21"
    "&knot=2023-10-25&knot=2023-11-05:pin&what_if=2023-11-25:0.7&skip=2023-10-20:2023-10-21"
    "&scenario=2023-10-01~2023-11-11~2023-10-20~2023-11-20:1.15~Holidays+%7E+late"
    "&compare=sh&compare=flat&zoom=2023-09-01:2023-12-31&log=1&present=1&lang=fr"
    "&set.gamma_from=window&capacity.icu=80&capacity.icu.Eastwold=2023-11-21:95"
    "&capacity.icu.Westfen=20"
)


def opened(link):
    page = open_page(link, Services(Settings.from_environment()))
    assert page.notices == ()
    return page


def test_a_link_means_what_it_meant():
    page = opened(LINK)
    selection, analysis, query = page.selection, page.analysis, page.query
    assert (selection.place.name, selection.series, selection.model.name) == (
        "Eastwold",
        "icu",
        "sh",
    )
    assert (selection.start_date, analysis.dates[-1]) == (date(2023, 10, 15), date(2023, 12, 9))
    assert [knot.pinned for knot in analysis.knots] == [False, True]
    assert analysis.forecast.central[-1] < analysis.baseline.forecast.central[-1]
    assert np.isnan(selection.values).sum() == 2
    assert [(name, saved.dates[0]) for name, saved in analysis.scenarios] == [
        ("Holidays ~ late", date(2023, 11, 12))
    ]
    assert list(page.compared) == ["sh", "flat"]
    assert (query.zoom.last, query.log_scale, query.presenting) == (date(2023, 12, 31), True, True)
    assert (page.t.language, selection.options) == ("fr", {"gamma_from": "window"})
    assert list(analysis.capacity[1:3]) == [80, 95]


@pytest.mark.parametrize("view", ["forecast", "compare", "record", "places", "data", "briefing"])
def test_views(view):
    assert opened(f"source=demo&view={view}").query.view == view


def test_routes():
    client = create_app(Settings.from_environment()).server.test_client()
    files = "briefing.html", "forecast.csv", "forecast.xlsx", "hubverse.csv"
    for path in ("healthz", "upload/template.csv", *(f"export/{name}{LINK}" for name in files)):
        response = client.get(f"/{path}")
        assert response.status_code == 200
        assert b"_dash-config" not in response.data  # Dash answers any unknown path with the page


def test_a_stored_upload_opens_whole(tmp_path):
    # A plain copy is new, and so has not expired.
    shutil.copytree(HERE / "uploads", tmp_path / "uploads", copy_function=shutil.copyfile)
    panel = opened(f"upload={RELEASE['upload_id']}").panel
    table = exports.to_csv(exports.panel_rows(panel, panel.places))
    clean = (ROOT / "tests" / "inputs" / "clean.csv").read_text().splitlines()
    assert table.replace(",Hospital", "").splitlines()[1:] == clean[1:]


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
    with pytest.raises(SystemExit):
        main([command, "--help"])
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
