"""python -m benchmarks.fit PANELS FOLDS

PANELS is as for `benchmarks.skill`. Writes `models/auto/fitted.py` from all six panels, and to the
file FOLDS the constants that the other five give for each, which `benchmarks.skill` then scores.

Each member's searched constants are tried lower and higher, on each panel with the priors of the
others, since a prior must serve hospitals that it has not seen. The rest are then computed.
A panel that is left out sets nothing itself, but is in the priors that others are tried with.
"""

import argparse
import pickle
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from multiprocessing import Pool
from pathlib import Path

from benchmarks.fit import blend, everyday, wave
from benchmarks.fit.steps import moved, sweep
from benchmarks.fit.writing import write
from benchmarks.panels import read_panels
from models.auto.constants import Constants, MemberConstants

ALL = "all"
_fit: wave.WaveFit | everyday.EverydayFit  # a global, which worker processes inherit


def _complete(job: tuple[MemberConstants, list[str]]) -> MemberConstants:
    return _fit.complete(*job)


def _losses(folds: Mapping[str, MemberConstants], changed: Mapping[str, float]) -> dict:
    return {name: _fit.loss(replace(folds[name], **changed), name, changed) for name in folds}


def fit_member(start: MemberConstants, searched: list[str], names: list[str]) -> dict:
    """The constants without each panel, and with `ALL` of them."""
    trained_on = {name: [other for other in names if other != name] for name in [*names, ALL]}
    swept = {}
    if searched:
        with Pool() as pool:
            first = pool.map(_complete, [(start, trained_on[name]) for name in names])
        swept = sweep(partial(_losses, dict(zip(names, first, strict=True))), start, searched)
    for constant, by_panel in swept.items():
        cells = (f"{name} {low:+.2%} {high:+.2%}" for name, (low, high) in by_panel.items())
        print(f"{constant:18}", *cells, sep=" | ", flush=True)
    with Pool() as pool:
        jobs = [(moved(start, swept, panels), panels) for panels in trained_on.values()]
        return dict(zip(trained_on, pool.map(_complete, jobs, chunksize=1), strict=True))


def main() -> None:
    global _fit
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", type=Path)
    parser.add_argument("folds", type=Path)
    parser.add_argument("--no-search", action="store_true", help="keep the starting values")
    args = parser.parse_args()
    panels = read_panels(args.panels)

    members = []
    for module, kind in ((wave, wave.WaveFit), (everyday, everyday.EverydayFit)):
        own = [panel for panel in panels if panel.is_everyday == (module is everyday)]
        _fit = kind.on(own)
        searched = [] if args.no_search else module.SEARCHED
        members.append(fit_member(module.START, searched, [panel.name for panel in own]))

    names = [panel.name for panel in panels]
    pairs = {name: [folds.get(name, folds[ALL]) for folds in members] for name in [*names, ALL]}
    with Pool() as pool:
        jobs = [(blend.blend_samples(panel), *pairs[panel.name]) for panel in panels]
        evidence = dict(zip(names, pool.starmap(blend.Evidence.of, jobs), strict=True))
    folds = {
        name: Constants(*pair, blend.fit_blend(evidence, [n for n in names if n != name]))
        for name, pair in pairs.items()
    }
    write(folds.pop(ALL))
    args.folds.write_bytes(pickle.dumps(folds))


if __name__ == "__main__":
    main()
