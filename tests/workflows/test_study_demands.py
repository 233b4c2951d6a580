"""Demands in studies: what is stored of them, for one component and for two."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sidesway
from sidesway.storage.store import claim_store, open_store
from sidesway.tasks.demands.kinds import KINDS

pytestmark = pytest.mark.filterwarnings("ignore::sidesway.InputWarning")

# Its two directions do not act on each other, so each can be run alone.
TOWER = """
import openseespy.opensees as ops

g = 9.81
ops.model("basic", "-ndm", 3, "-ndf", 3)
ops.node(0, 0.0, 0.0, 0.0)
ops.fix(0, 1, 1, 1)
ops.uniaxialMaterial("Steel01", 1, 400.0, 2e4, -0.03)
ops.uniaxialMaterial("Steel01", 2, 300.0, 4e4, -0.03)
for story in (1, 2):
    ops.node(story, 0.0, 0.0, 3.0 * story, "-mass", 100.0, 100.0, 0.0)
    ops.fix(story, 0, 0, 1)
    ops.element("zeroLength", story, story - 1, story, "-mat", 1, 2, "-dir", 1, 2)
ops.rayleigh(0.8, 0.0, 0.0, 0.0)
"""


@pytest.fixture(scope="module")
def quiet():
    """Runs a study with no report."""
    from sidesway.workflows.launch import run_plan
    from sidesway.workflows.runtime.connection import Where
    from sidesway.workflows.study.file import read_study

    def run(study, client):
        return run_plan(read_study(study).plan(), study.with_suffix(".zarr"), Where(client=client))

    return run


@pytest.fixture(scope="module")
def ida(write_study, two_workers, quiet, tmp_path_factory):
    study = write_study(tmp_path_factory.mktemp("ida"), tables="[surrogates]\nmodels = []")
    return quiet(study, two_workers)


def test_a_stored_run_has_the_demands_that_analyze_gives(ida):
    cube = ida.read("ida")
    run = cube.sel(sample=0, record="b.txt", run=3, component=1)
    (record,) = sidesway.read_records(Path(ida.location).with_name("b.txt"), units="g")
    alone = sidesway.analyze("rc4", record, sa=float(run["sa"]))
    for name in KINDS:
        assert run[name].to_numpy() == pytest.approx(getattr(alone, name), 1e-6)
    largest = cube["story_drifts"].max(["component", "story"])
    np.testing.assert_allclose(largest, cube["max_drift"], 1e-6)


def test_a_store_that_began_without_demands_and_was_cut_short_resumes(two_workers, tmp_path):
    path = tmp_path / "old.zarr"
    shutil.unpack_archive(Path(__file__).parents[1] / "storage" / "format-1.zip", path)
    before = open_store(path).read("ida")
    shutil.rmtree(path / "ida" / "status" / "c")
    with claim_store(path) as store:
        store.update(study=store.study | {"surrogates": {"models": []}})
    assert sidesway.status(path)["pending"] > 0
    after = sidesway.retry(path, client=two_workers)["ida"].to_dataset()
    assert set(after) == set(before)
    xr.testing.assert_allclose(after["max_drift"], before["max_drift"], rtol=1e-4)


def test_a_study_file_resumes_a_store_that_began_without_demands(
    write_study, two_workers, quiet, tmp_path
):
    from sidesway.workflows.launch import run_plan
    from sidesway.workflows.runtime.connection import Where
    from sidesway.workflows.study.file import read_study

    study = write_study(tmp_path, samples=0, tables="[surrogates]\nmodels = []")
    plan = read_study(study).plan()
    del plan.inputs["demands"]
    old = run_plan(plan, tmp_path / "study.zarr", Where(client=two_workers))
    new = quiet(study, two_workers)
    assert "story_drifts" not in new.read("ida")
    assert new.attributes["history"] == old.attributes["history"]


@pytest.mark.parametrize("engine", ["opensees", "auto"])
def test_two_components_at_once_are_each_as_if_alone(
    write_study, two_workers, quiet, tmp_path, engine
):
    (tmp_path / "tower.py").write_text(TOWER)
    tables = '[stripes]\nmethods = ["monte-carlo"]\nintensities = [0.3, 0.6]'
    keys = f'workflow = "stripes"\ncomponents = "rotd50"\nengine = "{engine}"'
    study = write_study(tmp_path, frame="tower.py", samples=0, study=keys, tables=tables)
    study.write_text(study.read_text().replace('"?.txt"', '"a.txt", across = "c.txt"'))
    store = quiet(study, two_workers)
    run = store.read("monte-carlo").isel(sample=0, record=0, run=1)
    scale = 0.6 / store.read("records")["sa"].item()
    assert run["max_drift"] == pytest.approx(run["story_drifts"].max().item(), 1e-6)
    for direction, name in enumerate("ac", 1):
        (record,) = sidesway.read_records(tmp_path / f"{name}.txt", units="g")
        model = {"direction": direction}
        alone = sidesway.analyze(
            tmp_path / "tower.py", record, scale=scale, model=model, engine="opensees"
        )
        assert alone.residual_drifts[0] > 1e-3
        for kind in KINDS:
            found = run[kind].sel(component=direction).to_numpy()
            assert found == pytest.approx(getattr(alone, kind), 0.01, 5e-5)


def test_a_plane_model_takes_no_second_component(command, tmp_path):
    arguments = "--record", "farfield:1", "--components", "geomean", "--sa", 1
    (tmp_path / "one_way.py").write_text(TOWER.replace("100.0, 100.0", "100.0, 0.0"))
    for frame, cause in (("rc4", "is plane"), (tmp_path / "one_way.py", "no mass")):
        code, _, said = command("analyze", frame, *arguments)
        assert code == 2 and "need a 3D model" in said and cause in said
