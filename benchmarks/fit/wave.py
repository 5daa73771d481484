"""The wave member's constants. It knows nothing of later days, so one run replays every origin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.fit import start
from benchmarks.fit.samples import levelled
from benchmarks.fit.steps import Errors, fit_variance, fit_weights, fit_widening
from benchmarks.panels import Panel
from models import Observations
from models.auto.constants import WaveConstants
from models.auto.spread import variance_parts
from models.auto.team import believed
from models.auto.wave import Wave
from models.auto.wave.signals import read_signals
from models.core.observations import Array
from models.core.series import EVENTS

FIRST_DAY = 21
SHORT_DAYS = 120
# About this many forecasts are scored in each group of series.
FORECASTS = 600


@dataclass(frozen=True)
class WaveFit:
    """For each panel, groups of series that count the same: the nation, its parts, and so on."""

    groups: Mapping[str, list[list[Observations]]]

    @classmethod
    def on(cls, panels: Sequence[Panel]) -> "WaveFit":
        return cls({panel.name: _groups(panel) for panel in panels})

    def priors(self, constants: WaveConstants, names: Sequence[str]) -> WaveConstants:
        groups = [group for name in names for group in self.groups[name]]
        fitted = {}
        for field, of_events in (("weights", False), ("event_weights", True)):
            chosen = ([p for p in group if (p.target in EVENTS) == of_events] for group in groups)
            signals = [
                [read_signals(place, constants) for place in each] for each in chosen if each
            ]
            fitted[field] = fit_weights(signals, Wave.HORIZONS)
        return replace(constants, **fitted)

    def complete(self, constants: WaveConstants, names: Sequence[str]) -> WaveConstants:
        constants = self.priors(constants, names)
        places = [place for name in names for group in self.groups[name] for place in group]
        members = [Wave.of(place, constants) for place in places if place.values.size > SHORT_DAYS]
        constants = replace(constants, **fit_widening(members))
        return fit_variance([e for name in names for e in self.errors(constants, name)], constants)

    def errors(self, constants: WaveConstants, name: str) -> list[Errors]:
        errors = []
        for group in self.groups[name]:
            table = np.concatenate([_replay(place, constants) for place in group], axis=-1)
            errors.append(Errors.joined([table[..., :: table.shape[-1] // FORECASTS | 1]]))
        return errors

    def loss(self, constants: WaveConstants, name: str, changed: Mapping[str, float]) -> float:
        if changed.keys() & _SHAPE_SIGNALS:
            constants = self.priors(constants, [other for other in self.groups if other != name])
        return float(
            np.exp(np.log([e.scores(constants) for e in self.errors(constants, name)]).mean())
        )


_SHAPE_SIGNALS = {"noise_days", "swing_days", "usual_days", "doubt", "inflow_doubt", "inflow_days"}
START, SEARCHED = start.WAVE, start.WAVE_SEARCHED


def _groups(panel: Panel) -> list[list[Observations]]:
    """Every series of the nation, then of some parts, then one column for a few months."""
    nation, *parts = panel.places
    targets = [name for name in ("beds", "icu", "admissions") if name in nation.series]
    groups = [[replace(nation, target=target) for target in targets]]
    if parts:
        first, *others = targets
        groups.append(
            [replace(part, target=first) for part in parts]
            + [replace(part, target=target) for target in others for part in parts[::4]]
        )
    alone = [Observations({p.target: p.values}, p.target) for p in (parts or groups[0][:1])]
    spans = range(SHORT_DAYS // 2, min(nation.values.size, 1100) - SHORT_DAYS, SHORT_DAYS // 2)
    short = [alone[i % len(alone)].since(day).until(SHORT_DAYS - 1) for i, day in enumerate(spans)]
    return [[believed(p, levelled(p).counts)[0] for p in group] for group in (*groups, short)]


def _replay(place: Observations, constants: WaveConstants) -> Array:
    member = Wave.of(place, constants)
    days, horizons = place.values.size, Wave.HORIZONS.astype(int)
    outcomes = np.arange(FIRST_DAY, days - horizons[-1]) + horizons[:, None]
    parts = np.array(list(vars(variance_parts(member.signals, member.lessons)).values()))
    errors = np.take_along_axis(member.lessons.errors, outcomes, axis=1)
    return np.array([errors, *parts[..., FIRST_DAY : days - horizons[-1]], np.zeros(errors.shape)])
