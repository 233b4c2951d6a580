"""How far results depend on the time step and on the engine.

Usage: python benchmarks/agreement.py step FRAME | capacities FRAME | drifts STORE

The first two take the mean model under all 44 records; `capacities` needs most of an hour. `drifts`
replays analyses of a finished rc4 study.
"""

import math
import os
import sys

import numpy as np

import sidesway
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.engines.ground import ground_motion
from sidesway.tasks.engines.opensees import library
from sidesway.tasks.engines.opensees.engine import OpenSeesEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.ida.capacity import Point, capacity, find_knee, standing
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.ida.trace import next_sa, trace

RULES = IdaSettings()


def responder(engine, record, period, dt=None):
    own = sidesway.spectrum(record, period)[0]
    return lambda sa: engine.respond(record, sa / own, dt=dt)


def with_half_the_step(model, record, period, points):
    return trace(responder(FastEngine(model), record, period, ground_motion(record)[0] / 2), RULES)


def in_opensees(model, record, period, points):
    """The curve with every run that sets its capacity made by OpenSeesPy.

    Those are the collapse, and the runs from just under the capacity up to it. Where one of them
    moves the bracket, OpenSeesPy carries the search on.
    """
    respond, own = responder(OpenSeesEngine(model), record, period), set()
    while True:
        curve, end = standing(points, RULES)
        knee = find_knee(curve, RULES) or len(curve) - 1
        deciding = [point.sa for point in (*curve[max(knee - 1, 1) :], end) if point]
        sa = next((sa for sa in deciding if sa not in own), None) or next_sa(points, RULES)
        if sa is None:
            return points
        response = respond(sa)
        points = [point for point in points if point.sa != sa]
        points.append(Point(sa, response.max_drift, response.outcome))
        own.add(sa)


def compare(frame, title, other):
    model, logs = build_model(read_frame(frame)), []
    fast = FastEngine(model)
    period = fast.periods()[0]
    for record in sidesway.read_records("farfield"):
        points = trace(responder(fast, record, period), RULES)
        ours = capacity(points, RULES)
        theirs = capacity(other(model, record, period, points), RULES)
        logs.append((math.log(ours.sa), math.log(theirs.sa)))
        print(
            f"{record.name:13} {ours.sa:6.3f} g, {theirs.sa:6.3f} g by {theirs.cause.name}",
            flush=True,
        )
    medians, sigmas = np.exp(np.mean(logs, axis=0)), np.std(logs, axis=0, ddof=1)
    print(
        f"{title}: median {medians[0]:.4f} g against {medians[1]:.4f} g "
        f"({medians[1] / medians[0] - 1:+.2%}); σ {sigmas[0]:.4f} against {sigmas[1]:.4f}"
    )


def drifts(store, count=100):
    """One nonlinear run under 5% drift from each of so many samples, on the shorter records."""
    results, generator = sidesway.open(store), np.random.default_rng(0)
    records = {record.name: record for record in sidesway.read_records("farfield")}
    short = [name for name, record in records.items() if len(ground_motion(record)[1]) <= 4100]
    values, errors = results["samples"]["value"].to_pandas(), []
    period = FastEngine(build_model(read_frame("rc4"))).periods()[0]
    for sample in generator.permutation(len(values))[:count]:
        runs = results["ida"].to_dataset().sel(sample=sample, record=short)[["sa", "max_drift"]]
        runs = runs.to_dataframe().query("0.005 < max_drift < 0.05").reset_index()
        run = runs.iloc[generator.integers(len(runs))]
        engine = OpenSeesEngine(build_model(read_frame("rc4"), values.loc[sample].to_dict()))
        theirs = responder(engine, records[run.record], period)(run.sa)
        errors.append(abs(run.max_drift / theirs.max_drift - 1))
        print(
            f"{sample:3} {run.record:13} {run.sa:.4f} g {run.max_drift:.6f} {errors[-1]:.4%}",
            flush=True,
        )
    median, high, worst = np.percentile(errors, [50, 95, 100])
    print(
        f"{len(short)} records: median {median:.4%}, 95th percentile {high:.4%}, most {worst:.4%}"
    )


if __name__ == "__main__":
    library.load().logFile(os.devnull, "-noEcho")
    match sys.argv[1:]:
        case ["step", frame]:
            compare(frame, "half the step", with_half_the_step)
        case ["capacities", frame]:
            compare(frame, "OpenSeesPy", in_opensees)
        case ["drifts", store]:
            drifts(store)
        case _:
            sys.exit(__doc__)
