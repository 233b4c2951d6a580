"""The tasks of a cube that share a chunk, in memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sidesway.storage.layout import Field, Layout, Status, flags
from sidesway.storage.result import Packed, checksums

# In the order written, after the results: a task's status is the last word on it.
BOOKKEEPING = {
    "attempts": Field("number of times the task has ended, done or failed", dtype="int16"),
    "checksum": Field("CRC-32 of the task's results", dtype="uint32"),
    "status": Field("state of the task", dtype="int8", flags=flags(Status)),
}


class Block:
    """Each array has one row a task. `damaged` says that the stored block must be rewritten."""

    def __init__(self, layout: Layout, number: int) -> None:
        self.start = number * layout.tasks_per_chunk
        self.stop = min(self.start + layout.tasks_per_chunk, layout.count)
        self.rows = slice(number * layout.rows_per_chunk, (number + 1) * layout.rows_per_chunk)
        self.fields = {**layout.fields, **BOOKKEEPING}
        self.arrays: dict[str, NDArray[Any]] = {
            name: np.full((self.stop - self.start, *layout.shape(f.dims)), f.unset, f.dtype)
            for name, f in self.fields.items()
        }
        self.damaged = False

    def verify(self) -> None:
        """Clear every task that is not vouched for by both its status and its checksum."""
        status = self.arrays["status"]
        vouched = np.isin(status, (Status.DONE, Status.FAILED))
        if vouched.any():
            vouched &= self._checksums(slice(None), self._packed()) == self.arrays["checksum"]
        self.damaged |= bool(np.any((status != Status.PENDING) & ~vouched))
        for name, array in self.arrays.items():
            array[~vouched] = self.fields[name].unset

    def record(self, ended: Packed) -> None:
        rows = ended.tasks - self.start
        for name, values in ended.values.items():
            self.arrays[name][rows] = values
        self.arrays["attempts"][rows] += 1
        self.arrays["status"][rows] = np.where(ended.failed, Status.FAILED, Status.DONE)
        self.arrays["checksum"][rows] = self._checksums(rows, ended)

    def _packed(self) -> Packed:
        values = {name: data for name, data in self.arrays.items() if name not in BOOKKEEPING}
        return Packed(np.arange(self.start, self.stop), values, {})

    def _checksums(self, rows: Any, results: Packed) -> NDArray[np.uint32]:
        rest = (self.arrays[name][rows] for name in BOOKKEEPING if name != "checksum")
        return checksums(rest, results.summed().sums)
