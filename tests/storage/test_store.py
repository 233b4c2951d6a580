import base64
import json
import os
import pickle
import shutil
import threading
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from sidesway.storage import claim
from sidesway.storage.errors import DamagedError, StoreError
from sidesway.storage.layout import Field, Layout
from sidesway.storage.progress import read_progress
from sidesway.storage.result import Failure, Result
from sidesway.storage.store import claim_store, open_store
from sidesway.storage.tree import Tree

ROOT = {"workflow": "ida", "study": {}, "inputs": {}}
FIELDS = {
    "x": Field("a row", "g", ["run"]),
    "code": Field("a code", dtype="int8", flags={"none": 0, "some": 1}),
}
# Five rows to a chunk, so the last of its three chunks is short.
LAYOUT = Layout(["sample", "record"], {"sample": 12, "record": 100, "run": 3}, FIELDS)
ABOUT = {"units": "1", "long_name": "something"}
DATASET = xr.Dataset(
    {
        "a": (("name", "i"), [[1.0, np.nan], [0.0, 2.0]], ABOUT),
        "nothing": ("i", [-np.nan, np.nan], ABOUT),
        "flag": ("i", [True, False], ABOUT),
        "text": ((), "زلزله", ABOUT),
        "empty": ("none", np.zeros(0), ABOUT),
    },
    coords={"name": ["b", "é"], "other": ("i", [3, 4], ABOUT)},
    attrs={"note": "kept"},
)


def results(tasks):
    return {task: Result({"x": [task, 0.5], "code": 1}) for task in tasks}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "s.zarr"
    with claim_store(path) as store:
        store.update(**ROOT)
        store.cube("cube", LAYOUT).write(results(range(1200)))
        store.write("data", DATASET)
        store.write("derived", DATASET, ["cube"], "settings")
        store.write("further", DATASET, ["derived"], "settings")
    return path


@pytest.fixture
def path(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "s.zarr")


def edit_root(path, change):
    root = json.loads((path / "zarr.json").read_text())
    change(root)
    (path / "zarr.json").write_text(json.dumps(root))


def test_plain_xarray_reads_what_was_written_without_warnings(whole):
    with warnings.catch_warnings(action="error"):
        cube, data = (xr.open_zarr(whole, group=group).load() for group in ("cube", "data"))
    np.testing.assert_array_equal(cube["x"][11, 99], [1199, 0.5, np.nan])
    assert cube["status"].attrs["flag_meanings"] == "pending done failed"
    assert all({"units", "long_name"} <= set(v.attrs) for v in cube.variables.values())
    xr.testing.assert_equal(data, DATASET)
    xr.testing.assert_equal(open_store(whole).read("cube"), cube)
    xr.testing.assert_equal(open_store(whole).read("data"), DATASET)
    assert open_store(whole).read("data").attrs == {"note": "kept"}
    part = open_store(whole).cube("cube").read(slice(4, 11), ["x"])
    xr.testing.assert_equal(part["x"], cube["x"][4:11])


def test_the_order_and_batching_of_writes_leave_no_trace(whole, tmp_path):
    with claim_store(tmp_path) as store:
        store.update(**ROOT)
        for batch in np.array_split(np.random.default_rng(0).permutation(1200), 7):
            store.cube("cube", LAYOUT).write(results(batch.tolist()))
    xr.testing.assert_identical(open_store(tmp_path).read("cube"), open_store(whole).read("cube"))


