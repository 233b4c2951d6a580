"""Which of the slow libraries each quick start loads. Imports inside functions serve only this."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import sidesway

ROOT = Path(__file__).parents[2]
SLOW = """dask distributed h5py llvmlite matplotlib numba numpy numpy.f2py openpyxl openseespy
pandas pydantic scipy scipy.optimize scipy.sparse scipy.stats sklearn xarray zarr"""
ANALYZE = "h5py llvmlite numpy pydantic scipy scipy.sparse"
STORE = "numpy pandas pydantic xarray zarr"


def loaded(code, folder=None):
    program = f"import atexit, sys; atexit.register(lambda: print('\\n', *sys.modules)); {code}"
    printed = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=folder)
    return set(printed.splitlines()[-1].split()) & set(SLOW.split())


def command(line):
    return f"sys.argv[1:] = {line.split()}; from sidesway.cli.main import main; main()"


def test_a_deferred_part_of_numpy_still_works():
    code = "import sidesway.cluster.processes as p, numpy; p.defer_numpy_tools(); numpy.f2py.main"
    assert "numpy.f2py" in loaded(code)


def test_help():
    assert not loaded(command("--help"))


def test_status(tmp_path):
    zipfile.ZipFile(ROOT / "tests/storage/format-1.zip").extractall(tmp_path / "store")
    assert {"zarr"} <= loaded(command("status store"), tmp_path) <= set(STORE.split())


@pytest.mark.parametrize("model", ["rc4", "examples/scripts/frame.tcl"])
def test_a_warm_analyze(model):
    sidesway.analyze(ROOT / model if "." in model else model, "farfield:1a", sa=1)
    found = loaded(command(f"analyze {model} --record farfield:1a --sa 1"), ROOT)
    assert {"llvmlite"} <= found <= set(ANALYZE.split())


@pytest.mark.parametrize(
    ("modules", "allowed"),
    [
        ("cluster.worker workflows.runtime.on_worker workflows.ida.job", "dask distributed"),
        ("cluster.serve workflows.study.structure tasks.engines.own.check", ""),
    ],
    ids=["worker", "child"],
)
def test_other_processes(modules, allowed):
    found = loaded("; ".join(f"import sidesway.{module}" for module in modules.split()))
    assert {"numpy"} <= found <= {"numpy", "pydantic", *allowed.split()}
