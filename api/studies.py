"""Running studies and reading their stores from Python."""

import warnings
from typing import Any

import xarray as xr

from sidesway.arguments import ClientLike, StoreLike, StudyLike, location_of, planned, reached
from sidesway.storage.progress import read_progress
from sidesway.storage.store import Store, open_store
from sidesway.tasks.inputs.paths import PathName
from sidesway.tree import Results
from sidesway.workflows.launch import retry_store, run_plan


def run(
    study: StudyLike,
    *,
    store: PathName | None = None,
    client: "ClientLike | None" = None,
    workers: int | None = None,
    samples: int | None = None,
    engine: str | None = None,
    progress: bool = True,
) -> Results:
    """Run a study to the end, or resume it, and write its report.

    `study` is a study file, a script, a built-in study's name, or a study file's tables as a dict,
    a dataclass, a pydantic model or a namespace. The work goes to `client`, which is a Dask client,
    a Dask cluster or a scheduler's address, or else to a local cluster of `workers` processes.
    `samples` and `engine` stand in for the study's own. `progress` shows a bar in a terminal or a
    notebook.

    Returns the results as `open` does, with the report's path in `attrs["report"]`. It warns if the
    audit fell short or a method did not converge.
    """
    from sidesway.bars import progress_bar

    plan, location = planned(study, store, samples, engine)
    with reached(client, workers) as where, progress_bar(progress) as bar:
        finished = run_plan(plan, location, where, bar)
    return finish(finished)


def retry(
    store: StoreLike,
    *,
    client: "ClientLike | None" = None,
    workers: int | None = None,
    task_timeout: float | None = None,
    model: str | None = None,
    progress: bool = True,
) -> Results:
    """Rerun a store's failed tasks and what depends on them, and return as `run` does.

    The store records a new `task_timeout` in seconds, or a repaired `model` ("model.py:build").
    """
    from sidesway.bars import progress_bar
    from sidesway.workflows.study.repair import Repair

    with reached(client, workers) as where, progress_bar(progress) as bar:
        finished = retry_store(location_of(store), where, bar, amend=Repair(task_timeout, model))
    return finish(finished)


def status(store: StoreLike) -> dict[str, Any]:
    """A study's `state`, its `total`, `done`, `failed` and `pending` tasks, and its `failures`."""
    return read_progress(open_store(location_of(store))).to_json()


def verify(
    store: StoreLike, count: int = 10, *, seed: int = 1, workers: int | None = None
) -> dict[str, Any]:
    """Replay stored analyses in OpenSeesPy: the `count`, `median_error` and `max_error` of drift.

    `agrees` is false if one under 5% drift differs by more than 2%. `analyses` lists them all.
    """
    from sidesway.workflows.study import audit

    return audit.verify(open_store(location_of(store)), count, seed, workers).to_json()


def open(store: StoreLike) -> Results:
    """All of a store's groups, verified and in memory: `open("rc4.zarr")["ida"].collapse_sa`.

    Nothing in the store is run. A task whose data is damaged reads as pending. If any work is not
    done, this warns, and `attrs["complete"]` is false.
    """
    return _tree(open_store(location_of(store)))


def finish(store: Store) -> Results:
    from sidesway.reports.write import shortfall, write_report

    report, tree = write_report(store), _tree(store)
    tree.attrs["report"] = str(report)
    if reason := shortfall(store):
        warnings.warn(f"{store.location}: {reason}", stacklevel=3)
    return tree


def _tree(store: Store) -> Results:
    progress = read_progress(store)
    if not progress.complete:
        warnings.warn(
            f"{store.location} is incomplete: its run is {progress.state}, with {progress.done:,} "
            f"of {progress.total:,} tasks done. See sidesway.status.",
            stacklevel=3,
        )
    root = store.attributes | {"store": store.location, "complete": progress.complete}
    groups = {group: xr.DataTree(store.read(group)) for group in store.groups}
    return Results(xr.Dataset(attrs=root), children=groups)
