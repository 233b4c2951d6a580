"""The fast engine against a well-tuned OpenSeesPy, one core each, on analyses from a real IDA.

Usage: python benchmarks/engines.py [--analyses N] [FRAME ...]. Run it on an idle machine.
"""

import argparse
import os
import time
import warnings
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.opensees import ladder, library
from sidesway.tasks.engines.opensees.convergence import Convergence
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.description import Frame
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import trace
from sidesway.tasks.inputs.settings import read_toml, validate

REFERENCE = Path(__file__).parents[1] / "tests" / "validation" / "reference"
FRAMES = "frame-concrete frame-steel rc4 12-stories 20-stories steel4 steel9 steel12".split()  # noqa: SIM905
# SparseSYM is left out: with tied nodes it gives wrong answers, or crashes.
SOLVERS = ["ProfileSPD", "BandSPD", "BandGeneral", "UmfPack"]


def tall_frame(stories):
    """The concrete test frame, made taller, with members that grow with the stories above them."""
    data = read_toml(REFERENCE / "frame-concrete.toml")
    layout, sections = data["frame"], {}
    for story in range(stories):
        size = 1 + (stories - story) / 6
        for kind in "CB":
            base = data["sections"][f"{kind}2"]
            grown = {key: base[key] * size for key in ("area", "yield_moment")}
            sections[f"{kind}{story}"] = base | grown | {"inertia": base["inertia"] * size**1.5}
    layout["story_heights"] += layout["story_heights"][-1:] * (stories - 4)
    layout["floor_masses"] = layout["floor_masses"][:1] * stories
    layout["columns"] = [[f"C{story}"] * 4 for story in range(stories)]
    layout["beams"] = [[f"B{story}"] * 3 for story in range(stories)]
    return validate(Frame, {"frame": layout, "sections": sections}, "tall frame")


def frame_named(name):
    if name.endswith("-stories"):
        return tall_frame(int(name.partition("-")[0]))
    return read_frame(REFERENCE / f"{name}.toml" if name.startswith("frame-") else name)


def draw_analyses(engine, count):
    """One run from each of `count` IDA curves, spread from the lowest intensity to the highest."""
    records = sidesway.read_records("farfield")
    for place, index in enumerate(np.random.default_rng(0).permutation(len(records))[:count]):
        record = records[index]
        own = sidesway.spectrum(record, engine.periods()[0])[0]
        points = sorted(trace(lambda sa, r=record, o=own: engine.respond(r, sa / o), IdaSettings()))
        yield record, points[int((place + 0.5) / count * len(points))].sa / own


def timed(engine, analyses):
    """Each has a record of its own, so that none starts from another's elastic opening."""
    start = time.process_time()
    responses = [engine.respond(replace(record), scale) for record, scale in analyses]
    return time.process_time() - start, responses


def fastest_opensees(model, record, scale):
    """With the solver that is quickest over the steps around the record's peak."""
    peak = max(int(np.abs(record.acceleration).argmax()), 20)
    trial = replace(record, acceleration=record.acceleration[peak - 20 : peak + 20])
    engines = {solver: OpenSeesEngine(model, solver) for solver in SOLVERS}
    for engine in engines.values():
        engine.periods()
    solver = min(engines, key=lambda name: timed(engines[name], [(trial, scale)])[0])
    return solver, engines[solver]


def difference(ours, theirs):
    return abs(min(ours.max_drift, 0.1) / min(theirs.max_drift, 0.1) - 1)


def timed_opensees(engine, analysis, ours):
    """Krylov often stalls harmlessly, so the slow way past a stall is taken only where needed."""
    with patch.object(Convergence, "stalled", lambda self: False):
        seconds, (theirs,) = timed(engine, [analysis])
    if difference(ours, theirs) > 0.02:
        seconds, (theirs,) = timed(engine, [analysis])
    return seconds, theirs


def compare(name, count):
    model = build_model(frame_named(name))
    fast = FastEngine(model)
    analyses = list(draw_analyses(fast, count))
    solver, opensees = fastest_opensees(model, *analyses[0])
    slow = quick = steps = worst = 0
    for analysis in analyses:
        # Side by side, so that a change in the machine's pace falls on both.
        before, (ours, *_) = timed(fast, [analysis] * 5)
        seconds, theirs = timed_opensees(opensees, analysis, ours)
        after = timed(fast, [analysis] * 5)[0]
        slow, quick, steps = slow + seconds, quick + (before + after) / 10, steps + ours.steps
        worst = max(worst, difference(ours, theirs))
    if worst > 0.02:
        print(f"{name}: the engines disagree, so the next line compares nothing.")
    print(
        f"{name:15} {solver:12} {slow / steps * 1e6:10.0f} {quick / steps * 1e6:8.2f} "
        f"{slow / quick:7.0f} {worst:12.4%}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("frames", nargs="*", default=FRAMES)
    parser.add_argument("--analyses", type=int, default=4)
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "The hinge equations")
    # Quicker on these frames than the engine's own first choice, though it fails more often.
    ladder.FIRST_RUNG = ("KrylovNewton", "-maxDim", 6), 30
    library.load().logFile(os.devnull, "-noEcho")
    print(
        f"{'frame':15} {'solver':12} OpenSeesPy     fast   ratio drifts differ\n{'µs a step':>46}"
    )
    with threadpool_limits(1):
        for frame in options.frames:
            compare(frame, options.analyses)