DAMAGE = {
    "missing": lambda chunk: chunk.unlink(),
    "empty": lambda chunk: chunk.write_bytes(b""),
    "cut": lambda chunk: chunk.write_bytes(chunk.read_bytes()[:-5]),
    "flipped": lambda chunk: chunk.write_bytes(chunk.read_bytes()[::-1]),
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize(
    ("chunk", "tasks"),
    [
        ("x/c/1/0/0", range(500, 1000)),
        ("code/c/2/0", range(1000, 1200)),
        ("status/c/2/0", range(1000, 1200)),
        ("checksum/c/0/0", range(500)),
    ],
)
def test_a_damaged_chunk_reads_as_pending_and_can_be_refilled(whole, path, damage, chunk, tasks):
    DAMAGE[damage](path / "cube" / chunk)
    seen = open_store(path).read("cube")
    assert np.flatnonzero(seen["status"] == 0).tolist() == list(tasks)
    assert seen["x"].where(seen["status"] == 0).isnull().all()
    with claim_store(path) as store:
        store.cube("cube").repair()
        xr.testing.assert_equal(xr.open_zarr(path, group="cube")["status"].load(), seen["status"])
        store.cube("cube").write(results(tasks))
    xr.testing.assert_identical(open_store(path).read("cube"), open_store(whole).read("cube"))


def test_a_sound_chunk_in_the_wrong_place_is_not_read(path):
    for name in (*FIELDS, "status", "attempts", "checksum"):
        shutil.copytree(path / f"cube/{name}/c/0", path / f"cube/{name}/c/1", dirs_exist_ok=True)
    assert read_progress(open_store(path)).pending == 500


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_dataset_is_refused(path, damage):
    DAMAGE[damage](path / "data/a/c/0/0")
    assert not open_store(path).holds("data")
    with pytest.raises(DamagedError, match="Run the study again"):
        open_store(path).read("data")


def test_what_was_derived_goes_before_its_source_changes(path):
    with claim_store(path) as store:
        assert store.holds("derived", "settings")
        assert not store.holds("derived", "other settings")
        store.cube("cube").write(results([0]))
    assert open_store(path).groups == ["cube", "data"]
    assert not (path / "further").exists()


def test_a_failure_is_kept_with_its_cause_until_the_task_succeeds(path):
    failure = Failure("crash", "it fell over", "last words")
    with claim_store(path) as store:
        store.cube("cube").write({1101: Result({}, failure)})
        progress = read_progress(open_store(path))
        assert progress.failures == {"sample 11, record 1": failure}
        assert (progress.done, progress.failed, progress.complete) == (1199, 1, False)
        assert store.read("cube")["x"][11, 1].isnull().all()
        store.cube("cube").write(results([1101]))
    assert read_progress(open_store(path)).complete
    assert open_store(path).read("cube")["attempts"][11, 1] == 3


def test_a_newer_format_is_refused(path):
    edit_root(path, lambda root: root["attributes"].update(format_version=2))
    with pytest.raises(StoreError, match=r"format 2 by a newer Sidesway.*Upgrade"):
        open_store(path)


def test_a_folder_of_other_things_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("years of work")
    for place in (tmp_path, tmp_path / "thesis.tex", tmp_path / "thesis.tex" / "s.zarr"):
        with pytest.raises(StoreError), claim_store(place):
            pass
    with pytest.raises(StoreError, match="no Sidesway store"):
        open_store(tmp_path / "absent.zarr")
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_an_array_with_a_pickle_codec_is_not_decoded(path, tmp_path):
    class Marker:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    def plant(root):
        node = root["consolidated_metadata"]["metadata"]["data/a"]
        node["codecs"] = [node["codecs"][0], {"name": "pickle", "configuration": {}}]
        root["attributes"]["study"] = {"frame": base64.b64encode(pickle.dumps(Marker())).decode()}

    edit_root(path, plant)
    (path / "data/a/c/0/0").write_bytes(pickle.dumps(Marker()))
    with pytest.raises(DamagedError, match="not an array that Sidesway wrote"):
        open_store(path).read("data")
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "url", ["s3://id:hush@bucket/s", "s3://bucket/s?key=hush", "ftp://a:hush@b"]
)
def test_a_url_with_a_secret_is_refused_without_repeating_it(url):
    with pytest.raises(StoreError) as caught:
        open_store(url)
    assert "hush" not in str(caught.value)


def test_a_second_writer_is_told(path):
    with claim_store(path), pytest.raises(StoreError, match="in use"), claim_store(path):
        pass


def test_a_silent_claim_from_another_machine_lapses(path, monkeypatch):
    monkeypatch.setattr(claim, "LEASE_SECONDS", 0.5)
    note = {"token": "theirs", "host": "elsewhere", "state": "running", "time": time.time() + 1e6}
    Tree(str(path)).set_note("claim", note)
    with claim_store(path) as store:
        store.update(name="ours")
    assert open_store(path).attributes["name"] == "ours"


