"""The growth model's plots of its parts and its compartments."""

import numpy as np

from models.core.exhibits import Curves, Line
from models.core.model import Problem
from models.core.notes import Note
from models.core.observations import Array
from models.growth.curve import JointFit, find_parts


def ward_and_icu(problem: Problem, joint: JointFit, last: int, most: float) -> list[Curves]:
    if len(joint.curves) < 2:
        return []
    lines = []
    names = (Note("growth.line.ward"), Note("growth.line.icu"))
    for group, (curve, seen) in enumerate(zip(joint.curves, find_parts(problem), strict=True)):
        days = np.arange(curve.trend.ratios.first, last + 1.0)
        name = {"name": names[group]}
        counts = np.minimum(curve.counts(last), most)
        lines.append(Line(Note("common.line.model", name), days, counts, group=group))
        past = np.arange(problem.start, problem.end + 1.0)
        lines.append(Line(Note("common.line.data", name), past, seen, "points", group))
    return [Curves("growth.parts", tuple(lines))]


def compartments(
    joint: JointFit, removed: Array | None, at_risk: float, last: int, most: float
) -> Curves:
    infected = np.minimum(np.sum([curve.counts(last) for curve in joint.curves], axis=0), most)
    gone = joint.gamma * (infected.cumsum() - infected)
    susceptible = max(at_risk, (infected + gone).max()) - infected - gone
    days = np.arange(joint.curves[0].trend.ratios.first, last + 1.0)
    name = {"name": Note("common.line.removed")}
    lines = [
        Line(Note("common.line.susceptible"), days, susceptible, group=2),
        Line(Note("common.line.infected"), days, infected),
        Line(Note("common.line.model", name), days, gone, group=1),
    ]
    if removed is not None:
        seen = np.nancumsum(removed) + 0 * removed
        lines.append(Line(Note("common.line.data", name), days[1:][: seen.size], seen, "points", 1))
    return Curves("growth.compartments", tuple(lines))
