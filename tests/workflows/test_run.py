"""The runner's own promises, on jobs that cost nothing."""

import os

import dask
import numpy as np
import pytest
import xarray as xr

from sidesway.cli.progress import Bar, require_complete
from sidesway.storage.layout import Field, Layout
from sidesway.storage.progress import Progress, read_progress
from sidesway.storage.store import open_store
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.ledger import Ledger
from sidesway.workflows.runtime.on_worker import describe
from sidesway.workflows.runtime.pace import BATCHES_PER_THREAD
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.tracker import Watcher

PLAN = Plan("reliability", "trial", {}, {})
FIELDS = {"y": Field("reciprocal")}


@pytest.fixture
def run(tmp_path, two_workers):
    def run(execute, watcher=None, **options):
        where = Where(client=two_workers)
        return run_plan(PLAN, tmp_path, where, watcher or Watcher(), execute=execute, **options)

    return run


def reciprocals(offset=0):
    return lambda rows: ({"y": 1 / (float(row[0]) + offset)} for row in rows)


def test_a_task_fails_alone_in_its_batch_and_few_are_ever_in_flight(run, two_workers):
    flying = []

    class Counter(Watcher):
        def advanced(self, progress):
            flying.append(sum(key[0].startswith("grid") for key in list(two_workers.futures)))

    def execute(run):
        layout = Layout(["i", "j"], {"i": 500, "j": 10}, FIELDS)
        run.fill("grid", layout, reciprocals(), lambda tasks: tasks[:, None] - 4321.0)

    store = run(execute, Counter())
    assert list(read_progress(store).failures) == ["i 432, j 1"]
    assert "ZeroDivisionError" in read_progress(store).failures["i 432, j 1"].message
    x = np.arange(5000.0) - 4321
    np.testing.assert_array_equal(
        store.read("grid")["y"].values.ravel(), 1 / np.where(x, x, np.nan)
    )
    # Twice over, since a finished batch is released a moment after the next is sent.
    assert 0 < max(flying) <= 2 * 2 * BATCHES_PER_THREAD


def test_an_adaptive_method_stops_at_a_failure_and_resumes_by_replay(run):
    answers = []

    def method(offset):
        def execute(run):
            ledger = Ledger(run, "points", ["x"], FIELDS, reciprocals(offset))
            first = ledger(np.array([[1.0], [2.0], [1.0]]))["y"]
            answers.append(ledger(first[:, None] - 0.5)["y"].tolist())

        return execute

    for _ in range(2):
        with pytest.raises(IncompleteError, match=r"1 of the evaluations failed.*ZeroDivision"):
            run(method(0))
    # The job has changed, so a point that was evaluated again would show it.
    store = run(method(4), retry=True)
    assert answers == [[2, 0.25, 2]]
    assert store.read("points")["attempts"].values.tolist() == [1, 1, 1, 2]


def test_a_failed_stage_is_recorded_and_holds_up_only_what_draws_on_it(run):
    dataset = xr.Dataset({"a": ((), 1.0, {"units": "1", "long_name": "a"})})

    def stages(divisor):
        def execute(run):
            run.derive("first", lambda: dask.delayed(lambda: 1 / divisor and dataset)())
            run.derive("second", lambda: dataset, sources=["first"])
            run.derive("apart", lambda: dataset)

        return execute

    store = run(stages(0))
    assert store.groups == ["apart"]
    assert list(read_progress(store).failures) == ["stage first"]
    store = run(stages(1))
    assert sorted(store.groups) == ["apart", "first", "second"]
    assert read_progress(store).complete
    assert run(lambda run: None).groups == []


def test_a_run_that_stops_between_two_batches_is_not_complete(run, tmp_path):
    def execute(run):
        Ledger(run, "points", ["x"], FIELDS, reciprocals())(np.ones((1, 1)))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(execute)
    progress = read_progress(open_store(tmp_path))
    assert (progress.done, progress.total, progress.complete) == (1, 1, False)


def test_points_that_no_method_asks_for_any_more_are_not_missing(run):
    class Interrupter(Watcher):
        def advanced(self, progress):
            raise KeyboardInterrupt

    def method(count):
        points = np.arange(float(count))[:, None]
        return lambda run: Ledger(run, "points", ["x"], FIELDS, reciprocals(1))(points)

    with pytest.raises(KeyboardInterrupt):
        run(method(9), Interrupter())
    progress = read_progress(run(method(2)))
    assert (progress.done, progress.total, progress.complete) == (2, 2, True)


