"""The everyday member's constants. Its calendar is refitted at each origin, so each is run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.fit import start
from benchmarks.fit.samples import Sample, levelled, samples
from benchmarks.fit.steps import Errors, fit_variance, fit_weights, fit_widening
from benchmarks.panels import Panel
from models import Observations
from models.auto.constants import EverydayConstants
from models.auto.everyday import OFFSET, Everyday
from models.auto.everyday.days import BLOCKS, COLUMNS, design
from models.auto.everyday.effects import Regression, common_course
from models.auto.everyday.prior import Rhythm, prior_covariance
from models.auto.spread import variance_parts
from models.auto.team import believed, recent
from models.core.observations import Array

FORECASTS = 500
# A panel's own effects are estimated under a prior this many times as wide.
LOOSE = 2
SEARCHED_HORIZONS = Everyday.HORIZONS <= 28
START, SEARCHED = start.EVERYDAY, start.EVERYDAY_SEARCHED


@dataclass(frozen=True)
class EverydayFit:
    places: Mapping[str, list[Observations]]
    samples: Mapping[str, list[Sample]]

    @classmethod
    def on(cls, panels: Sequence[Panel]) -> "EverydayFit":
        return cls(
            {
                p.name: [believed(each, levelled(each).counts)[0] for each in p.places]
                for p in panels
            },
            {panel.name: samples(panel, FORECASTS) for panel in panels},
        )

    def complete(self, constants: EverydayConstants, names: Sequence[str]) -> EverydayConstants:
        effects = np.mean([_effects(self.places[name][0], constants) for name in names], axis=0)
        effects[BLOCKS["depth"]] = 0  # a past Christmas's own depth says nothing of another's
        constants = replace(constants, effects=tuple(effects))
        places = [self.places[name] for name in names]
        signals = [[Everyday.of(place, constants).signals for place in each] for each in places]
        constants = replace(constants, weights=fit_weights(signals, Everyday.HORIZONS))
        members = [Everyday.of(place, constants) for each in places for place in each]
        constants = replace(constants, **fit_widening(members))
        return fit_variance([self.errors(constants, name) for name in names], constants)

    def errors(self, constants: EverydayConstants, name: str) -> Errors:
        return Errors.joined([_forecast(sample, constants) for sample in self.samples[name]])

    def loss(self, constants: EverydayConstants, name: str, changed: Mapping[str, float]) -> float:
        scores = self.errors(constants, name).scores(constants)
        return float(np.exp(np.log(scores[SEARCHED_HORIZONS]).mean()))


def _effects(place: Observations, constants: EverydayConstants) -> Array:
    """Those of the panel's common course, with every year counting the same."""
    logs = np.log(np.where(place.peers["beds"] > 0, place.peers["beds"], np.nan) + OFFSET)
    days = np.flatnonzero(np.isfinite(logs).any(axis=0))
    unfaded = replace(constants, calendar_days=np.inf)
    regression = Regression.on(design(place.calendar, logs.shape[1]), days, unfaded)
    spread = LOOSE**2 * prior_covariance(np.zeros(COLUMNS), Rhythm(), True, constants)
    return regression.posterior(common_course(logs[:, days]), np.zeros(COLUMNS), spread)[0]


def _forecast(sample: Sample, constants: EverydayConstants) -> Array:
    member = Everyday.of(recent(sample.history, sample.history.values), constants)
    days = member.HORIZONS.astype(int)
    calendar = sum(member.calendar_effects(days[-1]).values())
    course = member.signals.course
    expected = course.logs[-1] + member.past[-1] + member.lessons.changes[:, -1]
    expected += calendar[days] - calendar[0] + course.weekday_shifts(course.logs.size - 1, days)
    parts = [part[:, -1] for part in vars(variance_parts(member.signals, member.lessons)).values()]
    errors = np.log(sample.outcomes[days - 1] + OFFSET) - expected
    return np.array([errors, *parts, member.calendar_variance(days[-1])[days - 1]])[..., None]
