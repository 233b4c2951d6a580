"""The engines against each other once bilinear hinges have used up their energy and broken.

Usage: python benchmarks/broken_hinges.py. It takes the steel test frame, with brittle beams,
through 1,000 points around the peak of a record, and keeps the runs in which a hinge breaks.
"""

import os
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.convergence import Convergence
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.inputs.settings import read_toml, validate

FRAME = Path(__file__).parents[1] / "tests" / "validation" / "reference" / "frame-steel.toml"
COUNT, COLLAPSE = 120, 0.1


def breaking_runs():
    generator, records = np.random.default_rng(0), sidesway.read_records("farfield")
    while True:
        data, energy = read_toml(FRAME), generator.uniform(0.03, 0.3)
        for beam in ("B1", "B2"):
            data["sections"][beam]["cumulative_rotation"] = energy
        model = build_model(validate(Frame, data, "brittle frame"))
        record, scale = records[generator.integers(len(records))], generator.uniform(0.5, 4)
        start = max(int(np.abs(record.acceleration).argmax()) - 300, 0)
        record = replace(record, acceleration=record.acceleration[start : start + 1000])
        dt, ground = ground_motion(record)
        running = FastEngine(model).at_rest(dt)
        running.advance(ground[1:], scale, COLLAPSE)
        if running.system.hinges["failed"].any():
            yield model, record, scale


def drifts(engine, runs, factor=1.0):
    found = [engine(model).respond(record, scale * factor) for model, record, scale in runs]
    return np.minimum([response.max_drift for response in found], COLLAPSE)


def show(title, ours, theirs):
    apart = np.abs(theirs / ours - 1) > 0.02
    split = (ours == COLLAPSE) != (theirs == COLLAPSE)
    print(f"{title}: of {COUNT}, {apart.sum()} differ by over 2%, and {split.sum()} on collapse")


if __name__ == "__main__":
    library.load().logFile(os.devnull, "-noEcho")
    runs = list(islice(breaking_runs(), COUNT))
    fast = drifts(FastEngine, runs)
    show("the fast engine, shaken 0.5% harder", fast, drifts(FastEngine, runs, 1.005))
    show("the OpenSeesPy engine", fast, drifts(OpenSeesEngine, runs))
    Convergence.stalled = lambda self: False
    show("the same with no check on forces", fast, drifts(OpenSeesEngine, runs))
