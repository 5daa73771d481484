"""`auto`'s knots on real censuses, as they were and with a break planted.

    python -m benchmarks.breaks PANELS [--trials N] [--seed N]

A knot goes 5 to 20 days before a random last day, at a random place with 50 patients or more.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.panels import Panel, print_table, read_panels
from models import Observations, forecast, suggest_knots
from models.core.observations import Array

HORIZON, WINDOW, LEAST_PATIENTS = 14, 28, 50
# What the counts are multiplied by, given the days since the break.
PLANTED: dict[str, Callable[[Array], Array]] = {
    "None": np.ones_like,
    "A step of -20%, over two days": lambda days: 0.8 ** np.clip(days / 2, 0, 1),
    "A turn of +2% a day, fading": lambda days: np.exp(0.02 * 40 * -np.expm1(-days.clip(0) / 40)),
}


def trial(panel: Panel, planted: Callable[[Array], Array], random: np.random.Generator) -> Array:
    """Kept, kept as a step, suggested, warned of, and the log errors without and with the knot."""
    while True:
        place, end = panel.places[random.integers(len(panel.places))], random.choice(panel.origins)
        if np.all(place.values[end - WINDOW : end + HORIZON + 1] >= LEAST_PATIENTS):
            break
    day = int(end - random.integers(5, 21))
    counts = np.round(place.values * planted(np.arange(place.values.size) - day + 1.0))
    data: Observations = replace(place, series={place.target: counts})
    window = {"start": int(end) - WINDOW + 1, "end": int(end)}
    made = [forecast("auto", data, horizon=HORIZON, knots=k, **window) for k in ((), (day,))]
    errors = [np.abs(np.log(f.central / counts[end + 1 :][:HORIZON])).mean() for f in made]
    (knot,), suggested = made[1].fit.knots, suggest_knots("auto", data, **window)
    is_suggested = any(abs(each - day) <= 3 for each in suggested)
    is_warned = any(note.code == "auto.knot.suggested" for note in made[0].notes)
    return np.array(
        [knot.kept, knot.kept and knot.kind == "step", is_suggested, is_warned, *errors]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("--trials", type=int, default=150)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    panels, rows = [panel for panel in read_panels(args.panels) if panel.is_everyday], []
    for name, planted in PLANTED.items():
        random = np.random.default_rng(args.seed)
        trials = [trial(panels[n % len(panels)], planted, random) for n in range(args.trials)]
        kept, steps, suggested, warned, plain, knotted = np.mean(trials, axis=0)
        rows.append(
            {"Planted": name, "Kept": f"{kept:.0%}", "As a step": f"{steps:.0%}"}
            | {"Suggested": f"{suggested:.0%}", "Warned unasked": f"{warned:.0%}"}
            | {"Error, no knot": f"{plain:.1%}", "With the knot": f"{knotted:.1%}"}
        )
    print_table(rows)


if __name__ == "__main__":
    main()