def test_a_writer_that_was_taken_for_dead_writes_no_more(path, monkeypatch):
    monkeypatch.setattr(claim, "BEAT_SECONDS", threading.TIMEOUT_MAX)
    with claim_store(path) as store:
        Tree(str(path)).set_note("claim", {"token": "theirs", "state": "running"})
        with pytest.raises(StoreError, match="in use"):
            store.cube("cube").write({0: Result({"x": [9.0]})})
    assert open_store(path).read("cube")["x"][0, 0, 0] == 0
    assert Tree(str(path)).note("claim")["token"] == "theirs"


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_root_is_read_from_its_backup_and_mended_by_a_writer(whole, path, damage):
    DAMAGE[damage](path / "zarr.json")
    with pytest.warns(UserWarning, match="backup is read"):
        assert open_store(path).groups == open_store(whole).groups
    with pytest.warns(UserWarning, match="restored"), claim_store(path):
        pass
    assert (path / "zarr.json").read_bytes() == (whole / "zarr.json").read_bytes()


def test_a_damaged_root_with_no_backup_is_refused(path):
    for name in ("zarr.json", "backup/zarr.json"):
        (path / name).write_bytes(b"")
    with pytest.raises(StoreError, match="no backup"), claim_store(path):
        pass


def test_the_root_is_on_the_disk_before_it_replaces_the_last(path, monkeypatch):
    names = []

    def fsync(descriptor):
        names.append(json.loads((path / "zarr.json").read_text())["attributes"].get("name"))

    monkeypatch.setattr(os, "fsync", fsync)
    with claim_store(path) as store:
        store.update(name="new")
    assert names[0] is None and names[-1] == "new"


def test_a_file_that_is_busy_as_on_windows_is_waited_for(whole, path, monkeypatch):
    replace, refusals = os.replace, Counter()

    def busy(source, target):
        refusals[Path(target)] += 1
        if refusals[Path(target)] % 2:
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(os, "replace", busy)
    with claim_store(path) as store:
        store.cube("cube").write(results([0]))
    assert {path / "zarr.json", path / "cube/x/c/0/0/0"} <= set(refusals)
    assert read_progress(open_store(path)).complete


@pytest.mark.parametrize("skew", [-3600, 3600])
def test_another_machines_clock_does_not_say_whether_its_run_is_going(path, skew, monkeypatch):
    stopped, tree = threading.Event(), Tree(str(path))
    edit_root(path, lambda root: root["attributes"].update(finished=False))

    def beat():
        note = {"token": "theirs", "host": "elsewhere", "state": "running"}
        tree.set_note("claim", note | {"time": time.time() + skew})

    def keep_beating():
        while not stopped.wait(0.05):
            beat()

    beat()
    beating = threading.Thread(target=keep_beating)
    beating.start()
    try:
        assert read_progress(open_store(path)).state == "running"
    finally:
        stopped.set()
        beating.join()
    monkeypatch.setattr(claim, "LEASE_SECONDS", 0.3)
    assert read_progress(open_store(path)).state == "stopped"


@pytest.mark.parametrize(
    ("begun", "resumed", "engine", "warned"),
    [
        ("0.1.0", "0.2.0", "opensees", True),
        ("0.2.0", "0.1.0", "opensees", True),
        ("0.2.0", "0.2.0", "opensees", False),
        ("0.1.0", "0.1.0", "fast", False),
    ],
)
def test_results_that_were_corrected_since_are_warned_of(path, begun, resumed, engine, warned):
    attributes = {
        "versions": {"sidesway": begun},
        "history": [{"event": "timeout"}, {"versions": {"sidesway": resumed}}],
        "inputs": {"structure": {"engine": engine}},
    }
    edit_root(path, lambda root: root["attributes"].update(attributes))
    with warnings.catch_warnings(record=True, action="always") as caught:
        open_store(path)
    assert ["hinges lock" in str(warning.message) for warning in caught] == [True] * warned
