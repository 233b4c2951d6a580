"""How tasks ended."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# One task's values, all unset: an array of the right shape and type for each field.
Blank = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Failure:
    """Why a task failed. `cause` is a word to count by, and `log` the end of the task's output."""

    cause: str
    message: str
    log: str = ""


@dataclass(frozen=True)
class Result:
    """How a task ended: with a value for each field, or with a failure."""

    values: Mapping[str, Any]
    failure: Failure | None = None


@dataclass
class Packed:
    """How some tasks ended. Each array of `values` has a row a task. `failures` is by task.

    `sums` may hold the `checksums` of the tasks and their values, so that a worker can do that
    part of the store's work. Whoever changes the values afterward must clear them.
    """

    tasks: NDArray[np.int64]
    values: dict[str, NDArray[Any]]
    failures: dict[int, Failure]
    sums: NDArray[np.uint32] | None = None

    @classmethod
    def unset(cls, tasks: NDArray[np.int64], blank: Blank) -> "Packed":
        values = {name: np.repeat(row[None], len(tasks), axis=0) for name, row in blank.items()}
        return cls(tasks, values, {})

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.isin(self.tasks, list(self.failures))

    def put(self, row: int, values: Mapping[str, Any]) -> None:
        """An array may fall short along its first dimension."""
        for name, value in values.items():
            array = self.values[name]
            if array.ndim == 1:
                array[row] = value
            elif len(value):
                array[row, : len(value)] = value

    def take(self, rows: slice | NDArray[np.intp]) -> "Packed":
        tasks, failures = self.tasks[rows], self.failures
        if failures:
            failures = {task: failures[task] for task in tasks.tolist() if task in failures}
        values = {name: array[rows] for name, array in self.values.items()}
        return Packed(tasks, values, failures, None if self.sums is None else self.sums[rows])

    def summed(self) -> "Packed":
        if self.sums is None:
            # With the task's number, so that a chunk in the wrong place is caught as well.
            self.sums = checksums([self.tasks.astype(np.int64), *self.values.values()])
        return self


def checksums(arrays: Iterable[NDArray[Any]], starts: Any = None) -> NDArray[np.uint32]:
    """A CRC-32 for each row, of that row of every array in turn, going on from `starts`."""
    rows = np.hstack([canonical(part).reshape(len(part), -1).view(np.uint8) for part in arrays])
    starts = [0] * len(rows) if starts is None else starts.tolist()
    return np.array(list(map(zlib.crc32, rows, starts)), np.uint32)


def canonical(data: NDArray[Any]) -> NDArray[Any]:
    """Little-endian, and with one bit pattern for NaN: Zarr leaves out a chunk of any NaNs."""
    if data.dtype.kind == "f":
        data = np.where(np.isnan(data), data.dtype.type(np.nan), data)
    return data.astype(data.dtype.newbyteorder("<"), copy=False)
