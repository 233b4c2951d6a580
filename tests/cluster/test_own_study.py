"""A study of a model that misbehaves in a different way in each sample."""

import os
import subprocess
import sys

import numpy as np
import xarray as xr

from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store

MODEL = """
import os, sys, time
import openseespy.opensees as ops
from statistics import NormalDist

def hoard():
    kept = []
    while True:
        kept.append(b"x" * 20_000_000)
        time.sleep(0.02)

def flood():
    while True:
        print("last words" * 100_000)

FAULTS = [lambda: 1 / 0, sys.exit, os.abort, lambda: time.sleep(999), hoard, flood]

def build(parameters):
    # A Latin hypercube of six puts one sample in each sixth of the range.
    if BROKEN and parameters["u"] != 0:
        print("last words")
        FAULTS[int(6 * NormalDist().cdf(parameters["u"]))]()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0); ops.fix(0, 1); ops.node(1, 0.0, "-mass", 1.0)
    ops.uniaxialMaterial("Steel01", 1, 2.0, 100.0, -0.05)
    ops.element("zeroLength", 1, 0, 1, "-mat", 1, "-dir", 1)
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
    return {"floor_nodes": [0, 1], "gravity": 9.81, "story_heights": [3.0]}
"""
STUDY = """
[study]
frame = "model.py:build"
records = ["pulse.txt"]
task_timeout = 10
[sampling]
samples = 6
variables.u = { distribution = "normal", mean = 0, std = 1 }
"""


def test_each_fault_fails_its_own_task_and_a_repair_finishes_the_study(
    tmp_path, command, two_workers, unrendered, monkeypatch
):
    def read():
        return xr.open_zarr(tmp_path / "own.zarr", group="ida").load().squeeze("record")

    (tmp_path / "model.py").write_text(f"BROKEN = True{MODEL}")
    (tmp_path / "study.toml").write_text(STUDY)
    rows = "".join(f"{i / 100},{0.5 * (0 < i < 40)}\n" for i in range(99))
    (tmp_path / "pulse.txt").write_text(f"time (s),acceleration (g)\n{rows}")
    monkeypatch.chdir(tmp_path)
    arguments = "-m sidesway.cli.main run study.toml --store own.zarr --workers=1 --json"
    first = subprocess.run(
        [sys.executable, *arguments.split()],
        env={**os.environ, "SIDESWAY_MEMORY_LIMIT": "0.4"},
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert first.returncode == 1, first.stderr
    assert len(first.stdout + first.stderr) < 20_000
    failures = read_progress(open_store(tmp_path / "own.zarr")).failures.values()
    causes = sorted(failure.cause for failure in failures)
    assert causes == ["crash", "error", "exit", "flood", "memory", "timeout"]
    assert all("last words" in failure.log for failure in failures)
    cube = read()
    assert cube.status.values.tolist() == [1, 2, 2, 2, 2, 2, 2]
    assert np.isnan(cube.collapse_sa[1:]).all()

    (tmp_path / "model.py").write_text(f"BROKEN = False{MODEL}")
    arguments = "retry own.zarr --model model.py:build --task-timeout 300 --json --scheduler"
    code, answer, errors = command(*arguments.split(), two_workers.scheduler.address)
    assert (code, answer["done"]) == (0, 7), errors
    assert read().collapse_sa.values.tolist() == [float(cube.collapse_sa[0])] * 7
