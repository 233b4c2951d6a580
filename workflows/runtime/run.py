"""What a workflow does its work with. Whatever is already in the store is not done again."""

import json
import time
import uuid
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import ExitStack, closing
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from sidesway.storage.cube import Cube
from sidesway.storage.layout import Layout, Status
from sidesway.storage.result import Packed
from sidesway.storage.store import Store
from sidesway.tasks.arrays import Floats, Integers
from sidesway.tasks.errors import InputError
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.runtime.tracker import Tracker, Watcher

if TYPE_CHECKING:
    from distributed import Client, Future

    from sidesway.workflows.runtime.dispatch import Carried
    from sidesway.workflows.runtime.on_worker import Job

_STAGE_ATTEMPTS = 3
_WRITE_ATTEMPTS = 4

Rows = Callable[[Integers], Floats]


class Run:
    """One run of a study. No cluster is started until one is needed."""

    def __init__(
        self,
        store: Store,
        connect: Callable[[], "Client"],
        watcher: Watcher,
        stack: ExitStack,
        *,
        retry: bool,
    ) -> None:
        self.store, self.tracker = store, Tracker(store, watcher)
        self.stages: set[str] = set()
        self.failed_stages: dict[str, dict[str, str]] = {}
        self.fill_seconds = 0.0
        self._connect, self._retry = connect, retry
        self._carrying = stack.enter_context(ExitStack())
        self._stack = stack
        self._held: tuple[Job, str, Carried] | None = None
        for name in store.cubes:
            self.tracker.status[name] = store.cube(name).repair()

    @property
    def client(self) -> "Client":
        return self._connect()

    def fill(self, name: str, layout: Layout, job: "Job", rows: Rows) -> Cube:
        """Make the cube if need be, and run its pending tasks; in a retry, its failed ones too.

        `rows(tasks)` gives the job one row of inputs for each task number. A task that fails is
        recorded as failed, and the others go on.
        """
        if not self.store.holds_cube(name, layout):
            self.tracker.status[name] = np.zeros(layout.count, np.int8)
        cube = self.store.cube(name, layout)
        before = self.tracker.tasks
        self.compute(cube, np.arange(layout.count), job, rows)
        if self.tracker.tasks > before:
            for _ in attempts(self.store):
                if not len(lost := self._read_back(cube)):
                    break
                self.compute(cube, lost, job, rows)
        return cube

    def checks_out(self) -> bool:
        """Whether the store holds all that was written. What it has lost is due again."""
        store, self._retry = self.store, False
        lost = [len(self._read_back(store.cube(name))) for name in store.cubes]
        return not any(lost) and all(map(store.is_whole, self.stages & set(store.groups)))

    def _read_back(self, cube: Cube) -> Integers:
        """The tasks that have ended, but now read as pending.

        An object store may carry out a write long after it timed out, on top of a newer one.
        """
        stored = cube.repair()
        # A workflow may have written the cube itself, with no task to track.
        status = self.tracker.status.setdefault(cube.name, stored)
        lost = np.flatnonzero((status != Status.PENDING) & (stored == Status.PENDING))
        status[:] = stored
        return lost

    def compute(
        self,
        cube: Cube,
        tasks: Integers,
        job: "Job",
        rows: Rows,
        amend: Callable[[Packed], None] = lambda _: None,
    ) -> None:
        """Run those of `tasks` that are due. `amend` may change results before they are stored."""
        status = self.tracker.status[cube.name]
        tasks = tasks[status[tasks] != Status.DONE if self._retry else status[tasks] == 0]
        self.tracker.report(cube.name)
        if not len(tasks):
            return
        from sidesway.workflows.runtime.dashboard import Display
        from sidesway.workflows.runtime.dispatch import Dispatch

        carried = self._carry(job, cube)
        start, state = time.monotonic(), "interrupted"
        display = Display(self.client, self.store.location, cube, status, job)
        self.tracker.begin()
        try:
            with closing(Dispatch(self.client, cube, carried, rows).run(tasks)) as steps:
                for step in steps:
                    if step.ended:
                        self._store(cube, step.ended, amend)
                        self.tracker.count(sum(len(p.tasks) for p in step.ended), step.seconds)
                    display.show(step)
                    self.tracker.report(cube.name, waiting=not step.threads)
            state = "finished"
        finally:
            self.fill_seconds += time.monotonic() - start
            # The dashboard's feed was released with this spelling.
            display.close("cancelled" if self.store.claim and self.store.claim.canceled else state)

    def _store(self, cube: Cube, ended: list[Packed], amend: Callable[[Packed], None]) -> None:
        for part in ended:
            amend(part)
        cube.write_packed(*ended)
        status = self.tracker.status[cube.name]
        for part in ended:
            status[part.tasks] = np.where(part.failed, Status.FAILED, Status.DONE)

    def feed(self, name: str, data: Any) -> "Future":
        """Put bulky data, such as a cube, on a worker: an argument for the tasks of a stage.

        It goes as a task and is not scattered, so that Dask makes it again if that worker dies.
        """
        from distributed.protocol import pickle

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            key = f"{name}-{uuid.uuid4().hex}"
            return self.client.submit(pickle.loads, pickle.dumps(data), key=key)

    def derive(
        self,
        groups: str | Sequence[str],
        graph: Callable[[], Any],
        *,
        sources: Sequence[str] = (),
        settings: Any = None,
    ) -> None:
        """Compute a stage, unless the store has it from these `sources` and JSON `settings`.

        `graph()` gives a Dask delayed whose value is the group's dataset or, for several groups,
        a dict of them; or gives that value itself, for work too slight for a cluster. If a stage
        fails, that is recorded, the stages that draw on it are skipped, and the others go on.
        """
        names = [groups] if isinstance(groups, str) else list(groups)
        mark = json.dumps(settings, sort_keys=True)
        self.stages.update(names)
        if all(self.store.holds(name, mark) for name in names):
            return
        for name in names:
            self.store.drop(name)
        if not all(source in self.store for source in sources):
            return
        self.tracker.report(names[0])
        value = self._evaluate(names[0], graph)
        if isinstance(value, InputError):
            raise value
        if isinstance(value, BaseException):
            from sidesway.workflows.runtime.on_worker import describe

            self.failed_stages[names[0]] = asdict(describe(value))
            return
        datasets: Mapping[str, xr.Dataset] = {groups: value} if isinstance(groups, str) else value
        for name, dataset in datasets.items():
            self.store.write(name, dataset, sources, mark)

    def _evaluate(self, name: str, graph: Callable[[], Any]) -> Any:
        """The graph's value or exception. One that the cluster cancels is sent again."""
        for _ in range(_STAGE_ATTEMPTS):
            task = graph()
            if isinstance(task, xr.Dataset | Mapping):
                return task
            from sidesway.workflows.runtime.dispatch import TICK_SECONDS, fetch, require_scheduler

            future = self.client.compute(task)
            arrival = fetch(self.client, future)
            while not wait([arrival], TICK_SECONDS).done:
                require_scheduler(self.client)
                self.tracker.report(name, waiting=not self.client.nthreads())
            require_scheduler(self.client)
            if not isinstance(arrival.result(), CancelledError):
                return arrival.result()
        raise IncompleteError(
            f"The cluster dropped the stage {name} {_STAGE_ATTEMPTS} times. Run the command again "
            "to resume."
        )

    def _carry(self, job: "Job", cube: Cube) -> "Carried":
        """A job stays on the workers until another takes its place, as batches may be many."""
        from sidesway.workflows.runtime.dispatch import carried

        form = repr([(name, row.shape, row.dtype) for name, row in cube.blank.items()])
        if not self._held or self._held[0] is not job or self._held[1] != form:
            client = self.client
            self._carrying.close()
            # Entered after the client, so as to be left before it.
            self._carrying = self._stack.enter_context(ExitStack())
            self._held = job, form, self._carrying.enter_context(carried(client, job, cube.blank))
        return self._held[2]


def attempts(store: Store) -> Iterator[int]:
    """A few tries at having the store keep what it is given. Running out of them ends the run."""
    yield from range(_WRITE_ATTEMPTS)
    raise IncompleteError(
        f"{store.location}: what is written there keeps reading back changed. Check the disk or "
        "the object store, and run the command again to resume."
    )
