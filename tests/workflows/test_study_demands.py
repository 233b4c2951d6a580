"""Demands in studies: what is stored of them, for one component and for two."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sidesway
from sidesway.reports.demands.sections import demand_sections
from sidesway.reports.figures import Plot, save_picture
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

TABLES = """
[surrogates]
models = []
[demands]
intensities = [0.3, 0.9]
limits = [
    { demand = "story_drifts", limit = 0.02 },
    { demand = "floor_accelerations", limit = 0.05, level = 0 },
]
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
    study = write_study(tmp_path_factory.mktemp("ida"), tables=TABLES)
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


def test_fragility_on_a_demand(ida):
    limits, records = ida.read("demand_limits"), ida.read("records")
    by_drift = sidesway.refit(ida.location, drift=0.02, slope_rule=False)
    for key in ("median", "dispersion"):
        assert limits[key][0].to_numpy() == pytest.approx(by_drift[key].to_numpy(), 1e-5)
    again = sidesway.refit(ida.location, demand="story_drifts", limit=0.02)
    xr.testing.assert_allclose(again["median"], by_drift["median"], rtol=1e-5)
    # The base's acceleration is the ground's, whatever the model.
    peaks = np.abs(records["acceleration"].to_numpy()).reshape(3, -1).max(axis=1)
    expected = np.exp(np.log(0.05 * records["sa"] / peaks).mean()).item()
    assert limits["median"][1].to_numpy() == pytest.approx(expected, 1e-5)


def test_the_pelicun_file_and_the_profiles_are_what_a_run_at_that_sa_gives(ida, command, tmp_path):
    out = tmp_path / "demands.csv"
    arguments = "export", ida.location, "--to", "pelicun-demands", "--out", out
    assert command(*arguments, "--sa", 0.3, "--json")[1]["rows"] == 12
    table = pd.read_csv(out, index_col=0)
    units = table.loc["Units", ["PID-1-1", "RID-4-1", "PFA-0-1", "PFV-4-1", "SA_0.80-0-1"]]
    assert units.tolist() == ["rad", "rad", "g", "mps", "g"]
    table = table.drop("Units").astype(float)
    (record,) = sidesway.read_records(Path(ida.location).with_name("b.txt"), units="g")
    alone = sidesway.analyze("rc4", record, sa=0.3)
    for code, name in (("PID", "story_drifts"), ("PFA", "floor_accelerations")):
        found = table.filter(like=code).to_numpy()
        assert found[1] == pytest.approx(getattr(alone, name), 0.1)
        median = ida.read("profiles")[name].sel(sa=0.3, percentile=50, component=1).to_numpy()
        assert median == pytest.approx(np.median(found[3:], axis=0), 1e-5)

    _, written, said = command(*arguments, "--sa", 60, "--json")
    assert written["collapsed"] == 12 and "are collapses" in said
    fallen = pd.read_csv(out, index_col=0).drop("Units").astype(float)
    assert (fallen.filter(like="PID").max(axis=1) >= 0.1).all() and fallen.notna().all(axis=None)
    assert fallen["PFA-0-1"].to_numpy() == pytest.approx(200 * table["PFA-0-1"].to_numpy(), 1e-4)
    assert "--sa 0.5" in command(*arguments)[2]


def test_the_typical_collapse_is_a_stored_one(ida, tmp_path):
    cube, mechanisms = ida.read("ida").sel(sample=slice(1, None)), ida.read("mechanisms")
    lowest = cube["sa"].where(cube["outcome"] == 2).argmin("run")
    stories = cube["story_drifts"].isel(run=lowest).argmax("story").to_numpy().ravel()
    assert mechanisms["collapses"][0].to_numpy().tolist() == np.bincount(stories, None, 4).tolist()
    first = mechanisms.isel(mechanism=0)
    run = cube.sel({key: first[key].item() for key in ("sample", "record", "run")})
    assert abs(first["drifts"]).max().item() == pytest.approx(run["max_drift"].item())
    # No mechanism that takes in the first story can form while its columns' feet are elastic.
    feet = first["damage"].sel(hinge=[f"column-1-{line}-bottom" for line in range(1, 5)])
    assert first["lowest"] == 1 and feet.all()
    plots = [b for section in demand_sections(ida) for b in section.blocks if isinstance(b, Plot)]
    assert [plot.name for plot in plots] == ["mechanisms", "profiles"]
    save_picture(plots[0], tmp_path / "mechanisms.svg")


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ('demand = "floor_velocities", limit = 1, level = 5', "top floor is 4"),
        ('demand = "residual_drifts", limit = 0.5', "as in 0.005 for 0.5%"),
        ('demand = "story_drifts", limit = 0.01, level = 0', "counted from 1"),
        ('demand = "residual_drift", limit = 0.01', "residual_drifts"),
    ],
)
def test_a_bad_limit_costs_no_analysis(write_study, command, tmp_path, limit, message):
    study = write_study(tmp_path, tables=f"[demands]\nlimits = [{{ {limit} }}]")
    code, _, said = command("run", study)
    assert code == 2 and "demands.limits" in said and message in said
    assert not study.with_suffix(".zarr").exists()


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
    assert "into a new store" in demand_sections(new)[0].blocks[0]
    with pytest.raises(sidesway.InputError, match="begun before"):
        sidesway.export(new.location, "pelicun-demands", tmp_path / "out.csv", sa=0.5)
    assert new.attributes["history"] == old.attributes["history"]


@pytest.mark.parametrize("engine", ["opensees", "fast"])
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
    between = 0.99 * run["floor_velocities"].sel(floor=0).max().item()
    counted = sidesway.refit(store.location, demand="floor_velocities", limit=between, level=0)
    assert counted["counted"].to_numpy().tolist() == [0, 1]
    sidesway.export(store.location, "pelicun-demands", tmp_path / "out.csv", sa=0.6)
    row = pd.read_csv(tmp_path / "out.csv", index_col=0).loc["0"].astype(float)
    assert row["PID-2-2"] == pytest.approx(
        run["story_drifts"].sel(story=2, component=2).item(), 1e-5
    )
    with pytest.raises(sidesway.InputError, match=r"from 0\.3 to 0\.6 g"):
        sidesway.export(store.location, "pelicun-demands", tmp_path / "out.csv", sa=0.2)


def test_a_plane_model_takes_no_second_component(command, tmp_path):
    arguments = "--record", "farfield:1", "--components", "geomean", "--sa", 1
    (tmp_path / "one_way.py").write_text(TOWER.replace("100.0, 100.0", "100.0, 0.0"))
    for frame, cause in (("rc4", "is plane"), (tmp_path / "one_way.py", "no mass")):
        code, _, said = command("analyze", frame, *arguments)
        assert code == 2 and "need a 3D model" in said and cause in said
