"""The ida workflow, from a study file to its store."""

import shutil
from importlib.util import find_spec

import numpy as np
import pytest
import xarray as xr

import sidesway
from sidesway.storage.store import open_store
from sidesway.tasks.engines.fast.engine import FastEngine
from sidesway.tasks.frames.build import build_model
from sidesway.tasks.frames.file import read_frame
from sidesway.tasks.ida.capacity import Cause
from sidesway.tasks.motions.read import read
from sidesway.tasks.motions.spectra import spectrum
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.file import read_study

pytestmark = pytest.mark.usefixtures("unrendered")

QUICK = "[surrogates]\nmodels = []\n"


@pytest.fixture(scope="module")
def first(write_study, two_workers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    study = write_study(folder, study="time_step = 0.005", tables=QUICK)
    return folder, sidesway.run(study, client=two_workers)


@pytest.fixture
def folder(first, tmp_path):
    """The study, moved elsewhere with its finished store."""
    return shutil.copytree(first[0], tmp_path / "moved")


def resume(folder, where, old="", new=""):
    study = folder / "study.toml"
    study.write_text(study.read_text().replace(old, new))
    return run_plan(read_study(study).plan(), folder / "study.zarr", where)


def test_a_stored_point_is_the_sample_under_the_record_scaled_at_the_mean_period(first):
    folder, tree = first
    frame, [record] = read_frame("rc4"), read(folder / "b.txt", units="g")
    own_sa = spectrum(record, FastEngine(build_model(frame)).periods()[0])[0]
    engine = FastEngine(build_model(frame, tree["samples"]["value"][2].to_series().to_dict()))
    point = tree["ida"].to_dataset().sel(sample=2, record="b.txt", run=2)
    expected = engine.respond(record, float(point["sa"]) / own_sa, dt=0.005)
    assert point["max_drift"] == pytest.approx(expected.max_drift, rel=1e-9)
    assert tree["samples"]["value"].shape == (4, 12)
    assert (tree["samples"]["value"][0] == 1).all()
    assert (tree["ida"]["resolution"] <= 0.05).all()
    assert tree.attrs["complete"] and (folder / tree.attrs["report"]).is_file()


def test_the_store_names_the_solver_and_not_only_its_wrapper(first):
    solver = find_spec("openseespylinux") or pytest.skip("needs OpenSeesPy on Linux")
    assert first[1].attrs["versions"][solver.name] == "3.7.1.2"


def test_every_group_opens_in_plain_xarray_with_units_and_names(first, recwarn):
    folder, tree = first
    assert {"samples", "records", "ida", "models", "pushover", "fragility"} <= set(tree.children)
    for group in tree.children:
        plain = xr.open_zarr(folder / "study.zarr", group=group).load()
        xr.testing.assert_equal(plain, tree[group].to_dataset())
        assert all({"units", "long_name"} <= set(v.attrs) for v in plain.variables.values())
    assert not [warning for warning in recwarn if warning.category is not ResourceWarning]


def test_a_finished_study_resumes_without_a_cluster(folder, first):
    # No cluster can have no workers, so asking for one would raise.
    store = resume(folder, Where(workers=0), "time_step", "task_timeout = 5\ntime_step")
    xr.testing.assert_identical(store.read("ida"), first[1]["ida"].to_dataset())


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("samples = 3", "samples = 4", "sampling.samples was 3, and is now 4"),
        ("0.005", "0.004\nseed = 1", "study.seed was 0, and is now 1\n  study.time_step was"),
        ("[surrogates]", "[ida]\nslope_rule = false\n[surrogates]", "ida.slope_rule was True"),
        ("?.txt", "[ab].txt", "records.c.txt was removed"),
        ('"rc4"', '"steel4"', "structure.frame"),
    ],
)
def test_changed_inputs_are_refused_by_name(folder, old, new, named):
    before = (folder / "study.zarr/zarr.json").read_bytes()
    with pytest.raises(sidesway.InputError, match=named):
        resume(folder, Where(workers=0), old, new)
    assert (folder / "study.zarr/zarr.json").read_bytes() == before


def test_a_record_whose_values_changed_is_refused(folder):
    np.savetxt(folder / "a.txt", np.loadtxt(folder / "a.txt") * [1, 1.01])
    with pytest.raises(sidesway.InputError, match=r"records\.a\.txt has changed"):
        resume(folder, Where(workers=0))


def test_downstream_settings_recompute_in_place_and_fresh_samples_add_curves(folder, two_workers):
    old = open_store(folder / "study.zarr")
    limits, chunk = old.read("limits"), folder / "study.zarr/ida/sa/c/0/0/0"
    written = chunk.stat().st_mtime_ns
    new = "models = []\nfresh_samples = 2\n[fragility]\ndrift_limits = [0.015]"
    store = resume(folder, Where(client=two_workers), "models = []", new)
    assert not store.read("limits").equals(limits)
    assert chunk.stat().st_mtime_ns == written
    assert store.attributes["history"][-1]["tasks"] == 6
    assert store.read("fresh")["collapse_sa"].count() == 6
    assert not np.isin(store.read("fresh_samples")["z"], store.read("samples")["z"]).any()


def test_a_sample_that_cannot_stand_has_collapsed_at_zero(write_study, two_workers, tmp_path):
    tables = """
        variables.column_stiffness = { distribution = "normal", mean = 0.5, std = 1 }
        variables.beam_stiffness = { distribution = "normal", mean = 0.5, std = 1 }
        correlation = [[1, 0.99], [0.99, 1]]
    """
    study = write_study(tmp_path, frame="portal.toml", samples=4, tables=tables + QUICK)
    tree = sidesway.run(study, client=two_workers)
    fallen = tree["models"]["period"].isnull()
    assert 0 < fallen.sum() < 4
    assert (tree["ida"]["status"] == 1).all()
    assert ((tree["ida"]["collapse_cause"] == Cause.GRAVITY) == fallen).all()
    assert ((tree["ida"]["collapse_sa"] == 0) == fallen).all()
    assert (tree["models"]["clipped"] == (tree["samples"]["value"] < 0.01)).all()


def test_declared_variables_keep_their_correlation_beside_the_hinge_factors(write_study, tmp_path):
    tables = """
        hinge_factors = true
        variables.mass = { distribution = "normal", mean = 1, std = 0.1 }
        variables.damping = { distribution = "lognormal", median = 1, log_std = 0.5 }
        correlation = [[1, -0.6], [-0.6, 1]]
    """
    plan = read_study(write_study(tmp_path, samples=4000, tables=tables)).plan()
    values = plan.datasets["samples"]["value"].to_pandas()
    assert values.shape == (4001, 14)
    assert values.corr().loc["mass", "damping"] == pytest.approx(-0.6, abs=0.02)
    assert values.corr().loc["mass", "beam_energy"] == pytest.approx(0, abs=0.04)
    logs = np.log(values).corr()
    assert logs.loc["beam_stiffness", "column_stiffness"] == pytest.approx(0.9, abs=0.01)
