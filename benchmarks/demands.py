"""The demands: their agreement with OpenSeesPy and with true free vibration, and their cost.

Usage: python benchmarks/demands.py [agreement] [rest] [cost]. It exits with 1 if one falls short.
"""

import os
import sys
import time
import warnings

import numpy as np

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.interface import Demands, Outcome
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import trace

FRAMES = ("rc4", "steel4")
# The share that each demand may be off by. A drift under the floor is taken as the floor.
ALLOWED, DRIFT_FLOOR, MOST_COST = Demands(0.02, 0.10, 0.05, 0.05), 1e-3, 0.15


def runs(engine, records):
    """Every run of these records' IDA curves, as (record, scale, outcome, drift)."""
    for record in records:
        own = sidesway.spectrum(record, engine.periods()[0])[0]
        for point in trace(lambda sa, r=record, o=own: engine.respond(r, sa / o), IdaSettings()):
            yield record, point.sa / own, point.outcome, point.drift


def error(found, expected, floor=DRIFT_FLOOR):
    return np.max(np.abs(found - expected) / np.maximum(expected, floor))


def agreement(name, model, records):
    """Whole records, at the runs nearest to drifts of 1.5% and 4%."""
    engine, reference, errors = FastEngine(model), OpenSeesEngine(model), []
    for record in sorted(records, key=lambda record: len(ground_motion(record)[1]))[:8:2]:
        stood = [run for run in runs(engine, [record]) if run[2] == Outcome.STABLE]
        for drift in (0.015, 0.04):
            scale = min(stood, key=lambda run, drift=drift: abs(run[3] - drift))[1]
            pair = (each.respond(record, scale).demands for each in (engine, reference))
            errors.append(list(map(error, *pair)))
    worst = Demands(*np.max(errors, axis=0))
    listed = ", ".join(f"{kind} {value:.2%}" for kind, value in worst._asdict().items())
    print(f"{name}, the worst of {len(errors)} runs against OpenSeesPy: {listed}")
    return all(np.less_equal(worst, ALLOWED))


def rest(name, model, records):
    engine, errors = FastEngine(model), []
    for record, scale, outcome, _ in runs(engine, records):
        if outcome == Outcome.STABLE:
            dt, ground = ground_motion(record)
            system = (running := engine.at_rest(dt)).system
            running.advance(np.append(ground[1:], np.zeros(round(60 / dt))), scale)
            true = np.abs(np.diff(system.floors["displacement"])) / model.story_heights
            found = engine.respond(record, scale).demands.residual_drifts[0]
            errors.append(error(found, true) if system.clock["peak"][0] <= 0.1 else 0.0)
    print(
        f"{name}, residual drifts of {len(errors)} runs against 60 s of free vibration: "
        f"median {np.median(errors):.2%}, worst {np.max(errors):.2%}"
    )
    return np.max(errors) <= ALLOWED.residual_drifts


def cost(name, model, records):
    """Against the same kernel asked for the record alone, run by run in turn."""
    engine, seconds = FastEngine(model), np.zeros(2)
    alone = FastEngine(model)
    alone._come_to_rest = lambda *_: False
    for record, scale, _, _ in list(runs(engine, records)):
        times = np.zeros((3, 2))
        for repeat, which in np.ndindex(times.shape):
            start = time.process_time()
            (alone, engine)[which].respond(record, scale)
            times[repeat, which] = time.process_time() - start
        seconds += times.min(axis=0)
    extra = seconds[1] / seconds[0] - 1
    print(f"{name}, over {len(records)} IDA curves: {seconds[0]:.2f} s, and {extra:.1%} more")
    return extra <= MOST_COST


if __name__ == "__main__":
    warnings.simplefilter("ignore", sidesway.InputWarning)
    library.load().logFile(os.devnull, "-noEcho")
    far_field = sidesway.read_records("farfield")
    parts = {"agreement": agreement, "rest": rest, "cost": cost}
    met = [
        parts[part](name, build_model(read_frame(name)), far_field)
        for part in sys.argv[1:] or parts
        for name in FRAMES
    ]
    sys.exit(not all(met))
