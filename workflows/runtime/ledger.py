"""A costly function whose points are chosen as a study goes."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sidesway.storage.layout import Field, Layout, Status
from sidesway.storage.result import Packed
from sidesway.tasks.arrays import Floats
from sidesway.workflows.errors import IncompleteError
from sidesway.workflows.runtime.run import Run

if TYPE_CHECKING:
    from sidesway.workflows.runtime.on_worker import Job


class Ledger:
    """Evaluates batches on the cluster, and keeps every point with its values in a growing cube.

    A stored point is never evaluated again, so a seeded method resumes by starting over: it asks
    for the same points, and gets them at once.
    """

    def __init__(
        self, run: Run, name: str, inputs: Sequence[str], fields: Mapping[str, Field], job: "Job"
    ) -> None:
        self._run, self._job = run, job
        point = Field("inputs of the evaluation", dims=["input"])
        sizes: dict[str, Any] = {"evaluation": 0, "input": list(inputs)}
        layout = Layout(["evaluation"], sizes, {"point": point, **fields})
        self._cube = run.store.cube(name, None if name in run.store else layout)
        self._values = {key: data.to_numpy() for key, data in self._cube.read().items()}
        self._fields = list(fields)
        run.tracker.status[name] = self._values["status"]
        self._tasks = {
            self._values["point"][task].tobytes(): int(task)
            for task in np.flatnonzero(self._values["status"])
        }

    def __call__(self, points: Floats, *, skip_failed: bool = False) -> dict[str, NDArray[Any]]:
        """Each field's values at `points` (point, input).

        A failed evaluation raises `IncompleteError`; with `skip_failed`, its values are unset.
        """
        points = np.ascontiguousarray(points, dtype=float)
        tasks = self._number(points)
        self._values["point"][tasks] = points
        self._run.compute(
            self._cube, np.unique(tasks), self._job, self._values["point"].__getitem__, self._keep
        )
        status = self._run.tracker.status[self._cube.name]
        failed = np.unique(tasks[status[tasks] == Status.FAILED]).tolist()
        if failed and not skip_failed:
            raise IncompleteError(
                f"{len(failed)} of the evaluations failed, and the method cannot go on without "
                f"them. The first: {self._cube.failures(status)[failed[0]].message}\n"
                f"Rerun them with `sidesway retry {self._run.store.location}`."
            )
        return {name: self._values[name][tasks] for name in self._fields}

    def _number(self, points: Floats) -> NDArray[np.int64]:
        """New points take the lowest free numbers, so a resumed cube is laid out the same."""
        taken = set(self._tasks.values())
        free = (task for task in count() if task not in taken)
        keys = [point.tobytes() for point in points]
        for key in keys:
            if key not in self._tasks:
                self._tasks[key] = next(free)
        tasks = np.array([self._tasks[key] for key in keys], dtype=np.int64)
        if (added := tasks.max(initial=-1) + 1 - self._cube.layout.count) > 0:
            self._cube.grow(self._cube.layout.count + int(added))
            for name, values in self._values.items():
                unset = np.nan if values.dtype.kind == "f" else 0
                room = np.full((added, *values.shape[1:]), unset, values.dtype)
                self._values[name] = np.concatenate([values, room])
            self._run.tracker.status[self._cube.name] = self._values["status"]
        return tasks

    def _keep(self, ended: Packed) -> None:
        ended.values["point"], ended.sums = self._values["point"][ended.tasks], None
        for name in self._fields:
            self._values[name][ended.tasks] = ended.values[name]
