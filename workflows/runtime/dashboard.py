"""A cube's entry on the dashboard."""

from collections.abc import Iterable
from itertools import product
from pathlib import PurePath

import numpy as np
from distributed import Client
from numpy.typing import NDArray

from sidesway.cluster.dashboard.board import Board, State
from sidesway.storage.cube import Cube
from sidesway.storage.layout import Status
from sidesway.storage.result import Failure
from sidesway.tasks.ida.capacity import Cause
from sidesway.workflows.runtime.dispatch import Step


class Display:
    """Maps the tasks of a cube to the rows and columns of a `Board`."""

    def __init__(self, client: Client, location: str, cube: Cube, status: NDArray[np.int8]) -> None:
        layout, (first, *others) = cube.layout, cube.layout.tasks
        names = [", ".join(map(str, place)) for place in product(*map(layout.labels, others))]
        title = f"{PurePath(location).stem}: {cube.name}"
        rows, columns = (first, layout.size(first)), (", ".join(others), names)
        self._cube, self._width = cube, len(names)
        self._board = Board(client, title, location, rows, columns)
        self._board.restore(status.reshape(-1, self._width))
        for task, failure in cube.failures(status).items():
            self._fail(task, failure)
        self._has_capacities = "collapse_sa" in layout.fields
        if self._has_capacities and np.any(status == Status.DONE):
            stored = cube.read(fields=["collapse_sa", "collapse_cause"])
            done = status.reshape(stored["collapse_sa"].shape) == Status.DONE
            self._add_capacities(*(variable.to_numpy()[done] for variable in stored.values()))

    def show(self, step: Step) -> None:
        if not step.threads:
            self._board.time_afresh()
        self._board.mark(self._cells(step.started), State.RUNNING)
        done = {task: result.values for task, result in step.ended.items() if not result.failure}
        self._board.mark(self._cells(done), State.DONE)
        for task, result in step.ended.items():
            if result.failure:
                self._fail(task, result.failure)
        if self._has_capacities and done:
            self._add_capacities(
                np.array([values["collapse_sa"] for values in done.values()]),
                np.array([values["collapse_cause"] for values in done.values()]),
            )

    def close(self, state: str) -> None:
        self._board.close(state)

    def _cells(self, tasks: Iterable[int]) -> list[tuple[int, int]]:
        return [divmod(task, self._width) for task in tasks]

    def _fail(self, task: int, failure: Failure) -> None:
        name = self._cube.describe(task)
        self._board.fail(self._cells([task]), name, failure.cause, failure.message, failure.log)

    def _add_capacities(self, sa: np.ndarray, cause: np.ndarray) -> None:
        self._board.add_capacities(np.where(cause == Cause.CENSORED, np.inf, sa))
