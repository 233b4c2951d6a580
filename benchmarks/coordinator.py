"""How many curves a second the coordinator can hand out and store, when they cost nothing.

Usage: python benchmarks/coordinator.py. The scheduler runs in the coordinator's process, so the
CPU time counted is that of both.
"""

import resource
import tempfile
import time

import numpy as np

from sidesway.cluster.connect import connect
from sidesway.storage.layout import Layout
from sidesway.storage.progress import read_progress
from sidesway.workflows.ida.cube import FIELDS
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime import dispatch
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.plan import Plan

RECORDS, RUNS, VARIABLES = 44, 15, 12
CURVE_SECONDS = 0.12


def job(rows):
    # Random numbers, since real results do not compress much either.
    rng = np.random.default_rng(0)
    for _ in rows:
        sa, drift = rng.random((2, RUNS)).tolist()
        capacity = {"collapse_sa": sa[0], "collapse_cause": 1, "resolution": sa[1]}
        yield {"sa": sa, "max_drift": drift, "outcome": [1] * RUNS, **capacity}


def measure(client, samples, batch):
    """Curves for each second of this process's CPU time."""
    sizes = {"sample": samples, "record": RECORDS, "run": 31}

    def execute(run):
        layout = Layout(["sample", "record"], sizes, FIELDS)
        run.fill("ida", layout, job, lambda tasks: np.ones((len(tasks), 1 + VARIABLES)))

    dispatch.MOST_TASKS_PER_BATCH = batch
    with tempfile.TemporaryDirectory() as folder:
        wall, cpu = time.perf_counter(), time.process_time()
        store = run_plan(
            Plan("ida", "trivial", {}, {}), folder, Where(client=client), execute=execute
        )
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
        assert read_progress(store).done == samples * RECORDS
    rate = samples * RECORDS / cpu
    print(
        f"{samples:6,} samples × {RECORDS}, up to {batch:3} to a batch: {wall:5.1f} s, "
        f"{rate:6,.0f} curves a CPU second, peak memory {peak:.0f} MB"
    )
    return rate


def main():
    largest, usual = dispatch.MOST_TASKS_PER_BATCH, round(dispatch.BATCH_SECONDS / CURVE_SECONDS)
    # As many batches in flight as 32 workers would have, so that they arrive in groups.
    dispatch.BATCHES_PER_THREAD *= 32
    with connect(workers=1) as client:
        measure(client, 1000, largest)
        measure(client, 10_000, largest)
        # Trivial tasks fill large batches. Real ones come in smaller batches, which cost more.
        fast, single = measure(client, 200, usual), measure(client, 30, 1)
    print(f"One core feeds {fast * CURVE_SECONDS:,.0f} workers at {CURVE_SECONDS:g} s a curve,")
    print(f"or {single * 60:,.0f} workers at a minute a curve.")


if __name__ == "__main__":
    main()
