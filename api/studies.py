"""Running studies and reading their stores from Python."""

import warnings
from typing import TYPE_CHECKING, Any

import xarray as xr

from sidesway.storage.progress import read_progress
from sidesway.storage.store import Store, open_store
from sidesway.tasks.inputs.paths import PathName

if TYPE_CHECKING:
    from distributed import Client


def run(
    study: PathName,
    *,
    store: PathName | None = None,
    client: "Client | None" = None,
    workers: int | None = None,
    samples: int | None = None,
    engine: str | None = None,
) -> xr.DataTree:
    """Run a study file or a built-in study to the end, or resume it, and write its report.

    The work goes to `client`, or else to a local cluster of `workers` processes. `samples` and
    `engine` stand in for the study's own. Returns the results as `open` does, with the report's
    path in `attrs["report"]`. It warns if the audit fell short or a method did not converge.
    """
    from sidesway.workflows.launch import run_plan
    from sidesway.workflows.runtime.connection import Where
    from sidesway.workflows.study.file import read_study

    file = read_study(study, samples=samples, engine=engine)
    location = file.default_store if store is None else store
    return _finish(run_plan(file.plan(), location, Where(workers=workers, client=client)))


def retry(
    store: PathName,
    *,
    client: "Client | None" = None,
    workers: int | None = None,
    task_timeout: float | None = None,
    model: str | None = None,
) -> xr.DataTree:
    """Rerun a store's failed tasks and what depends on them, and return as `run` does.

    The store records a new `task_timeout` in seconds, or a repaired `model` ("model.py:build").
    """
    from sidesway.workflows.launch import retry_store
    from sidesway.workflows.runtime.connection import Where
    from sidesway.workflows.study.repair import Repair

    where = Where(workers=workers, client=client)
    return _finish(retry_store(store, where, amend=Repair(task_timeout, model)))


def status(store: PathName) -> dict[str, Any]:
    """A study's `state`, its `total`, `done`, `failed` and `pending` tasks, and its `failures`."""
    return read_progress(open_store(store)).to_json()


def verify(
    store: PathName, count: int = 10, *, seed: int = 1, workers: int | None = None
) -> dict[str, Any]:
    """Replay stored analyses in OpenSeesPy: the `count`, `median_error` and `max_error` of drift.

    `agrees` is false if one under 5% drift differs by more than 2%. `analyses` lists them all.
    """
    from sidesway.workflows.study import audit

    return audit.verify(open_store(store), count, seed, workers).to_json()


def open(store: PathName) -> xr.DataTree:
    """All of a store's groups, verified and in memory: `open("rc4.zarr")["ida"].collapse_sa`.

    Nothing in the store is run. A task whose data is damaged reads as pending. If any work is not
    done, this warns, and `attrs["complete"]` is false.
    """
    return _tree(open_store(store))


def _finish(store: Store) -> xr.DataTree:
    from sidesway.reports.write import shortfall, write_report

    report, tree = write_report(store), _tree(store)
    tree.attrs["report"] = str(report)
    if reason := shortfall(store):
        warnings.warn(f"{store.location}: {reason}", stacklevel=3)
    return tree


def _tree(store: Store) -> xr.DataTree:
    progress = read_progress(store)
    if not progress.complete:
        warnings.warn(
            f"{store.location} is incomplete: its run is {progress.state}, with {progress.done:,} "
            f"of {progress.total:,} tasks done. See sidesway.status.",
            stacklevel=3,
        )
    root = store.attributes | {"store": store.location, "complete": progress.complete}
    groups = {group: store.read(group) for group in store.groups}
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=root), **groups})
