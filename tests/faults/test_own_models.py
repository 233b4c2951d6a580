"""Users' models that are slow or broken, and the retries that put them right."""

import json

import dask
import pytest
import xarray as xr

import sidesway
from sidesway.cluster.connect import connect
from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store
from sidesway.tasks.engines.opensees.library import available
from sidesway.workflows.launch import retry_store, run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study
from sidesway.workflows.study.repair import Repair

pytestmark = [
    pytest.mark.skipif(not available(), reason="needs OpenSeesPy"),
    pytest.mark.usefixtures("unrendered"),
]

MODEL = """
import ctypes, os
import openseespy.opensees as ops

def build(parameters):
    if parameters["strength"] > 1.001:
        {fault}
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0, 0)
    ops.node(2, 0, 3)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 0, 1, 1)
    ops.mass(2, {mass}, 0, 0)
    ops.uniaxialMaterial("Steel01", 1, 2 * parameters["strength"], 40, -0.05)
    ops.element("twoNodeLink", 1, 1, 2, "-mat", 1, "-dir", 2)
    ops.rayleigh(0.6, 0, 0, 0)
    return dict(floor_nodes=[1, 2], gravity=9.81)
"""
TABLES = """
variables.strength = { distribution = "lognormal", median = 1, log_std = 0.3 }
[ida]
runs = 4
resolution = 0.4
[surrogates]
models = []
"""


@pytest.fixture(scope="module")
def write(write_study):
    """Of the two samples, one is stronger than the mean model, and has the fault."""

    def write(folder, fault="pass", mass=1, study=""):
        path = write_study(folder, frame="model.py:build", samples=2, study=study, tables=TABLES)
        (folder / "model.py").write_text(MODEL.format(fault=fault, mass=mass))
        (folder / "c.txt").unlink()
        return path

    return write


@pytest.fixture(scope="module")
def sound(write, two_workers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    plan = read_study(write(folder)).plan()
    return run_plan(plan, folder / "s.zarr", Where(client=two_workers)).read("ida")


def results(cube):
    return cube.drop_vars(["attempts", "checksum"])


def test_an_analysis_that_outlasts_the_worker_time_to_live(write, sound, tmp_path):
    # Dask allows ten missed heartbeats, 5 s, however short the setting. This call holds the GIL.
    # Were the worker given up, its child would be ended, and would never wake.
    slept, woke = (repr(str(tmp_path / name)) for name in ("slept", "woke"))
    nap = f"os.mkdir({slept}), ctypes.PyDLL(None).sleep(9), os.mkdir({woke})"
    plan = read_study(write(tmp_path / "study", f"os.path.isdir({slept}) or ({nap})")).plan()
    with dask.config.set({"distributed.scheduler.worker-ttl": "2s"}), connect(workers=1) as client:
        store = run_plan(plan, tmp_path / "s.zarr", Where(client=client))
    assert (tmp_path / "woke").exists()
    xr.testing.assert_identical(store.read("ida"), sound)


def test_a_time_out_is_a_failure_and_a_longer_one_is_recorded(write, sound, two_workers, tmp_path):
    hang = tmp_path / "hang"
    hang.touch()
    fault = f"os.path.exists({str(hang)!r}) and ctypes.PyDLL(None).sleep(600)"
    study, where = (
        write(tmp_path / "study", fault, study="task_timeout = 4"),
        Where(client=two_workers),
    )
    store = run_plan(read_study(study).plan(), tmp_path / "s.zarr", where)
    assert read_progress(store).causes == {"timeout": 2}
    hang.unlink()
    store = retry_store(store.location, where, amend=Repair(timeout=100))
    xr.testing.assert_identical(results(store.read("ida")), results(sound))
    assert store.study["study"]["task_timeout"] == 100
    assert [entry["event"] for entry in store.attributes["history"]] == ["run", "timeout", "retry"]
    assert store.attributes["history"][-1]["tasks"] == 2


def test_a_crash_exits_1_and_a_repaired_model_finishes_it(
    write, sound, two_workers, tmp_path, command
):
    study = write(tmp_path, "print('so long', flush=True); os.abort()")
    store, model = tmp_path / "study.zarr", f"{tmp_path}/model.py:build"

    options = ["--scheduler", two_workers.scheduler.address, "--json"]
    code, answer, errors = command("run", study, *options)
    assert (code, answer["done"], answer["failed"], answer["complete"]) == (1, 4, 2, False)
    assert "so long" in answer["failures"][0]["log"] and "sidesway retry" in errors
    assert "incomplete" in (tmp_path / answer["report"]).read_text().lower()
    with pytest.warns(UserWarning, match="incomplete"):
        assert sidesway.open(store)["ida"]["collapse_sa"].count() == 4

    write(tmp_path, mass=2)
    code, _, errors = command("retry", store, "--model", model, *options)
    assert code == 2 and "another structure" in errors
    write(tmp_path)
    code, _, errors = command("run", study, *options)
    assert code == 2 and "retry --model" in errors
    code, answer, _ = command("retry", store, "--model", model, *options)
    assert (code, answer["done"]) == (0, 6)
    repaired = open_store(store)
    xr.testing.assert_identical(results(repaired.read("ida")), results(sound))
    assert "os.abort" in json.dumps(repaired.attributes["history"])
    assert "model was replaced" in repaired.attributes["warnings"][-1]
