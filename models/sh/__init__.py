"""The SH model: SIR scaled so that its infected are the patients in hospital.

    E(t) = β̄·S̄(t)·H(t)      S̄(t+1) = S̄(t) − E(t)
    L(t) = γ·H(t)            H(t+1) = H(t) + E(t) − L(t)

H starts as observed, γ comes from the exits, and β̄ and the first S̄ minimise φ.

Absil, Diao and Diallo, "Assessment of COVID-19 hospitalization forecasts from a simplified SIR
model", 2020.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line, Surface
from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem, Projection
from models.core.notes import Note, Refusal
from models.core.observations import Array
from models.core.options import Option
from models.core.series import misfit, needs_occupancy, over_window
from models.fitting.calibration import Calibration, lasting
from models.fitting.wave import Wave, wave_projector
from models.sh.objective import Objective, pose
from models.uncertainty.shifts import SHIFTS_OPTION

GRID_POINTS = 100
# The contour reaches this factor either side of the optimum.
GRID_REACH = 2.5

OPTIONS = (
    Option("gamma_from", "choice", "recent", choices=("recent", "first_day", "window")),
    Option(
        "gamma_method", "choice", "ratio", choices=("ratio", "least_squares", "total_least_squares")
    ),
    STAY_OPTION,
    Option("fit_all_four", "switch", False),
    Option("weight_occupancy", "number", 1.0, 0, 1e6),
    Option("weight_entries", "number", 1.0, 0, 1e6),
    Option("weight_exits", "number", 1.0, 0, 1e6),
    SHIFTS_OPTION,
    Option("neighbours", "switch", False),
    Option("try_beta", "number", None, 1e-30, 1e3),
    Option("try_s0", "number", None, 1e-6, 1e18),
)


def fit(problem: Problem) -> Fit:
    objective = pose(problem)
    calibrator = objective.calibrator()
    knots, knot_results = calibrator.search.place()
    calibration = calibrator.solve(knots)

    def course(values: Array, factors: Array) -> tuple[Array, Wave]:
        start = objective.wave(values)
        counts, inflows = start.run(factors[:-1].tolist())
        return counts, start.after(counts[-1], inflows[-1], factors[-1])

    values, factors = calibration.split()
    wave = objective.wave(values)
    counts, inflows = wave.run(factors[:-1].tolist())
    rates = inflows * factors
    fitted = over_window(problem, objective.first, counts)
    project_wave = wave_projector(problem, calibration, course)

    def project(transmission: Array) -> Projection:
        overlays = tuple(_overlays(objective, calibration, transmission.size))
        return replace(project_wave(transmission), overlays=overlays)

    beta, s0 = _pair(wave)
    return Fit(
        fitted=fitted,
        residuals=problem.window - fitted,
        growth=over_window(problem, objective.first, np.log1p(rates - wave.outflow)),
        parameters={
            "beta": beta,
            "gamma": wave.outflow,
            "s0": s0,
            "h0": wave.count,
            "stay_days": 1 / wave.outflow,
            "exit_ratio": float(wave.outflow / rates[-1]) if rates[-1] > 1e-9 else None,
            "phi": float((objective.residuals(values, factors) ** 2).sum()),
            "transmission_change": float(factors[-1]) if knots else None,
        },
        project=project,
        reproduction_number=float(rates[-1] / wave.outflow),
        aic=calibration.aic,
        knots=knot_results,
        notes=(*objective.notes, *calibration.notes(), *misfit(problem, fitted)),
        exhibits=lambda horizon: _exhibits(objective, calibration, horizon),
    )


def _pair(wave: Wave) -> tuple[float, float]:
    """β̄ and S̄."""
    beta = wave.load / wave.count
    return beta, wave.inflow / beta


def _with_pair(wave: Wave, beta: float, s0: float) -> Wave:
    return replace(wave, inflow=beta * s0, load=beta * wave.count)


def _curve(label: Note, first: int, wave: Wave, factors: Array, last: int, group: int) -> Line:
    counts, _ = wave.run(lasting(factors, last - first).tolist())
    return Line(label, np.arange(first, last + 1.0), counts, "dashed", group)


def _overlays(objective: Objective, calibration: Calibration, horizon: int) -> Iterator[Line]:
    problem = objective.problem
    last = problem.end + horizon
    beta, s0 = problem.options["try_beta"], problem.options["try_s0"]
    if beta or s0:
        values, factors = calibration.split()
        wave = objective.wave(values)
        beta, s0 = beta or _pair(wave)[0], s0 or _pair(wave)[1]
        label = Note("sh.line.tried", {"beta": beta, "s0": s0})
        yield _curve(label, objective.first, _with_pair(wave, beta, s0), factors, last, 0)
    if problem.options["neighbours"]:
        # The window's start moves, as its end may not: nothing after it is known.
        for shift, code in ((-1, "sh.line.longer"), (1, "sh.line.shorter")):
            if problem.start + shift < 0:
                continue
            with suppress(Refusal):
                other = pose(replace(problem, start=problem.start + shift))
                knots = tuple(knot for knot in calibration.knots if knot > other.first)
                values, factors = other.calibrator().solve(knots).split()
                yield _curve(Note(code), other.first, other.wave(values), factors, last, 1)


def _exhibits(objective: Objective, calibration: Calibration, horizon: int) -> tuple[Exhibit, ...]:
    values, factors = calibration.split()
    wave = objective.wave(values)
    held = lasting(factors, factors.size + horizon)
    counts, inflows = wave.run(held[:-1].tolist())
    days = objective.first + np.arange(float(counts.size))
    flows = [
        Line(Note("sh.line.entries"), days, inflows * held * counts),
        Line(Note("sh.line.exits"), days, wave.outflow * counts, group=1),
    ]
    if seen := objective.flows:
        past, first = days[: factors.size], objective.first
        flows.append(Line(Note("sh.line.entries_seen"), past, seen.entries[first:], "points"))
        flows.append(Line(Note("sh.line.exits_seen"), past, seen.exits[first:], "points", 1))
    ratio = wave.outflow / np.where(inflows > 1e-9, inflows * held, np.nan)
    pool = inflows / _pair(wave)[0]
    return (
        _contour(objective, calibration),
        Curves("sh.susceptible", (Line(Note("common.line.susceptible"), days, pool),)),
        Curves("sh.flows", tuple(flows)),
        Curves("sh.ratio", (Line(Note("sh.line.ratio"), days, ratio),), log_y=True, level=1),
    )


def _contour(objective: Objective, calibration: Calibration) -> Surface:
    values, factors = calibration.split()
    wave = objective.wave(values)
    beta, s0 = _pair(wave)
    reach = np.geomspace(1 / GRID_REACH, GRID_REACH, GRID_POINTS)
    phi = objective.over_grid(wave, factors, *np.meshgrid(beta * reach, s0 * reach))
    least = min(float(phi.min()), float((objective.residuals(values, factors) ** 2).sum()))
    marks = [Line(Note("sh.line.optimum"), np.array([beta]), np.array([s0]), "points")]
    tried = [objective.problem.options[name] for name in ("try_beta", "try_s0")]
    if any(tried):
        x, y = np.array([[tried[0] or beta], [tried[1] or s0]])
        marks.append(Line(Note("sh.line.chosen"), x, y, "points", 1))
    return Surface(
        "sh.contour",
        x=beta * reach,
        y=s0 * reach,
        z=np.log10(np.maximum(phi - 0.99 * least, 1e-12)),
        marks=tuple(marks),
        log_axes=True,
        sets=("try_beta", "try_s0"),
    )


MODEL = Model(
    "sh",
    fit,
    min_days=8,
    options=OPTIONS,
    objection=needs_occupancy,
    suggest_knots=lambda problem: pose(problem).calibrator().search.suggest(),
)
