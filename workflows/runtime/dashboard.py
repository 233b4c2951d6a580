"""A cube's entry on the dashboard."""

from collections.abc import Callable, Sequence
from itertools import product
from pathlib import PurePath

import numpy as np
from distributed import Client
from numpy.typing import ArrayLike, NDArray

from sidesway.cluster.dashboard.board import Board, State
from sidesway.storage.cube import Cube
from sidesway.storage.layout import Status
from sidesway.storage.result import Failure, Packed
from sidesway.workflows.runtime.dispatch import Step
from sidesway.workflows.runtime.on_worker import Job

_Charted = tuple[Sequence[str], Callable[..., np.ndarray]]


class Display:
    """Maps the tasks of a cube to the rows and columns of a `Board`.

    A job feeds the board's curve with its attribute `charted`: the names of some fields, and a
    function from their values to the capacities.
    """

    def __init__(
        self, client: Client, location: str, cube: Cube, status: NDArray[np.int8], job: Job
    ) -> None:
        layout, (first, *others) = cube.layout, cube.layout.tasks
        names = [", ".join(map(str, place)) for place in product(*map(layout.labels, others))]
        title = f"{PurePath(location).stem}: {cube.name}"
        rows, columns = (first, layout.size(first)), (", ".join(others), names)
        self._cube, self._width = cube, len(names)
        self._board = Board(client, title, location, rows, columns)
        self._board.restore(status.reshape(-1, self._width))
        for task, failure in cube.failures(status).items():
            self._fail(task, failure)
        charted: _Charted = getattr(job, "charted", ((), np.asarray))
        self._charted, self._capacities = charted
        if self._charted and np.any(status == Status.DONE):
            stored = cube.read(fields=list(self._charted))
            done = status.reshape(stored[self._charted[0]].shape) == Status.DONE
            fields = (stored[name].to_numpy()[done] for name in self._charted)
            self._board.add_capacities(self._capacities(*fields))

    def show(self, step: Step) -> None:
        if not step.threads:
            self._board.time_afresh()
        self._board.mark(self._cells(step.started), State.RUNNING)
        for part in step.ended:
            self._show_ended(part)

    def _show_ended(self, ended: Packed) -> None:
        done = ~ended.failed
        self._board.mark(self._cells(ended.tasks[done]), State.DONE)
        for task, failure in ended.failures.items():
            self._fail(task, failure)
        if self._charted:
            fields = (ended.values[name][done] for name in self._charted)
            self._board.add_capacities(self._capacities(*fields))

    def close(self, state: str) -> None:
        self._board.close(state)

    def _cells(self, tasks: ArrayLike) -> NDArray[np.int64]:
        return np.column_stack(np.divmod(np.asarray(tasks), self._width))

    def _fail(self, task: int, failure: Failure) -> None:
        name = self._cube.describe(task)
        self._board.fail(self._cells([task]), name, failure.cause, failure.message, failure.log)
