"""A small hospital and a plain stand-in for the default model, so that answers can be foreseen."""

from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.analysis.analysis import analyse
from dashboard.analysis.link import from_link
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models import MODELS
from models.core.model import Fit, Projection
from models.core.notes import info

FIRST_DAY = date(2025, 9, 1)  # a Monday
DAYS = 476  # to Sunday 20 December 2026
WEEK = np.array([1, 1.02, 1.04, 1.02, 1, 0.95, 0.94])
WARDS = {"Medicine": (301.3, 320), "Surgery": (200.4, 260), "Children": (120.4, 150)}


def hospital(wards=WARDS, days=DAYS, **changes):
    """Each ward is its usual level with its beds. The total comes first."""
    levels, beds = np.array(list(wards.values()), float).T
    counts = np.round(np.outer(levels, np.resize(WEEK, days)))
    series = {"beds": counts, "capacity": np.outer(beds, np.ones(days))}
    series = {name: np.vstack([rows.sum(axis=0), rows]) for name, rows in series.items()}
    places = Place("Total", "total"), *(Place(name, "place", is_part=True) for name in wards)
    name = info("board.others")
    return replace(Panel(name, name, FIRST_DAY, places, series, calendar="BE"), **changes)


def stand_in(monkeypatch, full_at=None, bias=lambda level: 1, spread=0.03):
    """Forecasts the usual level times `WEEK` and `bias`, with paths evenly spread about that."""

    def fit(problem):
        values = problem.history.values
        level = np.nanmedian(values / np.resize(WEEK, values.size))

        def project(transmission):
            days = problem.end + 1 + np.arange(transmission.size)
            central = level * bias(level) * WEEK[days % 7]
            return Projection(central, np.outer(1 + np.linspace(-spread, spread, 200), central))

        fitted = level * WEEK[np.arange(problem.start, problem.end + 1) % 7]
        parts = fitted, problem.window - fitted, np.zeros(fitted.size), {}, project
        return Fit(*parts, wave_share=0, full_at=full_at(level) if callable(full_at) else full_at)

    models = {**MODELS, "auto": replace(MODELS["auto"], fit=fit)}
    monkeypatch.setattr("models.forecasting.get_model", models.get)


def selected(panel, link=""):
    query, problems = from_link(link)
    assert not problems
    return select(query, panel)


def analysed(panel, link=""):
    return analyse(selected(panel, link))


def weekly(panel, weekday):
    counts = np.where(np.arange(panel.days) % 7 == weekday, panel.series["beds"], np.nan)
    return replace(panel, series={**panel.series, "beds": counts}, step_days=7)


def in_unit(panel, unit, *names):
    measures = {name: replace(panel.measure_of(name), unit=unit) for name in names or panel.series}
    return replace(panel, measures={**panel.measures, **measures})


def marked(panel, series="beds", place=None):
    """The findings that a chart of the whole series rings."""
    return select(Query(series=series, place=place and place.name), panel).findings.marked