def test_a_secret_in_a_failure_is_not_kept(monkeypatch):
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "dummy-secret")
    failure = describe(ValueError("the key is dummy-secret"))
    assert failure.message == "ValueError: the key is <AWS_SECRET_ACCESS_KEY>"
    assert "dummy-secret" not in failure.log


def about(value):
    return xr.Dataset({"a": ((), value, {"units": "1", "long_name": "a"})})


@pytest.mark.parametrize("chunk", ["y", "checksum", "status"])
@pytest.mark.parametrize("moment", ["filled", "read back"])
def test_a_write_that_lands_late_is_made_good(run, tmp_path, chunk, moment):
    path, stale, landed = tmp_path / f"grid/{chunk}/c/0", [], []

    def land():
        if not landed:
            landed.append(path.write_bytes(stale[0]))

    class Late(Watcher):
        def advanced(self, progress):
            if progress.done and not stale:
                stale.append(path.read_bytes())
            if moment == "filled" and progress.done == 20:
                land()

    def execute(run):
        layout = Layout(["i"], {"i": 20}, FIELDS)
        cube = run.fill("grid", layout, reciprocals(1), lambda tasks: tasks[:, None])
        assert cube.status().all()
        land()
        run.derive("sum", lambda: about(cube.read()["y"].values.sum()), sources=["grid"])

    store = run(execute, Late())
    assert read_progress(store).complete
    assert store.read("sum")["a"] == (1 / np.arange(1, 21)).sum()
    assert (store.read("grid")["attempts"] == 1).all()


def test_a_store_that_keeps_nothing_ends_the_run(run, tmp_path):
    def execute(run):
        run.derive("one", lambda: about(1.0))
        (tmp_path / "one/a/c").unlink()

    with pytest.raises(IncompleteError, match="keeps reading back changed"):
        run(execute)


@pytest.mark.parametrize("progress", [Progress(54, 28, 0), Progress(54, 54, 0, cut_short=True)])
def test_incomplete_results_never_exit_with_0(progress):
    with pytest.raises(SystemExit, match="1"):
        require_complete(progress, "s.zarr")


def test_each_stage_shows_its_own_counts(run, capsys, monkeypatch):
    def execute(run):
        for name, size in {"first": 3, "second": 2}.items():
            layout = Layout(["i"], {"i": size}, FIELDS)
            run.fill(name, layout, reciprocals(1), lambda tasks: tasks[:, None])
        run.derive("audit", lambda: about(1.0))

    monkeypatch.setattr("sidesway.cli.progress._LINE_SECONDS", -1)
    with Bar() as bar:
        run(execute, bar)
    lines = capsys.readouterr().err.splitlines()
    assert {"first: 3/3 done", "second: 0/2 done", "second: 2/2 done", "audit"} <= set(lines)


def test_there_is_no_time_left_while_there_are_no_workers(run):
    heard = []

    class Listener(Watcher):
        def advanced(self, progress):
            heard.append((progress.stage, progress.seconds_left is not None))

    def execute(run):
        run.store.cube("grid", Layout(["i"], {"i": 9}, FIELDS))
        run.tracker.status["grid"] = np.zeros(9, np.int8)
        run.tracker.begin()
        run.tracker.count(1, 1.0)
        run.tracker.report("grid")
        run.tracker.report("grid", waiting=True)

    run(execute, Listener())
    assert heard == [("grid", True), ("waiting for workers", False)]


def test_a_worker_may_die_as_it_is_handed_a_job_or_data(tmp_path):
    def die_once(mark):
        if not mark.exists():
            mark.touch()
            os._exit(1)

    class Fatal:
        """Kills the first worker that unpacks it."""

        def __init__(self, name):
            self.mark = tmp_path / name

        def __setstate__(self, state):
            die_once(state["mark"])

        def __call__(self, rows):
            return ({"y": 1.0} for _ in rows)

    dataset = about(1.0)

    def execute(run):
        run.fill("grid", Layout(["i"], {"i": 2}, FIELDS), Fatal("job"), lambda t: t[:, None])
        run.derive("one", lambda: dask.delayed(lambda _: dataset)(run.feed("x", Fatal("data"))))

    store = run_plan(PLAN, tmp_path / "s", Where(workers=1), execute=execute)
    assert (tmp_path / "job").exists() and (tmp_path / "data").exists()
    assert read_progress(store).complete and "one" in store
