"""Studies from Python: without a file, on any form of cluster, and what comes back."""

import io
import json
import pickle
import shutil
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pydantic
import pytest
import xarray as xr
from matplotlib.figure import Figure

import sidesway
from sidesway.arguments import planned

pytestmark = [
    pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning"),
    pytest.mark.usefixtures("unrendered"),
]


@pytest.fixture(scope="module")
def file(write_study, tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("python"), samples=0)


@pytest.fixture(scope="module")
def tables(file):
    return {
        "study": {"frame": "rc4", "records": [{"path": file.parent / "?.txt", "units": "g"}]},
        "sampling": {"samples": np.int64(0)},
        "audit": {"count": 0},
    }


@pytest.fixture(scope="module")
def results(file, tables, two_workers):
    return sidesway.run(tables, store=file.parent / "tower.zarr", client=two_workers.cluster)


def test_a_dict_or_an_object_is_the_study_that_its_file_is(file, tables):
    @dataclass
    class Fields:
        study: object
        sampling: object
        audit: object
        hazard: object = None

    model = pydantic.create_model("Model", **dict.fromkeys(tables, (dict, ...)))
    nested = Fields(**{name: SimpleNamespace(**table) for name, table in tables.items()})
    expected = planned(file, None, None, None)[0].inputs
    for study in (tables, nested, model(**tables)):
        plan, store = planned(study, None, None, None)
        assert (plan.inputs, str(store)) == (expected, "study.zarr")


def test_mistakes_are_named_and_leave_no_store(tables, tmp_path):
    store, records = tmp_path / "a.zarr", sidesway.read_records("farfield:1a")
    for study, words in [
        (tables | {"sampling": {"sampels": 1}}, "sampling: unknown key 'sampels'"),
        ({"study": {"frame": "rc4", "records": records}}, "by name or path"),
        (["rc4"], "list is not a study"),
    ]:
        with pytest.raises(sidesway.InputError, match=words):
            sidesway.run(study, store=store)
    with pytest.raises(sidesway.ClusterError, match="as workers"):
        sidesway.run(tables, store=store, client=4)
    with pytest.raises(sidesway.ClusterError, match="use run"):
        sidesway.submit(tables, store=store, client=None)
    with pytest.raises(sidesway.StoreError, match="names no store"):
        sidesway.status(xr.DataTree())
    assert not store.exists()


def test_results_are_still_a_tree(results):
    assert isinstance(results, xr.DataTree) and isinstance(results, sidesway.Results)
    assert results.attrs["complete"] and results["ida"].collapse_sa.shape == (1, 3)
    assert pickle.loads(pickle.dumps(results)).identical(results)
    part = results.isel(record=0)
    assert repr(part) and "collapse_sa" in repr(part["ida"])


def test_results_print_as_a_summary(results):
    lines = repr(results).splitlines()
    assert lines[0] == "<sidesway.Results: tower (ida)>" and len(lines) < 12
    median = float(results["fragility"]["median"].sel(curve="mean_model"))
    assert f"{median:.4g}" in str(results) and "median Sa" in results._repr_html_()


def test_results_stand_for_their_store(results, tmp_path):
    assert sidesway.status(results)["complete"]
    assert sidesway.refit(results, drift=0.02)["median"].notnull().any()
    sidesway.export(results, "csv", tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text()
    assert "tower" in sidesway.report(results, tmp_path / "a.html").read_text("utf-8")


def test_results_save_to_netcdf(results, tmp_path):
    results.to_netcdf(tmp_path / "a.nc")
    with xr.open_datatree(tmp_path / "a.nc") as saved:
        assert saved.equals(results)
        assert json.loads(saved.attrs["study"]) == results.attrs["study"]


def test_plots_go_on_the_given_axes_and_need_no_store(results, tmp_path):
    copy = sidesway.open(shutil.copytree(results.attrs["store"], tmp_path / "a.zarr"))
    shutil.rmtree(tmp_path / "a.zarr")
    ida, fragility, pushover = Figure().subplots(1, 3)
    assert copy.plot_ida(ida) is ida and len(ida.collections[0].get_segments()) == 3
    curve = copy["fragility"]["probability"].sel(curve="mean_model")
    np.testing.assert_array_equal(copy.plot_fragility(fragility).lines[0].get_ydata(), curve)
    drift = copy["pushover"]["roof_drift"]
    np.testing.assert_array_equal(copy.plot_pushover(pushover).lines[0].get_xdata(), drift)
    assert not pushover.texts
    copy.attrs["complete"] = False
    assert copy.plot_pushover(pushover).texts[0].get_text() == "INCOMPLETE DATA"


def test_a_terminal_gets_a_bar_and_ctrl_c_is_left_to_the_caller(monkeypatch):
    from sidesway.bars import progress_bar
    from sidesway.storage.progress import Progress

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    for stream, wanted, shown in [(Terminal, 1, 1), (Terminal, 0, 0), (io.StringIO, 1, 0)]:
        monkeypatch.setattr(sys, "stderr", stream())
        with pytest.raises(KeyboardInterrupt), progress_bar(wanted) as bar:
            bar.started("a.zarr")
            bar.connected(None)
            bar.advanced(Progress(4, 1, 0, stage="ida", stage_counts=(1, 0, 4)))
            raise KeyboardInterrupt
        assert ("1/4 done" in sys.stderr.getvalue()) == shown


def test_a_submitted_study_gives_the_same_results(results, tables, two_workers, tmp_path):
    job = sidesway.submit(tables, client=two_workers.scheduler.address, store=tmp_path / "a.zarr")
    xr.testing.assert_equal(job.result()["ida"].dataset, results["ida"].dataset)
    again = sidesway.Submission(job.store)
    assert again.status()["state"] == "finished" and not again.cancel()


def test_a_submitted_study_is_waited_for_and_canceled(tables, tmp_path):
    from distributed import LocalCluster

    # With no workers, it cannot finish first.
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, **place) as cluster:
        job = sidesway.submit(tables, client=cluster, store=tmp_path / "a.zarr")
        with pytest.raises(TimeoutError, match="still running"):
            job.wait(0.1)
        assert job.status()["state"] == "running"
        assert job.cancel()
    with pytest.raises(sidesway.IncompleteError, match="was canceled"):
        job.result()
    with pytest.warns(UserWarning, match="incomplete"):
        partial = sidesway.open(job.store)
    assert "INCOMPLETE" in repr(partial)
    with pytest.raises(sidesway.StoreError):
        partial.plot_ida()
