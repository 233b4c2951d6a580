"""Stores of format 1 must open and resume in every later release. Never make these again."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sidesway
from sidesway.storage.store import open_store
from sidesway.tasks.ida.capacity import capacities
from sidesway.tasks.ida.settings import IdaSettings
from sidesway.tasks.motions.dataset import fingerprint, from_dataset
from sidesway.workflows.launch import retry_store
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.study.stored import stored_structure

pytestmark = pytest.mark.filterwarnings("ignore::sidesway.InputWarning")

# Each workflow's tasks, and some of its groups.
STORES = {
    "ida": (63, {"samples", "records", "ida", "pushover", "fragility", "surrogates"}),
    "stripes": (48, {"monte-carlo", "pilot", "adaptive", "hdmr", "stripes"}),
    "reliability": (52, {"evaluations", "reliability"}),
    "regression": (0, {"table", "regression", "sweep"}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format")
    shutil.unpack_archive(Path(__file__).with_name("format-1.zip"), folder / "ida.zarr")
    shutil.unpack_archive(Path(__file__).with_name("format-1-workflows.zip"), folder)
    return folder


@pytest.mark.parametrize("workflow", STORES)
def test_it_opens_whole(folder, workflow):
    path, (done, groups) = folder / f"{workflow}.zarr", STORES[workflow]
    tree = sidesway.open(path)
    assert tree.attrs["format_version"] == 1 and tree.attrs["complete"]
    assert groups <= set(tree.children)
    assert sidesway.status(path)["done"] == done
    for group in tree.children:
        xr.testing.assert_equal(xr.open_zarr(path, group=group).load(), tree[group].to_dataset())


def test_its_contents_still_mean_the_same(folder):
    store = open_store(folder / "ida.zarr")
    cube, rules = store.read("ida"), IdaSettings(**store.study["ida"])
    sa, cause = capacities(cube["sa"], cube["max_drift"], cube["outcome"], rules)
    np.testing.assert_array_equal(sa, cube["collapse_sa"])
    np.testing.assert_array_equal(cause, cube["collapse_cause"])
    records = from_dataset(store.read("records"))
    assert {record.name: fingerprint(record) for record in records} == store.inputs["records"]
    period = stored_structure(store).engine().periods()[0]
    assert period == pytest.approx(float(store.read("records")["period"]))


@pytest.mark.parametrize("workflow", STORES)
def test_it_can_be_reported_on(folder, workflow, command):
    code, answer, _ = command("report", folder / f"{workflow}.zarr", "--json")
    assert code == 0 and Path(answer["report"]).is_file()


@pytest.mark.parametrize("workflow", ["ida", "stripes"])
def test_it_resumes_with_no_analysis_repeated(folder, workflow, two_workers, tmp_path):
    before = open_store(folder / f"{workflow}.zarr")
    after = retry_store(shutil.copytree(before.location, tmp_path / "s"), Where(client=two_workers))
    assert after.attributes.get("history") == before.attributes.get("history")
    for cube in before.cubes:
        xr.testing.assert_identical(after.read(cube), before.read(cube))
