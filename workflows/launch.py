"""The one way that every workflow is started, resumed and retried."""

from collections.abc import Callable
from os import PathLike

from sidesway.storage.store import Store, open_store
from sidesway.workflows.registry import find_workflow
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.driver import Execute, adopt, drive
from sidesway.workflows.runtime.plan import Plan
from sidesway.workflows.runtime.tracker import Watcher
from sidesway.workflows.study.resume import resumed

_LOCAL, _UNWATCHED = Where(), Watcher()


def run_plan(
    plan: Plan,
    location: str | PathLike[str],
    where: Where = _LOCAL,
    watcher: Watcher = _UNWATCHED,
    *,
    execute: Execute | None = None,
    retry: bool = False,
) -> Store:
    """Start the study at `location`, or resume it there, and return the store for reading.

    `execute` stands in for the workflow's own, so that tests and benchmarks can run one part.
    """

    def prepare(store: Store) -> Execute:
        adopt(store, resumed(store, plan))
        return execute or _own_execute(store)

    return drive(location, prepare, where, watcher, retry=retry)


def retry_store(
    location: str | PathLike[str],
    where: Where = _LOCAL,
    watcher: Watcher = _UNWATCHED,
    *,
    amend: Callable[[Store], None] = lambda store: None,
) -> Store:
    """Run the failed tasks, and any that are pending, from the store alone."""

    def prepare(store: Store) -> Execute:
        amend(store)
        return _own_execute(store)

    return drive(open_store(location).location, prepare, where, watcher, retry=True)


def _own_execute(store: Store) -> Execute:
    return find_workflow(store.workflow, store.location).execute
