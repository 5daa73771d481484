"""The SH model's plots, and the curves that it lays over the main chart."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line, Surface
from models.core.notes import Note, Refusal
from models.fitting.calibration import Calibration
from models.sh.equations import LEAST_ENTRY_RATE, SHWave
from models.sh.objective import Objective, pose

GRID_POINTS = 100
# The contour reaches this factor either side of the optimum.
GRID_REACH = 2.5


def overlays(objective: Objective, calibration: Calibration, horizon: int) -> Iterator[Line]:
    problem = objective.problem
    days, values, factors = calibration.extended(horizon)
    wave = objective.wave(values)
    if tried := _tried_pair(objective, wave):
        beta, s0 = tried
        label = Note("sh.line.tried", {"beta": beta, "s0": s0})
        yield Line(label, days, wave.with_pair(beta, s0).course(factors).occupancy, "dashed")
    if problem.options["neighbours"]:
        # The window's start moves, as its end may not: nothing after it is known.
        for shift, code in ((-1, "sh.line.longer"), (1, "sh.line.shorter")):
            if problem.start + shift < 0:
                continue
            with suppress(Refusal):
                other = pose(replace(problem, start=problem.start + shift))
                knots = tuple(knot for knot in calibration.knots if knot > other.first)
                days, values, factors = other.calibrator().solve(knots).extended(horizon)
                yield Line(Note(code), days, other.curve(values, factors), "dashed", 1)


def exhibits(objective: Objective, calibration: Calibration, horizon: int) -> tuple[Exhibit, ...]:
    days, values, factors = calibration.extended(horizon)
    wave = objective.wave(values)
    occupancy, susceptible, entry_rate, _ = wave.course(factors)
    flows = [
        Line(Note("sh.line.entries"), days, entry_rate * occupancy),
        Line(Note("sh.line.exits"), days, wave.gamma * occupancy, group=1),
    ]
    if seen := objective.flows:
        past, first = days[: calibration.calibrator.days], objective.first
        flows.append(Line(Note("sh.line.entries_seen"), past, seen.entries[first:], "points"))
        flows.append(Line(Note("sh.line.exits_seen"), past, seen.exits[first:], "points", 1))
    ratio = wave.gamma / np.where(wave.beta * susceptible > LEAST_ENTRY_RATE, entry_rate, np.nan)
    return (
        _contour(objective, calibration),
        Curves("sh.susceptible", (Line(Note("common.line.susceptible"), days, susceptible),)),
        Curves("sh.flows", tuple(flows)),
        Curves("sh.ratio", (Line(Note("sh.line.ratio"), days, ratio),), log_y=True, level=1),
    )


def _tried_pair(objective: Objective, wave: SHWave) -> tuple[float, float] | None:
    """The user's β̄ and S̄. One that is not given is as fitted."""
    beta, s0 = (objective.problem.options[name] for name in ("try_beta", "try_s0"))
    return (beta or wave.beta, s0 or wave.susceptible) if beta or s0 else None


def _contour(objective: Objective, calibration: Calibration) -> Surface:
    """log₁₀(φ − 0.99·φ_min) over β̄ and S̄, as the paper draws it."""
    values, factors = calibration.split()
    wave = objective.wave(values)
    beta, s0 = wave.beta, wave.susceptible
    reach = np.geomspace(1 / GRID_REACH, GRID_REACH, GRID_POINTS)
    phi = objective.over_grid(wave, factors, *np.meshgrid(beta * reach, s0 * reach))
    least = min(float(phi.min()), objective.phi(values, factors))
    marks = [Line(Note("sh.line.optimum"), np.array([beta]), np.array([s0]), "points")]
    if tried := _tried_pair(objective, wave):
        x, y = np.array(tried)[:, None]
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
