"""What a study costs besides its kernel: overhead, a second worker, start-up and memory.

Usage: python benchmarks/study.py [overhead] [startup] [memory] [full]. Run it on an idle machine.

Set SIDESWAY_BASELINE to the Python of another install, to time that side by side.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from whole_study import SIDESWAY, environment, peaks

import sidesway
from sidesway.cluster.connect import connect
from sidesway.workflows.ida.cube import curve_job, trace_curves
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study

SAMPLES = 4
SCRIPT = Path(__file__).resolve().parents[1] / "examples/scripts/frame.tcl"
PYTHONS = {"this": sys.executable}
if "SIDESWAY_BASELINE" in os.environ:
    PYTHONS["baseline"] = os.environ["SIDESWAY_BASELINE"]


def overhead(folder):
    """Each share is of one run's own time, since a machine's pace varies from run to run."""
    plan, elapsed = read_study("rc4", samples=SAMPLES).plan(), []
    for workers in (1, 2):
        run, kernel, coordinator = on_cluster(plan, folder / f"{workers}.zarr", workers)
        available = workers * run["seconds"]
        elapsed.append(run["seconds"])
        print(
            f"rc4, {run['tasks']} curves, {workers} worker(s): {run['seconds']:.1f} s\n"
            f"  workers' time outside the kernel  {1 - kernel / available:.1%}\n"
            f"  workers' time outside their tasks {1 - run['task_seconds'] / available:.1%}\n"
            f"  coordinator's CPU, against theirs {coordinator / available:.1%}"
        )
    print(f"two workers against one: {elapsed[0] / elapsed[1]:.2f} times")


def on_cluster(plan, store, workers):
    """A warm cluster's run, its CPU seconds in the kernel, and those of this process."""

    def curves_only(run):
        trace_curves(run, "ida", curve_job(run.store), run.store.read("samples"))

    def warm_and_time(dask_worker):
        from sidesway.tasks.engines.fast.running import Running
        from sidesway.workflows.ida import job  # noqa: F401
        from sidesway.workflows.runtime import on_worker  # noqa: F401

        sidesway.analyze("rc4", "farfield:1a", sa=0.1)
        advance, dask_worker.kernel_seconds = Running.advance, 0.0

        def timed(*arguments, **named):
            start = time.thread_time()
            converged = advance(*arguments, **named)
            dask_worker.kernel_seconds += time.thread_time() - start
            return converged

        Running.advance = timed

    with connect(workers=workers) as client:
        client.run(warm_and_time)
        start = time.process_time()
        done = run_plan(plan, store, Where(client=client), execute=curves_only)
        own = time.process_time() - start
        kernel = sum(client.run(lambda dask_worker: dask_worker.kernel_seconds).values())
    return done.attributes["history"][-1], kernel, own


def startup(folder):
    caches = {"NUMBA_CACHE_DIR": folder / "compiled", "PYTHONPYCACHEPREFIX": folder / "bytecode"}
    variables = environment(**caches)

    def seconds(python, arguments):
        """On the clock, and of the processor."""
        command = [python, *SIDESWAY[1:], *arguments]
        start, before = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, env=variables, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - start, sum(os.times()[2:4]) - before

    def show(title, arguments, repeats, names=tuple(PYTHONS)):
        times = [[seconds(PYTHONS[name], arguments) for name in names] for _ in range(repeats)]
        wall, cpu = np.median(times, axis=0).T
        each = [f"{n} {w:.2f} s ({c:.2f} CPU)" for n, w, c in zip(names, wall, cpu, strict=True)]
        ratio = f": {wall[0] / wall[1]:.2f} times ({cpu[0] / cpu[1]:.2f})" if names[1:] else ""
        print(f"  {title:26}{', '.join(each)}{ratio}")

    shaking = ["--record", "farfield:1a", "--sa", "1"]
    print("start-up")
    show("analyze rc4, cold", ["analyze", "rc4", *shaking], 1)
    show("analyze rc4, warm", ["analyze", "rc4", *shaking], 7)
    show("analyze a script, first", ["analyze", SCRIPT, *shaking], 1, ["this"])
    show("analyze a script, warm", ["analyze", SCRIPT, *shaking], 3, ["this"])
    show("--help", ["--help"], 3)


def full(folder):
    """The whole of rc4, from the command to the report, with the kernel compiled."""
    seconds = []
    for name, python in PYTHONS.items():
        command, store = [python, *SIDESWAY[1:]], folder / f"{name}.zarr"
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
        run([*command, "analyze", "rc4", "--record", "farfield:1a", "--sa", "1"])
        start = time.perf_counter()
        run([*command, "run", "rc4", "--store", store])
        seconds.append(time.perf_counter() - start)
        size = sum(file.stat().st_size for file in store.rglob("*") if file.is_file())
        print(f"rc4, {name}: {seconds[-1]:.0f} s, and a store of {size / 1e6:.0f} MB", flush=True)
    if seconds[1:]:
        print(f"this is {seconds[1] / seconds[0]:.2f} times as fast")


def memory(folder):
    study = folder / "study.toml"
    study.write_text(
        '[study]\nframe = "rc4"\nrecords = ["farfield:1a", "farfield:2a", "farfield:3a"]\n'
        "[surrogates]\nmodels = []\n[audit]\ncount = 0\n"
    )
    print("whole command, three records, two workers")
    for samples in (20, 200):
        arguments = ["run", study, "--samples", str(samples), "--workers", "2"]
        start, quiet = time.perf_counter(), subprocess.DEVNULL
        process = psutil.Popen([*SIDESWAY, *arguments], stdout=quiet, stderr=quiet)
        coordinator, worker = peaks(process)
        print(
            f"  {samples:3} samples  {time.perf_counter() - start:5.1f} s; peak memory "
            f"{coordinator / 1e6:.0f} MB in the coordinator, {worker / 1e6:.0f} MB in a worker"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (overhead, startup, memory, full)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
