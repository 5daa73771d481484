"""What an analyst asks of a fit: its errors, its residuals, its knots and the model's own plots."""

from dataclasses import dataclass
from datetime import date

import numpy as np

import models
from dashboard.analysis import budget
from dashboard.analysis.selection import Selection
from models import forecasting
from models.core.exhibits import Exhibit
from models.core.findings import Consequence, Kind
from models.core.lazy import cached_property
from models.core.model import Knot, KnotResult
from models.core.notes import Day, Refusal, info
from models.core.observations import Array
from models.core.result import Forecast
from models.evaluation import scoring
from models.evaluation.whiteness import Whiteness, whiteness_of

# A forecast that starts this long after the last count would rest on nothing.
MAX_SILENT_DAYS = 21


@dataclass(frozen=True, eq=False)
class Workings:
    selection: Selection
    forecast: Forecast

    @cached_property
    def held_out(self) -> Array:
        """What happened on the forecast's days, NaN where that is not known."""
        days = self.forecast.days
        later = self.selection.counts.values[days.start : days.stop]
        return np.concatenate([later, np.full(len(days) - later.size, np.nan)])

    @cached_property
    def metrics(self) -> dict[str, float | None]:
        forecast = self.forecast
        window = self.selection.counts.values[forecast.start : forecast.end + 1]
        # What happened is no test of an assumption that may never have held.
        is_assumed = self.selection.is_supposed
        later = np.full(len(forecast.days), np.nan) if is_assumed else self.held_out
        return {
            "mape_train": scoring.mape(window, forecast.fit.fitted),
            "mape_test": scoring.mape(later, forecast.central),
            "rmse_train": scoring.rmse(window, forecast.fit.fitted),
            "rmse_test": scoring.rmse(later, forecast.central),
            "coverage95_test": scoring.coverage(later, *forecast.band(95)),
            "aic": forecast.fit.aic,
        }

    @cached_property
    def whiteness(self) -> Whiteness | None:
        return whiteness_of(self.forecast.fit)

    @cached_property
    def knots(self) -> tuple[KnotResult, ...]:
        """One result for each knot of the query, in its order."""
        tried = {(knot.asked, knot.pinned): knot for knot in self.forecast.fit.knots}
        untried = info("analysis.knot_not_taken")
        return tuple(
            tried.get((knot.day, knot.pinned))
            or KnotResult(knot.day, None, False, None, knot.pinned, untried)
            for knot in knots_of(self.selection)
        )

    @cached_property
    def exhibits(self) -> tuple[Exhibit, ...]:
        with np.errstate(all="ignore"):  # far corners of a parameter grid overflow
            return self.forecast.fit.exhibits(len(self.forecast.days))


def knots_of(selection: Selection) -> list[Knot]:
    return [Knot(selection.panel.day_of(k.day), k.pinned) for k in selection.query.knots]


def suggested_knots(selection: Selection) -> list[date]:
    budget.announce(budget.work_of(selection, budget.SUGGESTING))
    days = models.suggest_knots(
        selection.model.name,
        selection.counts.given,
        start=selection.start,
        end=selection.end,
        knots=knots_of(selection),
        options=selection.options,
    )
    return [selection.panel.date_of(day) for day in days]


def knot_evidence(selection: Selection) -> Array:
    """For each day of the window, the ΔAIC of one more knot."""
    check_window(selection)
    budget.announce(budget.work_of(selection, budget.WEIGHING))
    return forecasting.knot_evidence(
        selection.model.name,
        selection.counts.given,
        selection.start,
        selection.end,
        knots=knots_of(selection),
        options=selection.options,
    )


def check_window(selection: Selection) -> None:
    """A series may stop long before the others in its panel do."""
    first, last = selection.counts.known_span
    start, end = selection.start, selection.end
    if start <= end and (start < 0 or end >= min(selection.panel.days, last + MAX_SILENT_DAYS)):
        raise Refusal(
            "input.window_outside", start=Day(start), end=Day(end), first=Day(first), last=Day(last)
        )
    if np.isfinite(selection.counts.kept.values).sum() < selection.model.min_days:
        for each in selection.panel.findings_of(selection.place, selection.series):
            if each.kind is Kind.EARLY_STAYS and each.consequence is Consequence.LEAVE_OUT:
                opened = selection.panel.first_day
                raise Refusal("finding.too_few_left", doubt=each.note, day=opened)
