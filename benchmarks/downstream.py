"""What follows the cube, the report included, as a share of the full rc4 study's time.

Usage: python benchmarks/downstream.py [STORE]. Run it on an idle machine.

STORE is a finished rc4 study from this machine. Without one the study is run first, which takes
minutes. All that a copy derives from its cube is dropped and made again, on new workers, so
that their imports count too.
"""

import shutil
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import sidesway
from sidesway.cluster.connect import connect
from sidesway.storage.store import claim_store, open_store
from sidesway.workflows.launch import retry_store
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.tracker import Watcher

INPUTS = ("records", "samples", "ida")


class Stopwatch(Watcher):
    def __init__(self):
        self.starts = {}

    def advanced(self, progress):
        if progress.stage and progress.stage not in INPUTS:
            self.starts.setdefault(progress.stage, time.perf_counter())


def main(folder):
    store = folder / "rc4.zarr"
    if len(sys.argv) > 1:
        shutil.copytree(sys.argv[1], store)
    else:
        sidesway.run("rc4", store=store)
    history = open_store(store).attributes["history"]
    analyses = sum(event.get("analysis_seconds", 0) for event in history)
    pace = analyses / sum(event.get("tasks", 0) for event in history)
    analyses = pace * open_store(store).cube("ida").layout.count
    with claim_store(store) as claimed:
        for group in set(claimed.groups).difference(INPUTS):
            claimed.drop(group)
    watch = Stopwatch()
    with connect() as client:
        retry_store(store, Where(client=client), watch)
        watch.starts["report"] = time.perf_counter()
        sidesway.report(store)
        watch.starts["end"] = time.perf_counter()
    seconds = {name: stop - start for (name, start), (_, stop) in pairwise(watch.starts.items())}
    downstream = sum(seconds.values())
    for name, value in (seconds | {"downstream": downstream, "analyses": analyses}).items():
        print(f"{name:<12}{value:7.1f} s")
    print(
        f"Downstream is {downstream / (downstream + analyses):.1%} of the study (goal: under 10%)."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
