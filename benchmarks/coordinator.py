"""How many workers one coordinator can feed, by how many curves it hands out and stores.

Usage: python benchmarks/coordinator.py [fast] [whole] [slow]. One real worker returns made-up
curves at once. The coordinator is told that there are 1,000, and that each curve took its usual
time, so it sizes its batches and keeps them in flight as it would for those. The scheduler runs in
its process, so the CPU time counted is that of both, with the dashboard and the final read-back.
"""

import resource
import sys
import tempfile
import time
from unittest.mock import patch

import numpy as np

from sidesway.cluster.connect import connect
from sidesway.storage.layout import Field, Layout
from sidesway.workflows.ida.cube import FIELDS, curve_job
from sidesway.workflows.ida.job import CurveJob
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.dispatch import Dispatch
from sidesway.workflows.runtime.pace import Pace
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.study.file import read_study

WORKERS = 1000
RECORDS, RUNS, VARIABLES = 44, 15, 12
SIZES = {"record": RECORDS, "run": 31, "component": 1, "story": 4, "floor": 5}
# A four-story frame's: 18 numbers a run.
DEMANDS = {
    name: Field(name, dims=["run", "component", along], dtype="float32")
    for name, along in {
        "story_drifts": "story",
        "residual_drifts": "story",
        "floor_accelerations": "floor",
        "floor_velocities": "floor",
    }.items()
}
CURVE = ("sa", "max_drift", "outcome", "collapse_sa", "collapse_cause", "resolution")


class Job:
    charted = CurveJob.charted

    def __init__(self, together):
        self.together = together

    def __call__(self, rows):
        # Random numbers, since real results do not compress much either.
        random, count = np.random.default_rng().random, len(rows)
        arrays = {
            **{name: random((count, RUNS)) for name in ("sa", "max_drift")},
            **{name: random(count) for name in ("collapse_sa", "resolution")},
            "outcome": np.ones((count, RUNS), np.int8),
            "collapse_cause": np.ones(count, np.int8),
            **{name: random((count, RUNS, 1, SIZES[f.dims[-1]])) for name, f in DEMANDS.items()},
        }
        return [dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=True)]


def measure(client, title, samples, curve_seconds, together, *, midway):
    """`midway` sizes the batches as in a study that has neither just begun nor nearly ended."""
    fields = {name: FIELDS[name] for name in CURVE} | DEMANDS
    layout = Layout(["sample", "record"], {"sample": samples, **SIZES}, fields)
    note, size, batches = Pace.note, Pace.size, []

    def execute(run):
        run.fill("ida", layout, Job(together), lambda tasks: np.ones((len(tasks), 1 + VARIABLES)))
        assert np.all(run.tracker.status["ida"] == 1)

    def timed(pace, tasks, _):
        batches.append(tasks)
        # A lane that is alone takes as long as all eight.
        note(pace, tasks, max(tasks, min(together, 8)) * curve_seconds)

    def sized(pace, count, left, threads):
        if not midway:
            return size(pace, count, left, threads)
        note(pace, together, together * curve_seconds)
        return size(pace, count, 10**9, threads)

    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(Dispatch, "_census", lambda _: WORKERS),
        patch.multiple(Pace, note=timed, size=sized),
    ):
        cpu = time.process_time()
        run_plan(Plan("ida", "made-up", {}, {}), folder, Where(client=client), execute=execute)
        rate = layout.count / (time.process_time() - cpu)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(
        f"{title}: {layout.count:,} curves of {curve_seconds:g} s, in {len(batches):,} batches of "
        f"up to {max(batches)}\n  {rate:,.0f} curves a CPU second, in {peak:.0f} MB: one core "
        f"feeds {rate * curve_seconds:,.0f} workers"
    )


def rc4_curve():
    """What one of rc4's curves takes on this machine, which is the hardest pace to keep up with."""
    plan = read_study("rc4", samples=1).plan()
    job, mean = curve_job(plan), plan.datasets["samples"]["value"].to_numpy()[0]
    rows = np.array([[record, *mean] for record in range(RECORDS)])
    list(job(rows[:1]))
    start = time.process_time()
    list(job(rows))
    return round((time.process_time() - start) / RECORDS, 4)


CASES = {
    "fast": ("the fast engine, midway through a long study", 10_000, None, 1, True),
    "whole": ("the fast engine, in a short study from start to end", 10_000, None, 1, False),
    "slow": ("OpenSeesPy", 20, 60, 1, True),
}


if __name__ == "__main__":
    with connect(workers=1) as client:
        for name in sys.argv[1:] or CASES:
            title, samples, seconds, together, midway = CASES[name]
            measure(client, title, samples, seconds or rc4_curve(), together, midway=midway)
